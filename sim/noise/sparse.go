package noise

import (
	"iter"
	"math"
)

// Rare errors are found by skipping from one to the next. A position with
// error probability p uses up −ln(1−p) of an exponential waiting time, and the
// position in which the time runs out has the error. The distribution has no
// memory, so what is left at the end of a vector serves the next call, with
// any probability: a call that finds no error draws nothing.
//
// Every inexact product below is wrapped in float64, which forbids fusing it with a
// sum. That leaves only operations that IEEE 754 fixes to the last bit.

// rare is the probability below which skipping is the faster way. Changing it
// changes seeded results.
const rare = 0.01

// A Geometric draws the gaps between errors, for callers that place the errors
// themselves.
type Geometric struct{ hazard float64 }

// maxGap leaves room to add a position to a gap.
const maxGap = 1 << 62

// NewGeometric returns a sampler of the number of zeros before the next one,
// among independent bits that are 1 with probability p.
func NewGeometric(p float64) (Geometric, error) {
	if err := checkProbability(p); err != nil {
		return Geometric{}, err
	}
	return Geometric{hazardOf(p)}, nil
}

// Next returns a gap, or 2^62 in place of any longer one.
func (g Geometric) Next(s *Stream) uint64 {
	if gap := s.exponential() / g.hazard; gap < maxGap {
		return uint64(int64(gap))
	}
	return maxGap
}

// errors yields the positions below n that have an error, in increasing order.
func (s *Stream) errors(hazard float64, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		wait := s.clock
		s.clock = 0
		for at := 0; at < n; at++ {
			if wait == 0 {
				wait = s.exponential()
			}
			if span := float64(float64(n-at) * hazard); wait >= span {
				s.clock = wait - span
				return
			}
			at, wait = min(at+int(wait/hazard), n-1), 0
			if !yield(at) {
				return
			}
		}
	}
}

func (s *Stream) exponential() float64 {
	if s.waitsLeft == 0 {
		s.refillWaits()
	}
	s.waitsLeft--
	return s.waits[s.waitsLeft]
}

func (s *Stream) refillWaits() {
	var random [len(s.waits)]uint64
	s.generator.fill(random[:])
	exponentials(s.waits[:], random[:])
	s.waitsLeft = len(s.waits)
}

// exponentials turns whole blocks of random words into −ln(u), for u uniform.
// It may overwrite the words.
func exponentials(dst []float64, random []uint64) {
	if vectorized() {
		exponentialsAVX2(dst, random)
		return
	}
	for i, w := range random {
		// Both products are exact, so u is (w|1)/2^64, rounded once.
		dst[i] = negativeLog(float64(uint32(w>>32))*0x1p-32 + float64(uint32(w|1))*0x1p-64)
	}
}

// hazardOf returns −ln(1−p), for p from 0 to 1.
func hazardOf(p float64) float64 {
	switch {
	case p == 0: // also −0, which would make gaps negative
		return 0
	case p == 1:
		return math.Inf(1)
	case p < 0.25: // 1−p would lose digits of p
		return twiceAtanh(p / (2 - p))
	}
	return negativeLog(1 - p)
}

// negativeLog returns −ln(u) for a normal u in (0, 1]. Unlike math.Log, it
// gives the same bits on every architecture.
func negativeLog(u float64) float64 {
	// Split u into m·2^e, with m between √½ and √2.
	const fractionBits, sqrtHalf = 52, 0x3fe6a09e667f3bcd
	raw := math.Float64bits(u)
	e := int64(raw-sqrtHalf) >> fractionBits
	m := math.Float64frombits(raw - uint64(e)<<fractionBits)
	return float64(float64(-e)*math.Ln2) + twiceAtanh((1-m)/(1+m))
}

// twiceAtanh returns ln((1+s)/(1−s)) by its Taylor series. For |s| < 0.172 the
// terms left out are below 2^-55 of the result.
func twiceAtanh(s float64) float64 {
	t := float64(s * s)
	t2 := float64(t * t)
	t4 := float64(t2 * t2)
	low := 2.0/3 + float64(2.0/5*t) + float64(t2*(2.0/7+float64(2.0/9*t)))
	high := 2.0/11 + float64(2.0/13*t) + float64(t2*(2.0/15+float64(2.0/17*t))) + float64(2.0/19*t4)
	return s + s + float64(float64(s*t)*(low+float64(t4*high)))
}
