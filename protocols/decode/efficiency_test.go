package decode_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/decode"
	"example.com/ebit/tableau/bitvec"
)

// costs are means over strings, of Learn and then Confirm with a budget of 2^-20.
type costs struct {
	information, checks, rounds, weight float64
}

// closingChecks is what Confirm asks of a clean register with that budget.
const closingChecks = 21

func (c costs) efficiency() float64 { return c.checks / c.information }

// measure decodes strings that come from draw, with their information and prior.
func measure(tb testing.TB, strings int, draw func(seed uint64) (bitvec.Vector, float64, protocols.Prior)) (mean costs) {
	tb.Helper()
	var b bench
	d := decode.New()
	for seed := range uint64(strings) {
		x, information, prior := draw(seed)
		trial, r := b.start(x, bitvec.New(x.Len()), seed, 0x1p-20)
		if err := breed(d, trial, r, prior); err != nil || !b.clean(tb, r) {
			tb.Fatalf("seed %d: errors are left, and the error is %v", seed, err)
		}
		mean.information += information / float64(strings)
		mean.checks += float64(b.checks) / float64(strings)
		mean.rounds += float64(b.rounds) / float64(strings)
		mean.weight += float64(b.weight) / float64(strings)
	}
	return mean
}

// measureAlike decodes strings of n bits that are each 1 with chance p.
func measureAlike(tb testing.TB, strings, n int, p float64) costs {
	tb.Helper()
	return measure(tb, strings, func(seed uint64) (bitvec.Vector, float64, protocols.Prior) {
		x := sample(tb, n, p, seed)
		ones := float64(x.Count())
		return x, -ones*math.Log2(p) - (float64(n)-ones)*math.Log2(1-p), protocols.Prior{All: p}
	})
}

var tablePriors = []float64{0.01, 0.03, 0.1, 0.2, 0.3, 0.4}

// TestEfficiency holds each cell to a ceiling. No decoder can average under 1.
func TestEfficiency(t *testing.T) {
	for _, row := range []struct {
		n, strings int
		ceilings   []float64
	}{
		{1 << 13, 512, []float64{1.067, 1.047, 1.037, 1.025, 1.018, 1.008}},
		{1 << 16, 32, []float64{1.032, 1.021, 1.014, 1.009, 1.006, 1.003}},
		{1 << 20, 16, []float64{1.009, 1.006, 1.003, 1.002, 1.002, 1.001}},
	} {
		for i, p := range tablePriors {
			c := measureAlike(t, row.strings, row.n, p)
			if f := c.efficiency(); f < 1 || f > row.ceilings[i] {
				t.Errorf("n = %d, p = %g: f = %.4f, want 1 to %g", row.n, p, f, row.ceilings[i])
			}
			// Confirm's random checks have a weight of n each.
			if weight := c.weight/float64(row.n) - closingChecks; weight > 10 {
				t.Errorf("n = %d, p = %g: the other checks weigh %.1f n", row.n, p, weight)
			}
		}
	}
}

func TestEfficiencyWithMixedPriors(t *testing.T) {
	for n, ceiling := range map[int]float64{1 << 10: 1.12, 1 << 13: 1.03, 1 << 17: 1.01} {
		c := measure(t, max(4, 1<<17/n), func(seed uint64) (bitvec.Vector, float64, protocols.Prior) {
			coins := rand.New(rand.NewPCG(seed, 0))
			each := mixedPriors(n, coins)
			x, information := sampleEach(each, coins)
			return x, information, protocols.Prior{Each: each}
		})
		t.Logf("n = %d: f = %.4f in %.0f rounds", n, c.efficiency(), c.rounds)
		if f := c.efficiency(); f < 1 || f > ceiling {
			t.Errorf("n = %d: f = %.4f, want 1 to %g", n, f, ceiling)
		}
	}
}

func TestOverheadFitsTheWaste(t *testing.T) {
	d := decode.New()
	if got := d.Overhead(0); got != 0 {
		t.Errorf("Overhead(0) = %g", got)
	}
	for n := 1 << 6; n <= 1<<18; n <<= 2 {
		for _, p := range []float64{0.03, 0.1, 0.3} {
			c := measureAlike(t, max(8, min(400, 1<<18/n)), n, p)
			waste, model := c.checks-closingChecks-c.information, d.Overhead(c.information)
			t.Logf("n = %d, p = %g: waste %.1f, model %.1f", n, p, waste, model)
			if waste > 2.5*model || waste < model/2.5 {
				t.Errorf("n = %d, p = %g: the waste is %.1f checks, and the model says %.1f", n, p, waste, model)
			}
		}
	}
}

// BenchmarkEfficiency makes the table of docs/methods/decoder.md. Its strings are fixed.
func BenchmarkEfficiency(b *testing.B) {
	for _, log := range []int{10, 13, 16, 20, 24} {
		for _, p := range tablePriors {
			b.Run(fmt.Sprintf("n=2^%d/p=%g", log, p), func(b *testing.B) {
				var c costs
				for b.Loop() {
					c = measureAlike(b, max(4, min(1024, 1<<(25-log))), 1<<log, p)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(c.efficiency()-1, "f-1")
				b.ReportMetric(c.checks-c.information, "extra-checks")
				b.ReportMetric(c.rounds, "rounds")
			})
		}
	}
}

// BenchmarkLearn includes the time that the frame lab takes to answer.
func BenchmarkLearn(b *testing.B) {
	for _, log := range []int{8, 12, 16, 20, 24} {
		n, coins := 1<<log, rand.New(rand.NewPCG(1, 0))
		for _, name := range []string{"p=0.01", "p=0.1", "p=0.3", "mixed"} {
			b.Run(fmt.Sprintf("n=2^%d/%s", log, name), func(b *testing.B) {
				var prior protocols.Prior
				var x bitvec.Vector
				if _, err := fmt.Sscanf(name, "p=%g", &prior.All); err == nil {
					x = sample(b, n, prior.All, 1)
				} else {
					prior.Each = mixedPriors(n, coins)
					x, _ = sampleEach(prior.Each, coins)
				}
				var lab bench
				d, z := decode.New(), bitvec.New(n)
				b.ReportAllocs()
				for b.Loop() {
					r := lab.Load(x, z)
					if _, err := d.Learn(&protocols.Trial{Lab: &lab.Frame, Coins: coins}, r, prior); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(n), "ns/bit")
			})
		}
	}
}
