package bitvec

import (
	"math/bits"
	"slices"
)

// Resize changes the length to n. It keeps the prefix and extends with zeros.
func (v *Vector) Resize(n int) {
	if uint(n-1) < wordBits {
		v.setWord(v.first()&(allOnes>>(uint(-n)%wordBits)), n)
		return
	}
	if uint(n) <= uint(v.n) {
		v.words = v.words[:(uint(n)+wordBits-1)/wordBits]
		v.n = n
		v.clearTail()
		return
	}
	kept := len(v.words)
	v.reshape(n)
	if kept+1 == len(v.words) { // too few for a call
		v.words[kept] = 0
	} else if kept < len(v.words) {
		clear(v.words[kept:])
	}
}

// reshape changes the length to n, keeping the words that v has. The caller
// must overwrite any new words and restore the zero tail.
func (v *Vector) reshape(n int) {
	used := wordsFor(n)
	if used > cap(v.words) {
		v.grow(used)
	}
	v.words = v.words[:used]
	v.n = n
}

//go:noinline
func (v *Vector) grow(words int) { v.words = slices.Grow(v.words, words-len(v.words)) }

// Append adds the bits of src, which may be v itself, to the end of v.
func (v *Vector) Append(src Vector) { v.AppendRange(src, 0, src.n) }

// AppendRange adds bits lo to hi-1 of src, which may be v itself, to the end
// of v.
func (v *Vector) AppendRange(src Vector, lo, hi int) {
	if lo < 0 || lo > hi || hi > src.n {
		panic("bitvec: range out of bounds")
	}
	if n := v.n + hi - lo; n <= wordBits && src.n > 0 { // one word takes it all
		v.setWord(v.first()|window(src.words, uint(lo))&(1<<uint(hi-lo)-1)<<uint(v.n), n)
		return
	}
	if lo == hi {
		return
	}
	whole, used := len(v.words), uint(v.n)%wordBits
	v.reshape(v.n + hi - lo)
	from := uint(lo)
	if used != 0 {
		v.words[whole-1] |= window(src.words, from) << used
		from += wordBits - used
	}
	if dst := v.words[whole:]; len(dst) > 0 {
		copyShifted(dst, src.words[from/wordBits:], from%wordBits)
	}
	v.clearTail()
}

// copyShifted fills dst, which is not empty, from bit shift of src onward.
func copyShifted(dst, src []uint64, shift uint) {
	if shift == 0 {
		copy(dst, src)
		return
	}
	last := len(dst) - 1
	low := src[0]
	for i, high := range src[1 : last+1] {
		dst[i] = low>>(shift%wordBits) | high<<(-shift%wordBits)
		low = high
	}
	dst[last] = window(src[last:], shift)
}

// window returns the 64 bits that start at bit from. Those that lie past the
// end of words, which is not empty, are arbitrary.
func window(words []uint64, from uint) uint64 {
	i, shift, last := from/wordBits, from%wordBits, uint(len(words)-1)
	return words[min(i, last)]>>shift | words[min(i+1, last)]<<1<<(wordBits-1-shift)
}

// Select sets v to the bits of src under mask, in order. The two have equal
// lengths, and either may be v itself.
//
//	src  1100
//	mask 1011
//	v    1 00
func (v *Vector) Select(src, mask Vector) {
	mustMatch(src.n, mask.n)
	if mask.n <= wordBits {
		ones, _ := splitWord(src.first(), mask.first())
		v.setWord(ones, bits.OnesCount64(mask.first()))
		return
	}
	v.reshape(mask.Count())
	extract(v.words, src.words, mask.words, 0)
}

// Split sets ones to the bits of v under mask, and v to the others, both in
// order. The mask has the length of v, and the three do not share storage.
func (v *Vector) Split(mask Vector, ones *Vector) {
	if mask.n <= wordBits {
		mustMatch(v.n, mask.n)
		under, rest := splitWord(v.first(), mask.first())
		ones.setWord(under, bits.OnesCount64(mask.first()))
		v.setWord(rest, mask.n-ones.n)
		return
	}
	all := *v
	ones.Select(all, mask)
	v.reshape(all.n - ones.n)
	extract(v.words, all.words, mask.words, allOnes)
}

// Merge undoes [Vector.Split]: v gets the length of mask, with the bits of
// ones under mask and its own bits elsewhere. The three do not share storage.
func (v *Vector) Merge(mask, ones Vector) {
	if mustMatch(v.n+ones.n, mask.n); mask.n <= wordBits {
		v.setWord(mergeWord(ones.first(), v.first(), mask.first(), ones.n), mask.n)
		return
	}
	mustMatch(ones.n, mask.Count())
	rest := *v
	v.reshape(mask.n)
	// The inverted mask also covers the tail of the last word.
	deposit(v.words, rest.words, mask.words, allOnes, 0, len(mask.words)*wordBits-ones.n)
	deposit(v.words, ones.words, mask.words, 0, allOnes, ones.n)
	v.clearTail()
}

// Expand undoes [Vector.Select]: v gets the length of mask, with the bits of
// src under mask and zeros elsewhere. The length of src is the count of mask,
// and either may be v itself.
func (v *Vector) Expand(src, mask Vector) {
	if mask.n <= wordBits {
		v.setWord(mergeWord(src.first(), 0, mask.first(), src.n), mask.n)
		return
	}
	mustMatch(src.n, mask.Count())
	v.reshape(mask.n)
	deposit(v.words, src.words, mask.words, 0, 0, src.n)
}
