package adaptive

import (
	"math/rand/v2"
	"testing"

	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/tableau/bitvec"
)

// TestRanksAreThoseOfTheBrackets follows the update rules (3) and (4) with
// explicit lists, and compares the ranks that the forest derives from its cuts.
func TestRanksAreThoseOfTheBrackets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 63, 64, 65, 129, 130, 255, 256, 1001} {
		f := &forest{levels: []level{{segments: n}}}
		for m := n / 2; m > 0 && len(f.levels) <= maxQ; m /= 2 {
			f.levels = append(f.levels, level{segments: m, cut: step.RandomSubset(random, m, m/3)})
		}
		var bracketOf []int // 0 is no bracket
		brackets := 0
		for j := len(f.levels) - 1; j >= 0; j-- {
			bracketOf = append(bracketOf, make([]int, f.rootCount(j))...)
			parities := step.RandomSubset(random, len(bracketOf), len(bracketOf)/2)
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
		mask := r.lowest(new(step.Masks), random, n, n/2)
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
