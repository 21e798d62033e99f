package results

import (
	"encoding/binary"
	"math/bits"
	"strconv"
)

// An encoding is a format that writes one shot after another.
type encoding struct {
	head string                            // starts each shot
	word func(e *encoder, w uint64, n int) // takes the n results from e.pos on
	end  func(e *encoder)
}

var encodings = map[string]encoding{
	"01":   {word: (*encoder).digits, end: (*encoder).newline},
	"b8":   {word: (*encoder).packed, end: (*encoder).endPacked},
	"r8":   {word: eachHit((*encoder).run), end: func(e *encoder) { e.run(e.length) }},
	"hits": {word: eachHit((*encoder).hit), end: (*encoder).newline},
	"dets": {head: "shot", word: eachHit((*encoder).named), end: (*encoder).newline},
}

// An encoder appends shots to buf. A shot may arrive in several parts.
type encoder struct {
	encoding
	sections []Section
	length   int64 // results in a shot
	buf      []byte

	pos   int64  // results of this shot so far
	next  int64  // the position after the last 1
	carry uint64 // b8: the last pos%64 results, not yet in buf
}

// add takes the next n results of a shot, which must be followed by zeros in
// row, and ends the shot if they are its last.
func (e *encoder) add(row []uint64, n int) {
	if e.pos == 0 {
		e.buf = append(e.buf, e.head...)
	}
	for i, w := range row {
		count := min(64, n-64*i)
		e.word(e, w, count)
		e.pos += int64(count)
	}
	if e.pos == e.length {
		e.end(e)
		e.pos, e.next, e.carry = 0, 0, 0
	}
}

func (e *encoder) newline() { e.buf = append(e.buf, '\n') }

func (e *encoder) digits(w uint64, n int) {
	const ones = 0x0101010101010101
	end := len(e.buf) + n
	for ; len(e.buf) < end; w >>= 8 {
		spread := (w & 0xff) * ones & 0x8040201008040201 // byte i keeps bit i
		e.buf = binary.LittleEndian.AppendUint64(e.buf, (spread+0x7f*ones)>>7&ones|'0'*ones)
	}
	e.buf = e.buf[:end]
}

func (e *encoder) packed(w uint64, n int) {
	used := int(e.pos % 64)
	e.carry |= w << used
	if used+n >= 64 {
		e.buf = binary.LittleEndian.AppendUint64(e.buf, e.carry)
		e.carry = w >> (64 - used)
	}
}

func (e *encoder) endPacked() {
	end := len(e.buf) + int(e.pos%64+7)/8
	e.buf = binary.LittleEndian.AppendUint64(e.buf, e.carry)[:end]
}

// eachHit makes a sparse encoding from what it writes for a 1 at a position.
func eachHit(write func(e *encoder, at int64)) func(*encoder, uint64, int) {
	return func(e *encoder, w uint64, _ int) {
		for ; w != 0; w &= w - 1 {
			at := e.pos + int64(bits.TrailingZeros64(w))
			write(e, at)
			e.next = at + 1
		}
	}
}

// run writes the number of zeros before a 1. The byte 255 is zeros without a 1.
func (e *encoder) run(at int64) {
	zeros := at - e.next
	for ; zeros >= 255; zeros -= 255 {
		e.buf = append(e.buf, 255)
	}
	e.buf = append(e.buf, byte(zeros))
}

func (e *encoder) hit(at int64) {
	if e.next > 0 {
		e.buf = append(e.buf, ',')
	}
	e.buf = strconv.AppendInt(e.buf, at, 10)
}

func (e *encoder) named(at int64) {
	for _, s := range e.sections {
		if at < s.Len {
			e.buf = strconv.AppendInt(append(e.buf, ' ', s.Prefix), at, 10)
			return
		}
		at -= s.Len
	}
}
