// Package bitvec holds packed vectors and matrices of bits, and the kernels
// that the simulators spend their time in.
//
// Bit i of a vector is bit i%64 of word i/64. Every kernel has a plain Go
// version and, on amd64, a vector version with identical results; see [Path].
//
// Operands of unequal length and indices out of range are mistakes in the
// calling program, and panic as slice operations do.
package bitvec

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

const (
	wordBits = 64
	allOnes  = 1<<wordBits - 1
)

// A Vector is a sequence of bits. The zero value is empty.
//
// Like a slice, a Vector is a small value whose copies share storage, and it
// may be read, but not written, by several goroutines at once. Methods that
// change the length take a pointer, and allocate only when the capacity that
// the receiver already has is too small.
type Vector struct {
	words []uint64 // exactly wordsFor(n) words; the bits past n are zero
	n     int
}

// New returns a vector of n zeros.
func New(n int) Vector {
	return Vector{make([]uint64, wordsFor(n)), n}
}

// Ones returns a vector of n ones.
func Ones(n int) Vector {
	v := New(n)
	v.Not()
	return v
}

// FromWords returns the first n bits of words as a vector that shares their
// storage. It clears the remaining bits of the last word that it uses. The
// vector never grows into the words after that one.
func FromWords(words []uint64, n int) Vector {
	used := wordsFor(n)
	v := Vector{slices.Clip(words)[:used:used], n}
	v.clearTail()
	return v
}

// Parse reads a vector from zeros and ones, bit 0 first.
func Parse(s string) (Vector, error) {
	v := New(len(s))
	for i, c := range s {
		if c != '0' && c != '1' {
			return Vector{}, fmt.Errorf("character %d is %q, but a bit is 0 or 1", i+1, c)
		}
		v.Set(i, c == '1')
	}
	return v, nil
}

// String returns the form that [Parse] reads.
func (v Vector) String() string {
	text := slices.Repeat([]byte{'0'}, v.n)
	for i := range v.Indices() {
		text[i] = '1'
	}
	return string(text)
}

// Len returns the number of bits.
func (v Vector) Len() int { return v.n }

// Words returns the storage of v. A caller that writes to it must leave the
// bits past Len zero.
func (v Vector) Words() []uint64 { return v.words }

// Bit reports whether bit i is set.
func (v Vector) Bit(i int) bool {
	return *v.word(i)>>(uint(i)%wordBits)&1 != 0
}

// Set gives bit i a value.
func (v Vector) Set(i int, value bool) {
	var bit uint64
	if value {
		bit = 1
	}
	w, shift := v.word(i), uint(i)%wordBits
	*w = *w&^(1<<shift) | bit<<shift
}

// Flip inverts bit i.
func (v Vector) Flip(i int) {
	*v.word(i) ^= 1 << (uint(i) % wordBits)
}

// Clear sets every bit to zero.
func (v Vector) Clear() { clear(v.words) }

// Clone returns a copy of v with its own storage.
func (v Vector) Clone() Vector { return Vector{slices.Clone(v.words), v.n} }

// CopyFrom gives v the length and the bits of src.
func (v *Vector) CopyFrom(src Vector) {
	v.reshape(src.n)
	copy(v.words, src.words)
}

// Equal reports whether v and b have the same length and bits.
func (v Vector) Equal(b Vector) bool {
	return v.n == b.n && slices.Equal(v.words, b.words)
}

// IsZero reports whether no bit is set.
func (v Vector) IsZero() bool {
	return allZero(v.words)
}

// Count returns the number of set bits.
func (v Vector) Count() int {
	if v.n <= wordBits {
		return bits.OnesCount64(v.first())
	}
	return CountWords(v.words)
}

// Not inverts every bit.
func (v Vector) Not() {
	if len(v.words) == 1 {
		v.words[0] ^= allOnes >> (uint(-v.n) % wordBits)
		return
	}
	NotWords(v.words)
	v.clearTail()
}

// Xor sets v to v XOR b.
func (v Vector) Xor(b Vector) {
	mustMatch(v.n, b.n)
	XorWords(v.words, b.words)
}

// And sets v to v AND b.
func (v Vector) And(b Vector) {
	mustMatch(v.n, b.n)
	AndWords(v.words, b.words)
}

// AndNot sets v to v AND NOT b.
func (v Vector) AndNot(b Vector) {
	mustMatch(v.n, b.n)
	AndNotWords(v.words, b.words)
}

// Or sets v to v OR b.
func (v Vector) Or(b Vector) {
	mustMatch(v.n, b.n)
	OrWords(v.words, b.words)
}

// Dot returns the inner product over GF(2): whether v AND b has odd parity.
func (v Vector) Dot(b Vector) bool {
	mustMatch(v.n, b.n)
	return DotWords(v.words, b.words)
}

// ParityAt returns the XOR of the bits at the given indices, each of which
// must be below Len.
func (v Vector) ParityAt(indices []int32) bool {
	var sum uint64
	for _, i := range indices {
		sum ^= v.words[uint32(i)/wordBits] >> (uint32(i) % wordBits)
	}
	return sum&1 != 0
}

// Indices yields the positions of the set bits in increasing order. The loop
// may change the bit that it is at, and earlier ones.
func (v Vector) Indices() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, w := range v.words {
			for ; w != 0; w &= w - 1 {
				if !yield(i*wordBits + bits.TrailingZeros64(w)) {
					return
				}
			}
		}
	}
}

func (v Vector) word(i int) *uint64 {
	if uint(i) >= uint(v.n) {
		panic("bitvec: index out of range")
	}
	return &v.words[uint(i)/wordBits]
}

func (v Vector) clearTail() {
	if used := uint(v.n) % wordBits; used != 0 {
		v.words[len(v.words)-1] &= 1<<used - 1
	}
}

func wordsFor(n int) int {
	if n < 0 {
		panic("bitvec: negative length")
	}
	return int((uint(n) + wordBits - 1) / wordBits)
}

func mustMatch(a, b int) {
	if a != b {
		panic("bitvec: lengths differ")
	}
}
