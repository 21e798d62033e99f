package circuit

import (
	"encoding/binary"
	"math/bits"
)

// Most of any large circuit is gates on bare qubit numbers, and most of the time
// to read them goes to branches that the CPU cannot predict. This file reads
// them eight bytes at a time. It leaves all else, mistakes included, to parse.go.

const eachByte = 0x0101010101010101

// A knownGate is the spelling of a gate's name, up to 7 bytes, as a word.
type knownGate struct {
	spelling uint64
	op       Op
	paired   uint8 // 1 if its targets come in pairs
}

// spelling returns what text has before its first space, if that is short, with
// its length and its slot in parser.known.
func spelling(text []byte) (word uint64, length int, slot uint8) {
	if len(text) >= 8 {
		word = binary.LittleEndian.Uint64(text)
	} else {
		var padded [8]byte
		copy(padded[:], text)
		word = binary.LittleEndian.Uint64(padded[:])
	}
	spaces := word ^ ' '*eachByte
	length = bits.TrailingZeros64((spaces-eachByte)&^spaces&(0x80*eachByte)) / 8 % 8
	word &= 1<<(8*length) - 1
	return word, length, uint8(word * 0x9e3779b97f4a7c15 >> 56)
}

// remember notes that the next bytes, so many, spell op.
func (p *parser) remember(op Op, length int) {
	if word, n, slot := spelling(p.rest); n == length && op.Kind() == Unitary {
		p.known[slot] = knownGate{word, op, uint8(op.Arity() - 1)}
	}
}

// plainLines reads lines for as long as they are a gate that has been seen
// before and valid bare qubits. It returns the rest of the text.
func (p *parser) plainLines(text []byte) []byte {
	for {
		word, length, slot := spelling(text)
		gate, start := p.known[slot], len(p.targets)
		if word == 0 || word != gate.spelling {
			return text
		}
		rest, largest := p.plainQubits(text[length:])
		targets := p.targets[start:]
		valid := rest[0] == '\n' && len(targets)&int(gate.paired) == 0
		for i := 1; i < len(targets)*int(gate.paired); i += 2 {
			valid = valid && targets[i-1] != targets[i]
		}
		if !valid {
			p.targets = p.targets[:start]
			return text
		}
		p.entries = append(p.entries, entry{op: gate.op, targets: uint32(len(targets))})
		p.size.Qubits = max(p.size.Qubits, largest+1)
		p.size.Operations += 1 + int64(len(targets))
		p.line++
		text = rest[1:]
	}
}

// plainQubits reads targets for as long as they are one space and up to seven
// digits, and not at the very end of text. It returns the rest, which is empty
// only if text is, and the largest number or -1.
func (p *parser) plainQubits(text []byte) (rest []byte, largest int) {
	targets, largest, at := p.targets, -1, 0
	for at < len(text)-8 && text[at] == ' ' {
		word := binary.LittleEndian.Uint64(text[at+1:at+9]) ^ '0'*eachByte
		length := bits.TrailingZeros64((word+0x76*eachByte|word)&(0x80*eachByte)) / 8
		if length%8 == 0 {
			break
		}
		// Put zeros before the digits, and join them by twos, fours and eights.
		word <<= (64 - 8*length) & 63
		word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
		word = (word*100 + word>>16) & 0x0000ffff0000ffff
		n := uint32(word*10000 + word>>32)
		at, targets, largest = at+1+length, append(targets, Target(n)), max(largest, int(n))
	}
	p.targets = targets
	return text[at:], largest
}
