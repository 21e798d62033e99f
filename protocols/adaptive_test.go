package protocols

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/ebit/tableau/bitvec"
)

// TestRanksAreThoseOfTheBrackets follows the update rules (3) and (4) with
// explicit lists, and compares the ranks that the forest derives from its cuts.
func TestRanksAreThoseOfTheBrackets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 64, 255, 256, 1001} {
		f := &forest{levels: []level{{segments: n}}}
		for m := n / 2; m > 0 && len(f.levels) <= maxQ; m /= 2 {
			f.levels = append(f.levels, level{segments: m, cut: randomSubset(random, m, m/3)})
		}
		var bracketOf []int // 0 is no bracket
		brackets := 0
		for j := len(f.levels) - 1; j >= 0; j-- {
			bracketOf = append(bracketOf, make([]int, f.rootCount(j))...)
			parities := randomSubset(random, len(bracketOf), len(bracketOf)/2)
			size, even := map[int]int{}, map[int]int{}
			for i, b := range bracketOf {
				size[b]++
				if !parities.Bit(i) {
					even[b]++
				}
			}
			ranks := f.rankAll(j, parities)
			for i, b := range bracketOf {
				if n0, n1, ok := ranks.bracket(i); ok != (b != 0) || ok && (n0 != even[b] || n0+n1 != size[b]) {
					t.Fatalf("n = %d, level %d: segment %d is in [%d,%d] (%t), want [%d,%d] (%t)", n, j, i, n0, n1, ok, even[b], size[b]-even[b], b != 0)
				}
			}
			bracketOf = append(bracketOf, bracketOf...)
			for i := range f.levels[j].cut.Indices() {
				brackets++
				bracketOf[i] = brackets
			}
		}
	}
}

func TestLowestTakesTheLowestRanks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for n := 1; n < 300; n++ {
		r, ranks := ranking{bitvec.New(n), bitvec.New(n), bitvec.New(n)}, make([]int, n)
		for i := range ranks {
			ranks[i] = random.IntN(8)
			for d := range r {
				r[d].Set(i, ranks[i]>>d&1 == 1)
			}
		}
		mask := r.lowest(random, n, n/2)
		highestIn, lowestOut := 0, 8
		for i, x := range ranks {
			if mask.Bit(i) {
				highestIn = max(highestIn, x)
			} else {
				lowestOut = min(lowestOut, x)
			}
		}
		if mask.Count() != n/2 || highestIn > lowestOut {
			t.Fatalf("%v of %v", mask, ranks)
		}
	}
}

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
		if !evenlySpread(84, func() string { return randomSubset(random, 9, k).String() }) {
			t.Errorf("the subsets of %d in 9 are not uniform", k)
		}
	}
	if !evenlySpread(81, func() string {
		a, b := randomThirds(random, 4)
		return a.String() + b.String()
	}) {
		t.Error("the thirds are not uniform")
	}
	// The planted fault draws again, now and then, if the first place is taken.
	if evenlySpread(84, func() string {
		var mask bitvec.Vector
		for mask = randomSubset(random, 9, 3); mask.Bit(0) && random.IntN(4) == 0; {
			mask = randomSubset(random, 9, 3)
		}
		return mask.String()
	}) {
		t.Error("the test misses a bias")
	}
}
