package step

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/ebit/tableau/bitvec"
)

// evenlySpread reports whether draw gives each of its possible results equally
// often, by χ² at 5 standard deviations: a false-alarm rate under 1e-4.
func evenlySpread(possible int, draw func() string) bool {
	const each = 200
	counts := map[string]float64{}
	for range each * possible {
		counts[draw()]++
	}
	chi2 := 0.0
	for _, count := range counts {
		chi2 += (count - each) * (count - each) / each
	}
	return len(counts) == possible && chi2 < float64(possible)+5*math.Sqrt(2*float64(possible))
}

func TestRandomMasksAreUniform(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, k := range []int{3, 6} {
		if !evenlySpread(84, func() string { return RandomSubset(random, 9, k).String() }) {
			t.Errorf("the subsets of %d in 9 are not uniform", k)
		}
		if !evenlySpread(84, func() string { return new(Masks).RandomSubset(random, 9, k).String() }) {
			t.Errorf("the subsets of %d in 9 are not uniform by Floyd's method", k)
		}
	}
	if !evenlySpread(81, func() string {
		a, b := RandomThirds(random, 4)
		return a.String() + b.String()
	}) {
		t.Error("the thirds are not uniform")
	}
	// The planted fault draws again, now and then, if the first place is taken.
	if evenlySpread(84, func() string {
		var mask bitvec.Vector
		for mask = RandomSubset(random, 9, 3); mask.Bit(0) && random.IntN(4) == 0; {
			mask = RandomSubset(random, 9, 3)
		}
		return mask.String()
	}) {
		t.Error("the test misses a bias")
	}
}
