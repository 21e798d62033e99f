package bitvec

import "slices"

// Resize changes the length to n. It keeps the prefix and extends with zeros.
func (v *Vector) Resize(n int) {
	kept := len(v.words)
	v.reshape(n)
	if kept < len(v.words) {
		clear(v.words[kept:])
	}
	v.clearTail()
}

// reshape changes the length to n, keeping the words that v has. The caller
// must overwrite any new words and restore the zero tail.
func (v *Vector) reshape(n int) {
	used := wordsFor(n)
	if used > cap(v.words) {
		v.words = slices.Grow(v.words, used-len(v.words))
	}
	v.words, v.n = v.words[:used], n
}

// Append adds the bits of src to the end of v.
func (v *Vector) Append(src Vector) { v.AppendRange(src, 0, src.n) }

// AppendRange adds bits lo to hi-1 of src to the end of v.
func (v *Vector) AppendRange(src Vector, lo, hi int) {
	at := v.n
	v.Resize(at + hi - lo)
	for i := lo; i < hi; i++ {
		v.Set(at+i-lo, src.Bit(i))
	}
}

// Select sets v to the bits of src under mask, in order. The receiver may be
// src itself.
func (v *Vector) Select(src, mask Vector) {
	mustMatch(src.n, mask.n)
	var out Vector
	out.Resize(mask.Count())
	k := 0
	for i := range mask.Indices() {
		out.Set(k, src.Bit(i))
		k++
	}
	v.CopyFrom(out)
}

// Split sets ones to the bits of v under mask, and v to the others.
func (v *Vector) Split(mask Vector, ones *Vector) {
	ones.Select(*v, mask)
	rest := mask.Clone()
	rest.Not()
	v.Select(*v, rest)
}

// Merge undoes [Vector.Split].
func (v *Vector) Merge(mask, ones Vector) {
	rest := mask.Clone()
	rest.Not()
	var a Vector
	a.Expand(ones, mask)
	v.Expand(*v, rest)
	v.Or(a)
}

// Expand gives v the length of mask, with the bits of src under mask and
// zeros elsewhere.
func (v *Vector) Expand(src, mask Vector) {
	mustMatch(src.n, mask.Count())
	out := New(mask.n)
	k := 0
	for i := range mask.Indices() {
		out.Set(i, src.Bit(k))
		k++
	}
	v.CopyFrom(out)
}
