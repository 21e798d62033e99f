// Package noise draws random bits and Pauli errors, many at a time.
package noise

import (
	"errors"
	"math"
	"math/rand/v2"

	"example.com/ebit/tableau/bitvec"
)

// A Stream is a seeded source of random words, for one goroutine at a time.
type Stream struct{ pcg rand.PCG }

// NewStream returns the stream named by seed and ids.
func NewStream(seed uint64, ids ...uint64) *Stream {
	s := new(Stream)
	s.Reset(seed, ids...)
	return s
}

// Reset makes s the stream that NewStream would return.
func (s *Stream) Reset(seed uint64, ids ...uint64) {
	s.pcg.Seed(seed, 0)
	for _, id := range ids {
		s.pcg.Seed(s.Uint64()^id, s.Uint64())
	}
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 { return s.pcg.Uint64() }

// Fill overwrites dst with random bits.
func (s *Stream) Fill(dst []uint64) {
	for i := range dst {
		dst[i] = s.Uint64()
	}
}

func (s *Stream) float() float64 { return float64(s.Uint64()>>11) / (1 << 53) }

// Coins returns a source for scalar draws, named by seed and ids.
func Coins(seed uint64, ids ...uint64) rand.Source { return NewStream(^seed, ids...) }

// A Bernoulli draws bits that are 1 with a fixed probability.
type Bernoulli struct{ p float64 }

// NewBernoulli returns a sampler of bits that are 1 with probability p.
func NewBernoulli(p float64) (Bernoulli, error) {
	if !(p >= 0 && p <= 1) {
		return Bernoulli{}, errors.New("probability is not between 0 and 1")
	}
	return Bernoulli{p}, nil
}

// Fill overwrites dst with samples.
func (b Bernoulli) Fill(s *Stream, dst bitvec.Vector) {
	dst.Clear()
	b.Flip(s, dst)
}

// Flip XORs samples into dst.
func (b Bernoulli) Flip(s *Stream, dst bitvec.Vector) {
	for i := range dst.Len() {
		if s.float() < b.p {
			dst.Flip(i)
		}
	}
}

// A Pauli draws one-qubit Pauli errors.
type Pauli struct{ x, y, z float64 }

// NewPauli returns a sampler of I, X, Y and Z with the given probabilities.
func NewPauli(i, x, y, z float64) (Pauli, error) {
	if !(min(i, x, y, z) >= 0 && math.Abs(i+x+y+z-1) < 1e-9) {
		return Pauli{}, errors.New("probabilities must be non-negative and sum to 1")
	}
	return Pauli{x, y, z}, nil
}

// Fill overwrites x and z with samples. Y sets both.
func (p Pauli) Fill(s *Stream, x, z bitvec.Vector) {
	x.Clear()
	z.Clear()
	p.Flip(s, x, z)
}

// Flip XORs samples into x and z.
func (p Pauli) Flip(s *Stream, x, z bitvec.Vector) {
	for i := range x.Len() {
		u := s.float()
		if u < p.x+p.y {
			x.Flip(i)
		}
		if u >= p.x && u < p.x+p.y+p.z {
			z.Flip(i)
		}
	}
}

// A Depolarize2 draws two-qubit depolarizing errors.
type Depolarize2 struct{ p float64 }

// NewDepolarize2 returns a sampler of the 15 errors, each with probability p/15.
func NewDepolarize2(p float64) (Depolarize2, error) {
	b, err := NewBernoulli(p)
	return Depolarize2(b), err
}

// Flip XORs samples into the bits of the two qubits.
func (d Depolarize2) Flip(s *Stream, x1, z1, x2, z2 bitvec.Vector) {
	for i := range x1.Len() {
		if s.float() < d.p {
			e := 1 + s.Uint64()%15
			for k, v := range [...]bitvec.Vector{x1, z1, x2, z2} {
				if e>>k&1 != 0 {
					v.Flip(i)
				}
			}
		}
	}
}
