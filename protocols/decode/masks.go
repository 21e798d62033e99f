package decode

import "math/bits"

// A mask is a set of positions in a short string, as bare words.
type mask []uint64

func (m mask) has(i int) uint64 { return m[i>>6] >> (i & 63) & 1 }

func (m mask) flip(i int) { m[i>>6] ^= 1 << (i & 63) }

// setRange makes m the positions from lo up to hi.
func (m mask) setRange(lo, hi int) {
	for w := range m {
		m[w] = below(hi-64*w) &^ below(lo-64*w)
	}
}

// below returns the bits of a word before position i, which may lie outside it.
func below(i int) uint64 { return 1<<uint(max(i, 0)) - 1 }

// countIn returns the number of positions in both masks.
func (m mask) countIn(other mask) (n int) {
	other = other[:len(m)]
	for w, word := range m {
		n += bits.OnesCount64(word & other[w])
	}
	return n
}

// next returns the first position of m from i on, or the end.
func (m mask) next(i, end int) int {
	for w := i >> 6; w < len(m); w++ {
		if word := m[w] &^ below(i-64*w); word != 0 {
			return 64*w + bits.TrailingZeros64(word)
		}
	}
	return end
}

// last returns the last position of m up to and with i. There must be one.
func (m mask) last(i int) int {
	for w := i >> 6; ; w-- {
		if word := m[w] & below(i+1-64*w); word != 0 {
			return 64*w + bits.Len64(word) - 1
		}
	}
}

// everyOther returns the first, third, fifth … one of a word, or the others if skip is all
// ones. It also returns the skip that goes on from there.
func everyOther(word, skip uint64) (picked, next uint64) {
	sums := word ^ word<<1
	sums ^= sums << 2
	sums ^= sums << 4
	sums ^= sums << 8
	sums ^= sums << 16
	sums ^= sums<<32 ^ skip
	return word & sums, uint64(int64(sums) >> 63)
}

// digits[j] has the positions of a word whose binary digit j is 1.
var digits = [6]uint64{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000}

// moved returns a word with each bit i at the position i XOR by.
func moved(word uint64, by uint) uint64 {
	for ; by != 0; by &= by - 1 {
		j := bits.TrailingZeros(by)
		word = word&digits[j]>>(1<<j&63) | word<<(1<<j&63)&digits[j]
	}
	return word
}

// wordAt returns the 64 bits of words from position i on, with zeros past their end.
func wordAt(words []uint64, i int) (word uint64) {
	if w := i >> 6; w+1 < len(words) {
		word = words[w+1] << 1 << (63 - i&63)
	}
	return word | words[i>>6]>>(i&63)
}
