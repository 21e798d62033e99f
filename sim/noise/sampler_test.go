package noise

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"example.com/ebit/tableau/bitvec"
)

// A channel is any of the samplers, with the distribution that it should have.
// Bit k of an outcome is the bit in plane k.
type channel struct {
	name string
	want []float64
	flip func(*Stream, []bitvec.Vector)
}

func (c channel) planes() int { return int(math.Log2(float64(len(c.want)))) }

func newPlanes(count, n int) []bitvec.Vector {
	planes := make([]bitvec.Vector, count)
	for k := range planes {
		planes[k] = bitvec.New(n)
	}
	return planes
}

func must[T any](sampler T, err error) T {
	if err != nil {
		panic(err)
	}
	return sampler
}

func bernoulliChannel(p float64) channel {
	b := must(NewBernoulli(p))
	return channel{fmt.Sprint("bernoulli ", p), []float64{1 - p, p}, func(s *Stream, v []bitvec.Vector) { b.Flip(s, v[0]) }}
}

func pauliChannel(i, x, y, z float64) channel {
	p := must(NewPauli(i, x, y, z))
	return channel{fmt.Sprint("pauli ", i, x, y, z), []float64{i, x, z, y}, func(s *Stream, v []bitvec.Vector) { p.Flip(s, v[0], v[1]) }}
}

func depolarize2Channel(p float64) channel {
	d := must(NewDepolarize2(p))
	want := slices.Repeat([]float64{p / 15}, 16)
	want[0] = 1 - p
	return channel{fmt.Sprint("depolarize2 ", p), want, func(s *Stream, v []bitvec.Vector) { d.Flip(s, v[0], v[1], v[2], v[3]) }}
}

// channels covers each method of each sampler, and the borders between them.
func channels() []channel {
	var all []channel
	for _, p := range []float64{0, 1e-4, 0.0099, 0.01, 0.15, 0.5, 15.0 / 16, 0.95, 0.9999, 1} {
		all = append(all, bernoulliChannel(p), depolarize2Channel(p))
	}
	for _, w := range [][4]float64{
		{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1},
		{0.85, 0.05, 0.05, 0.05}, {0.25, 0.25, 0.25, 0.25}, {0.1, 0.3, 0.3, 0.3},
		{0.7, 0.15, 0.1, 0.05}, {0.02, 0.08, 0.6, 0.3}, {0.8, 0, 0.2, 0}, {0.5, 0.25, 0.125, 0.125},
		{0.994, 0.001, 0.002, 0.003}, {0.995, 0.005, 0, 0}, {0.995, 0, 0, 0.005},
	} {
		all = append(all, pauliChannel(w[0], w[1], w[2], w[3]))
	}
	return all
}

// TestPathsAgree flips random vectors that lie between guard words, at every
// tail length in words, and in bits.
func TestPathsAgree(t *testing.T) {
	const guard = lanes + 1
	for _, c := range channels() {
		var results [][]uint64
		for _, path := range bitvec.Paths() {
			restore := bitvec.UsePath(path)
			s, background := NewStream(1), NewStream(2)
			var result []uint64
			for n := 0; n < 64*27; n += 1 + n/66*13 {
				words := (n + 63) / 64
				memory := make([]uint64, guard+c.planes()*(words+guard))
				background.Fill(memory)
				planes := make([]bitvec.Vector, c.planes())
				for k := range planes {
					planes[k] = bitvec.FromWords(memory[guard+k*(words+guard):], n)
				}
				before := slices.Clone(memory)

				// The same errors twice must cancel; once, they must stay inside.
				twin := *s
				c.flip(s, planes)
				result = append(result, memory...)
				outside := slices.Clone(memory)
				bitvec.XorWords(outside, before)
				for k := range planes {
					for i := range n {
						outside[guard+k*(words+guard)+i/64] &^= 1 << (i % 64)
					}
				}
				c.flip(&twin, planes)
				if bitvec.CountWords(outside) != 0 || !slices.Equal(memory, before) {
					t.Errorf("%s on %v: %d bits are not flipped in place", c.name, path, n)
				}
			}
			restore()
			results = append(results, append(result, s.Uint64()))
		}
		if !slices.Equal(results[0], results[len(results)-1]) {
			t.Errorf("%s: the paths differ", c.name)
		}
	}
}

func TestFillOverwrites(t *testing.T) {
	const n = 3000
	for _, p := range []float64{0.003, 0.2} {
		b, pauli := must(NewBernoulli(p)), must(NewPauli(1-p, p/2, p/4, p/4))
		filled, flipped := []bitvec.Vector{bitvec.Ones(n), bitvec.Ones(n), bitvec.Ones(n)}, newPlanes(3, n)
		s := NewStream(1)
		b.Fill(s, filled[0])
		pauli.Fill(s, filled[1], filled[2])
		s.Reset(1)
		b.Flip(s, flipped[0])
		pauli.Flip(s, flipped[1], flipped[2])
		if !slices.EqualFunc(filled, flipped, bitvec.Vector.Equal) {
			t.Errorf("p = %v: Fill and Flip differ", p)
		}
	}
}

func TestZeroSamplersDrawNoErrors(t *testing.T) {
	s, v := NewStream(1), bitvec.New(1000)
	Bernoulli{}.Flip(s, v)
	Pauli{}.Flip(s, v, v.Clone())
	Depolarize2{}.Flip(s, v, v.Clone(), v.Clone(), v.Clone())
	if gap := (Geometric{}).Next(s); !v.IsZero() || gap != maxGap {
		t.Errorf("%d errors, and a gap of %d", v.Count(), gap)
	}
}

func TestNoAllocation(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		s, planes, all := NewStream(1), newPlanes(4, 1000), channels()
		allocations := testing.AllocsPerRun(5, func() {
			s.Reset(1, 2, 3)
			must(NewPauli(0.7, 0.15, 0.1, 0.05)).Fill(s, planes[0], planes[1])
			for _, c := range all {
				c.flip(s, planes)
			}
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func TestBadProbabilities(t *testing.T) {
	for _, p := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1e-6, 1.000001} {
		_, errB := NewBernoulli(p)
		_, errG := NewGeometric(p)
		_, errD := NewDepolarize2(p)
		_, errI := NewPauli(p, 1-p, 0, 0)
		_, errZ := NewPauli(1-p, 0, 0, p)
		if errs := []error{errB, errG, errD, errI, errZ}; slices.Contains(errs, nil) {
			t.Errorf("%v was accepted: %v", p, errs)
		}
	}
	if _, err := NewPauli(0.7, 0.1, 0.1, 0.0999); err == nil {
		t.Error("weights that sum to 0.9999 were accepted")
	}
}
