package times

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// The second and the third of four attempts fail, so the fourth has taken their time too.
func Example() {
	took, picked, passing := []float32{1, 2, 3, 4}, make([]float32, 2+Slack), Selection{Carries: math.MaxUint64}
	fmt.Println(picked[:passing.Pick(picked, took, nil, []uint64{0b1001})])
	// Output: [1 9]
}

func randomWords(rng *rand.Rand, n int) []uint64 {
	words := make([]uint64, n)
	for i := range words {
		words[i] = rng.Uint64() >> (rng.IntN(3) / 2 * rng.IntN(64)) // small numbers too
	}
	return words
}

func TestExponentialsAreLogarithms(t *testing.T) {
	random := append(randomWords(rand.New(rand.NewPCG(1, 1)), 5000), 0, math.MaxUint64)
	got := make([]float32, 2*len(random))
	Exponentials(got, random, 3)
	for i, x := range got {
		if want := -3 * math.Log(float64(uniform(random, i)|1)/(1<<31)); !(x >= 0) || math.Abs(float64(x)-want) > 1e-6*max(3, want) {
			t.Fatalf("number %d gives %v, want %v", uniform(random, i), x, want)
		}
	}
}

var sizes = []int{0, 1, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 1000, Chunk}

func TestKernelsAreTheirLoops(t *testing.T) {
	for _, n := range sizes {
		var want string
		for _, path := range bitvec.Paths() {
			restore := bitvec.UsePath(path)
			rng := rand.New(rand.NewPCG(2, uint64(n)))
			a, b, decay := make([]float32, n), make([]float32, n), new(Decay)
			Exponentials(a, randomWords(rng, n), 0.7)
			Delay(b, a, 0.1)
			Add(a, b)
			got := fmt.Sprint(a, Sum(a))
			for _, rate := range []float64{1e-3, 0.1, 5, 1e60} {
				x, z := bitvec.New(n), bitvec.New(n)
				decay.SetRates(rate, 2*rate)
				decay.Draw(noise.NewStream(1), a, x, z)
				got += fmt.Sprint(x, z)
			}
			for kind := range uint64(4) {
				s := Selection{Invert: -(kind & 1), Carries: -(kind >> 1), Late: 0.3, Carried: 2}
				got += fmt.Sprint(b[:s.Pick(b, a, a, randomWords(rng, n))], s)
			}
			if restore(); path == bitvec.Go {
				want = got
			}
			if got != want {
				t.Errorf("%v differs on %d times", path, n)
			}
		}
	}
}

// Small whole numbers have exact sums, in any order.
func TestPickSumsTheFailuresBefore(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, n := range sizes {
		for _, success := range []float64{0, 0.03, 0.5, 0.9, 1} {
			src, mask, want, waited := make([]float32, n), bitvec.New(n), []float32{}, float32(5)
			for i := range src {
				src[i] = float32(rng.IntN(100))
				if waited += src[i] + 1; rng.Float64() < success {
					mask.Set(i, true)
					want, waited = append(want, waited), 0
				}
			}
			s, dst := Selection{Carries: math.MaxUint64, Late: 1, Carried: 5}, slices.Repeat([]float32{-1}, len(want)+Slack+1)
			got := dst[:s.Pick(dst[:len(dst)-1], src, nil, mask.Words())]
			if !slices.Equal(got, want) || s.Carried != float64(waited) || dst[len(dst)-1] != -1 {
				t.Fatalf("of %v under %v, got %v and %v, want %v and %v", src, mask, dst, s.Carried, want, waited)
			}
			merged := make([]float32, n)
			Merge(merged, make([]float32, n), got, mask.Words())
			if s = (Selection{}); !slices.Equal(dst[:s.Pick(dst, merged, nil, mask.Words())], want) || Sum(merged) != Sum(want) {
				t.Fatalf("Merge spreads %v under %v as %v", want, mask, merged)
			}
		}
	}
}

func TestDecayedHasSixDigits(t *testing.T) {
	for x := float32(1e-18); x < 100; x *= 1.07 {
		if got, want := decayed(x), -math.Expm1(-float64(x)); math.Abs(float64(got)/want-1) > 5e-7 {
			t.Errorf("1 − e^−%v is %v, want %v", x, got, want)
		}
	}
}

// A band of 5 standard errors in 15 counts is passed once in 10⁴, with the skew of the rarest. The shortest
// wait is below one step of the thinning, where a candidate's chance is twice that of a fault.
func TestFaultsHaveTheirChances(t *testing.T) {
	const n, t1, t2 = 1<<20 + 77, 0.8, 1
	decay, stream := new(Decay), noise.NewStream(4)
	decay.SetRates(t1, t2)
	for _, wait := range []float64{1e-5, 0.003, 0.2, 2, 100} {
		waits, repeats := slices.Repeat([]float32{float32(wait)}, n), 1+int(5e-4/wait)
		var xs, ys, zs int
		for range repeats {
			x, z := bitvec.New(n), bitvec.New(n)
			decay.Draw(stream, waits, x, z)
			xs, zs = xs+x.Count(), zs+z.Count()
			x.And(z)
			ys += x.Count()
		}
		flip, phase, all := -math.Expm1(-wait*t1)/4, -math.Expm1(-wait*t2)/2, float64(n*repeats)
		for i, want := range []float64{flip * all, flip * all, (phase - flip) * all} {
			if got := []int{xs - ys, ys, zs - ys}[i]; math.Abs(float64(got)-want) > 5*math.Sqrt(want) {
				t.Errorf("a wait of %v gave %d of %c, want %.0f", wait, got, "XYZ"[i], want)
			}
		}
	}
}
