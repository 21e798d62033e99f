package kernelbench

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

const (
	wordBytes = 8
	wordBits  = 64
	lineWords = 8

	// bitByBitSize is the most that a loop over single bits is timed on. Memory
	// does not limit such a loop, and a large size would take it minutes.
	bitByBitSize = 256 << 10
)

// A job is a call on operands that are ready.
type job struct {
	run   func()
	bytes int // read and written by one call
	bits  int // in one operand
}

// A kernel lays out its operands in the memory that it is given.
type kernel struct {
	name        string
	tuned, loop func(memory []uint64) job
	bitByBit    bool // whether loop handles one bit at a time
}

var kernels = []kernel{
	{"xor", pairwise(3, bitvec.XorWords), pairwise(3, xorLoop), false},
	{"parity", pairwise(2, parity(bitvec.DotWords)), pairwise(2, parity(parityLoop)), false},
	{"popcount", popcount(bitvec.CountWords), popcount(popcountLoop), false},
	{"select", selection((*bitvec.Vector).Select), selection(selectLoop), true},
	{"transpose", transposition(bitvec.TransposeWords), transposition(transposeLoop), true},
	{"product", product(bitvec.MulPauli), product(productLoop), false},
	{"random", randomWords, randomLoop, false},
	{"bernoulli", bernoulli(0.15), bernoulliLoop(0.15), true},
	{"rare", bernoulli(0.001), bernoulliLoop(0.001), true},
	{"werner", bell(0.85, 0.05, 0.05, 0.05), bellLoop(0.85, 0.05, 0.05), true},
	{"bell", bell(0.85, 0.08, 0.05, 0.02), bellLoop(0.85, 0.08, 0.05), true},
}

// sink keeps the compiler from dropping a result.
var sink int

// operands cuts memory into equal slices of whole cache lines.
func operands(memory []uint64, count int) [][]uint64 {
	n := len(memory) / count / lineWords * lineWords
	parts := make([][]uint64, count)
	for i := range parts {
		parts[i] = memory[i*n : (i+1)*n]
	}
	return parts
}

func vector(words []uint64) bitvec.Vector { return bitvec.FromWords(words, len(words)*wordBits) }

// over describes a call that reads or writes, in all, so many operands.
func over(operand []uint64, passes float64, run func()) job {
	return job{run, int(passes * float64(len(operand)*wordBytes)), len(operand) * wordBits}
}

func copyJob(memory []uint64) job {
	return pairwise(2, func(dst, src []uint64) { copy(dst, src) })(memory)
}

func pairwise(passes float64, f func(a, b []uint64)) func([]uint64) job {
	return func(memory []uint64) job {
		v := operands(memory, 2)
		return over(v[0], passes, func() { f(v[0], v[1]) })
	}
}

func xorLoop(dst, src []uint64) {
	src = src[:len(dst)]
	for i := range dst {
		dst[i] ^= src[i]
	}
}

func parity(f func(a, b []uint64) bool) func(a, b []uint64) {
	return func(a, b []uint64) {
		if f(a, b) {
			sink++
		}
	}
}

func parityLoop(a, b []uint64) bool {
	b = b[:len(a)]
	var sum uint64
	for i := range a {
		sum ^= a[i] & b[i]
	}
	return bits.OnesCount64(sum)%2 == 1
}

func popcount(f func([]uint64) int) func([]uint64) job {
	return func(memory []uint64) job { return over(memory, 1, func() { sink = f(memory) }) }
}

func popcountLoop(a []uint64) (count int) {
	for _, w := range a {
		count += bits.OnesCount64(w)
	}
	return count
}

// selection keeps a random half of the bits.
func selection(f func(dst *bitvec.Vector, src, mask bitvec.Vector)) func([]uint64) job {
	return func(memory []uint64) job {
		v := operands(memory, 3)
		dst, src, mask := vector(v[0]), vector(v[1]), vector(v[2])
		return over(v[0], 2.5, func() { f(&dst, src, mask) })
	}
}

func selectLoop(dst *bitvec.Vector, src, mask bitvec.Vector) {
	dst.Resize(src.Len())
	n := 0
	for i := range mask.Indices() {
		dst.Set(n, src.Bit(i))
		n++
	}
	dst.Resize(n)
}

// transposition takes the largest square that fits.
func transposition(f func(dst []uint64, dstStride int, src []uint64, srcStride, rows, cols int)) func([]uint64) job {
	return func(memory []uint64) job {
		v := operands(memory, 2)
		stride := int(math.Sqrt(float64(len(v[0]) / wordBits)))
		side := stride * wordBits
		return over(v[0][:side*stride], 2, func() { f(v[0], stride, v[1], stride, side, side) })
	}
}

func transposeLoop(dst []uint64, dstStride int, src []uint64, srcStride, rows, cols int) {
	for c := range cols {
		to := bitvec.FromWords(dst[c*dstStride:], rows)
		for r := range rows {
			to.Set(r, src[r*srcStride+c/wordBits]>>(c%wordBits)&1 == 1)
		}
	}
}

func product(f func(x1, z1, x2, z2 []uint64) int) func([]uint64) job {
	return func(memory []uint64) job {
		v := operands(memory, 4)
		return over(v[0], 6, func() { sink = f(v[0], v[1], v[2], v[3]) })
	}
}

// productLoop writes each Pauli as i^(x·z) X^x Z^z, and moves Z past X.
func productLoop(x1, z1, x2, z2 []uint64) (power int) {
	for i := range x1 {
		power += bits.OnesCount64(x1[i]&z1[i]) + bits.OnesCount64(x2[i]&z2[i]) + 2*bits.OnesCount64(z1[i]&x2[i])
		x1[i] ^= x2[i]
		z1[i] ^= z2[i]
		power -= bits.OnesCount64(x1[i] & z1[i])
	}
	return power & 3
}

func randomWords(memory []uint64) job {
	s := noise.NewStream(1)
	return over(memory, 1, func() { s.Fill(memory) })
}

func randomLoop(memory []uint64) job {
	pcg := rand.NewPCG(1, 1)
	return over(memory, 1, func() {
		for i := range memory {
			memory[i] = pcg.Uint64()
		}
	})
}

// valid unwraps a sampler of the constant probabilities in kernels.
func valid[Sampler any](s Sampler, err error) Sampler {
	if err != nil {
		panic(err)
	}
	return s
}

func bernoulli(p float64) func([]uint64) job {
	return func(memory []uint64) job {
		sampler, s, dst := valid(noise.NewBernoulli(p)), noise.NewStream(1), vector(memory)
		return over(memory, 1, func() { sampler.Fill(s, dst) })
	}
}

func bernoulliLoop(p float64) func([]uint64) job {
	return func(memory []uint64) job {
		rng, dst := rand.New(rand.NewPCG(1, 1)), vector(memory)
		return over(memory, 1, func() {
			for i := range dst.Len() {
				dst.Set(i, rng.Float64() < p)
			}
		})
	}
}

func bell(i, x, y, z float64) func([]uint64) job {
	return func(memory []uint64) job {
		sampler, s, v := valid(noise.NewPauli(i, x, y, z)), noise.NewStream(1), operands(memory, 2)
		return over(v[0], 2, func() { sampler.Fill(s, vector(v[0]), vector(v[1])) })
	}
}

func bellLoop(i, x, y float64) func([]uint64) job {
	return func(memory []uint64) job {
		rng, v := rand.New(rand.NewPCG(1, 1)), operands(memory, 2)
		xs, zs := vector(v[0]), vector(v[1])
		return over(v[0], 2, func() {
			for k := range xs.Len() {
				u := rng.Float64()
				xs.Set(k, u >= i && u < i+x+y)
				zs.Set(k, u >= i+x)
			}
		})
	}
}
