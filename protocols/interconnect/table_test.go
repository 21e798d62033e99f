package interconnect

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"os"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/catalog"
	"example.com/ebit/protocols/internal/block/chain"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/block/enumerator"
)

const tiny = 1e-12

var long = os.Getenv("EBIT_LONG") != ""

// A row has the cost of an error of 1e-12 in our rerun of the model and search of
// Pattison, Baranes, Bonilla Ataides, Lukin and Zhou, and the most that ours may cost.
type row struct {
	inputError      float64
	memory          int
	toBeat, toReach float64
}

var rows = []row{
	{0.0035, 10, 7.63, 7.65}, {0.0035, 30, 4.74, 4.36}, {0.0035, 50, 3.25, 3.00}, {0.0035, 100, 2.46, 1.97},
	{0.0125, 10, 18.78, 18.80}, {0.0125, 30, 6.23, 6.24}, {0.0125, 50, 6.23, 5.73}, {0.0125, 100, 4.44, 2.67},
	{0.0525, 10, 46.76, 46.81}, {0.0525, 30, 13.95, 12.84}, {0.0525, 50, 13.95, 12.84}, {0.0525, 100, 11.29, 6.78},
	{0.1025, 10, 86.96, 87.05}, {0.1025, 30, 27.57, 25.37}, {0.1025, 50, 26.04, 23.96}, {0.1025, 100, 22.74, 13.65},
	{0.1525, 10, 161.15, 161.32}, {0.1525, 30, 63.02, 57.99}, {0.1525, 50, 44.55, 40.99}, {0.1525, 100, 32.84, 19.71},
}

func (r row) request() Request {
	return Request{State: bell.Werner(1 - r.inputError), Memory: r.memory, TargetInfidelity: tiny, Effort: 1}
}

// With EBIT_LONG=1 and -v, this prints the rows from which docs/methods/interconnects.md quotes: the
// input error, the memory, their cost, that of our catalog by their accounting and by exact errors,
// ours, its share of theirs, and our levels.
func TestTable(t *testing.T) {
	for i, r := range rows {
		if !long && i != 0 {
			continue
		}
		t.Run(fmt.Sprintf("%v/memory=%d", r.inputError, r.memory), func(t *testing.T) {
			found, err := Design(t.Context(), r.request())
			if err != nil || found.OutOfReach || found.WorstInfidelity > tiny || found.Memory > r.memory || found.PairsPerOutput > min(r.toBeat, r.toReach) {
				t.Fatalf("%+v: got %+v, %v", r, found, err)
			}
			confirm(t, r.request().State, found)
			if long {
				var names []string
				for _, l := range found.Levels {
					names = append(names, strings.NewReplacer("recurrence", "R", " code", "", ", stops early", "*", "variable-length hashing", fmt.Sprint("hashing of ", l.Pairs)).Replace(l.Name))
				}
				fmt.Printf("| %.2f%% | %d | %.2f | %.2f | %.2f | **%.2f** | %.2f | %s |\n", 100*r.inputError, r.memory, r.toBeat,
					byDistance(r), plainChain(t, r), found.PairsPerOutput, found.PairsPerOutput/r.toBeat, strings.Join(names, " "))
			}
		})
	}
}

// confirm works a design's chain out again, each level by a method that the design did not use.
func confirm(t *testing.T, s bell.State, found Result) {
	t.Helper()
	text, _, _ := strings.Cut(found.Protocol, "+")
	spelled, isChain := strings.CutPrefix(text, "chain:levels=")
	if !isChain {
		return // package variable checks its bound in rational arithmetic
	}
	levels, _ := chain.Parse(spelled)
	for i, l := range levels {
		var sum [4]float64
		worst := 0.0
		for _, slot := range l.Code.Kept {
			method := inRationals
			if l.Code.Slots > 16 {
				method = bySyndromes
			}
			chances := method(l.Code, slot, s.Rotate(l.Rotation))
			for label, chance := range chances {
				sum[label] += chance / float64(len(l.Code.Kept))
			}
			worst = max(worst, enumerator.Infidelity(bell.FromWeights(chances)))
		}
		s = bell.FromWeights(sum)
		want := found.Levels[i]
		if !near(enumerator.Infidelity(s), want.Infidelity, 1e-9) || !near(sum[0]+sum[1]+sum[2]+sum[3], want.Success, 1e-9) ||
			i == len(found.Levels)-1 && !near(worst, found.WorstInfidelity, 1e-9) {
			t.Errorf("%s, level %d: the error is %g, and at worst %g, but the design says %+v", found.Protocol, i+1, enumerator.Infidelity(s), worst, found)
		}
	}
}

func near(a, b, share float64) bool { return math.Abs(a-b) <= share*math.Abs(b) }

// bySyndromes returns the chance that a block passes with each error on one slot, as a
// sum of positive terms.
func bySyndromes(c check.Code, slot int, s bell.State) (chances [4]float64) {
	all := c.Model(check.Faults{}, slot).Distribution(s, s)
	for label := range chances {
		chances[label] = all[label<<len(c.Measured)]
	}
	return chances
}

// inRationals returns the same by the Fourier transform of the record, with no rounding.
func inRationals(c check.Code, slot int, s bell.State) (chances [4]float64) {
	effects, checks := c.Effects(slot), len(c.Measured)
	var sums [4]big.Rat
	products := map[[16]int]*big.Rat{}
	for parity := range uint64(4) << checks {
		var kinds [16]int // the pairs, by which of their errors flip this parity
		for _, e := range effects {
			kind := 0
			for label, flips := range e {
				kind |= bits.OnesCount64(flips&parity) & 1 << label
			}
			kinds[kind]++
		}
		if products[kinds] == nil {
			products[kinds] = big.NewRat(1, 1)
			for kind, n := range kinds {
				var bias big.Rat
				for label, w := range s.Weights() {
					bias.Add(&bias, new(big.Rat).SetFloat64(w*float64(1-kind>>label&1*2)))
				}
				for range n {
					products[kinds].Mul(products[kinds], &bias)
				}
			}
		}
		for label := range sums {
			sign := big.NewRat(int64(1-bits.OnesCount64(parity>>checks&uint64(label))&1*2), 4<<checks)
			sums[label].Add(&sums[label], sign.Mul(sign, products[kinds]))
		}
	}
	for label := range sums {
		chances[label], _ = sums[label].Float64()
	}
	return chances
}

// repetitions are the codes that the published chains begin with.
var repetitions = []string{"ZZ", "ZZI,IZZ"}

// plainChain returns the cost with their kind of protocol, our catalog and exact errors.
func plainChain(t *testing.T, r row) float64 {
	d := newDesigner(t.Context(), r.request())
	names := repetitions
	for _, c := range catalog.Codes() {
		names = append(names, c.Name())
	}
	for _, name := range names {
		if l, _ := chain.ParseLevel(name); l.Code.Slots <= r.memory {
			p := d.newCandidate(l)
			d.candidates, p.early = append(d.candidates, p), nil
		}
	}
	d.search(3)
	d.search(r.memory)
	return d.best.cost()
}

// afterCode is their account of a code: a block passes if it has no error, and is bad
// if it has d or more.
func afterCode(c catalog.Code, inputError float64) (yield, blockError float64) {
	clean := math.Pow(1-inputError, float64(c.Pairs))
	for w, odds := 1, 1.0; w <= c.Pairs; w++ {
		if odds *= float64(c.Pairs-w+1) / float64(w) * inputError / (1 - inputError); w >= c.Distance {
			blockError += odds
		}
	}
	return clean * float64(c.Outputs) / float64(c.Pairs), blockError
}

// byDistance returns the cost with their kind of protocol, our catalog and their account.
func byDistance(r row) float64 {
	best := 2 * r.toBeat
	var codes func(cost, blockError float64, memory, lanes int)
	codes = func(cost, blockError float64, memory, lanes int) {
		if blockError/float64(lanes) < tiny {
			best = min(best, cost)
		}
		for _, c := range catalog.Codes() {
			needed := (c.Pairs-1)*lanes + memory
			if yield, after := afterCode(c, blockError); needed <= r.memory && after < blockError && cost/yield < best {
				codes(cost/yield, after, needed, lanes*c.Outputs)
			}
		}
	}
	var repeat func(cost float64, s bell.State, memory int)
	repeat = func(cost float64, s bell.State, memory int) {
		codes(cost, enumerator.Infidelity(s), memory, 1)
		for _, name := range repetitions {
			l, _ := chain.ParseLevel(name)
			for _, rotation := range []bell.Rotation{bell.Identity, bell.SwapXZ, bell.SwapYZ} {
				w := bySyndromes(l.Code, l.Code.Kept[0], s.Rotate(rotation))
				if next, needed := cost*float64(l.Code.Slots)/(w[0]+w[1]+w[2]+w[3]), memory+l.Code.Slots-1; next < best && needed <= r.memory {
					repeat(next, bell.FromWeights(w), needed)
				}
			}
		}
	}
	repeat(1, r.request().State, 1)
	return best
}

// At a memory of 10 the catalog has their codes, so their account must give their costs.
func TestTheirAccountGivesTheirCosts(t *testing.T) {
	for _, r := range rows {
		if r.memory == 10 && !near(byDistance(r), r.toBeat, 1e-3) {
			t.Errorf("%+v: got %v", r, byDistance(r))
		}
	}
}
