package bitvec

import "math/bits"

// A small trial is hundreds of operations on vectors of one word, or none. These
// helpers serve them with no loop, and with no branch on which of the two it is.

// first returns the first word of v, or 0 if it is empty.
func (v Vector) first() uint64 {
	if cap(v.words) == 0 {
		return 0
	}
	return v.words[:1][0] & uint64(-int64(v.n)>>63)
}

// setWord makes v the n bits of a word, whose other bits are zero.
func (v *Vector) setWord(word uint64, n int) {
	if cap(v.words) == 0 {
		if n == 0 {
			return
		}
		v.words = make([]uint64, 1)
	}
	v.words[:1][0], v.n = word, n
	v.words = v.words[:(n+wordBits-1)>>6]
}

// splitWord packs the bits of a word that are under the mask, and the others.
func splitWord(word, mask uint64) (ones, rest uint64) {
	if active != Go && fastPEXT {
		return splitBMI2(word, mask)
	}
	return packing().pext(word, mask), packing().pext(word, ^mask)
}

// mergeWord undoes splitWord. The mask must have count ones.
func mergeWord(ones, rest, mask uint64, count int) uint64 {
	mustMatch(count, bits.OnesCount64(mask))
	if active != Go && fastPEXT {
		return mergeBMI2(ones, rest, mask)
	}
	return spreading().pdep(ones, mask) | spreading().pdep(rest, ^mask)
}
