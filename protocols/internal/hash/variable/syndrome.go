package variable

import "math/bits"

// A syndrome has a bit for each of up to MaxChecks checks.
type syndrome struct{ lo, hi uint64 }

func unit(i int) syndrome { return syndrome{1 << uint(i), 1 << uint(i-64)} }

// firstRows returns the syndrome of the first n checks.
func firstRows(n int) syndrome { return syndrome{1<<uint(n) - 1, 1<<uint(max(n-64, 0)) - 1} }

func (s syndrome) xor(t syndrome) syndrome { return syndrome{s.lo ^ t.lo, s.hi ^ t.hi} }
func (s syndrome) and(t syndrome) syndrome { return syndrome{s.lo & t.lo, s.hi & t.hi} }
func (s syndrome) isZero() bool            { return s.lo|s.hi == 0 }
func (s syndrome) count() int              { return bits.OnesCount64(s.lo) + bits.OnesCount64(s.hi) }

// any returns 1 unless s is zero.
func (s syndrome) any() uint64 { return nonzero(s.lo | s.hi) }

// times returns s for a bit of 1, and nothing for 0.
func (s syndrome) times(bit uint64) syndrome { return syndrome{s.lo & -bit, s.hi & -bit} }

// lowest keeps only the lowest bit that is set.
func (s syndrome) lowest() syndrome {
	lo, borrow := bits.Sub64(0, s.lo, 0)
	return syndrome{s.lo & lo, s.hi & (-s.hi - borrow)}
}

// first returns the place of the lowest bit that is set.
func (s syndrome) first() int {
	lo := bits.TrailingZeros64(s.lo)
	return lo + bits.TrailingZeros64(s.hi)&-(lo>>6)
}

// nonzero returns 1 unless a word is 0.
func nonzero(word uint64) uint64 { return (word | -word) >> 63 }
