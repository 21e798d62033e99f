package bench

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/design"
	"example.com/ebit/sim"
)

var (
	monotonyInputs = flag.Int("monotony.inputs", 24, "the random inputs of BenchmarkMonotony")
	monotonyFirst  = flag.Int("monotony.first", 0, "the number of the first, so that processes can share the work")
	monotonySeed   = flag.Uint64("monotony.seed", 1, "the seed that draws them")
)

// A demand is what design is asked for.
type demand struct {
	sim.Config
	memory int
}

// An easing makes a demand a little easier. A large step would hide a poor search.
type easing struct {
	name  string
	apply func(*demand)
}

// BenchmarkMonotony draws demands with a cap on rounds, and eases each in four steps. It gives
// the most by which a design is dearer than that for a harder demand, whose target is 1%. It
// prints a line for each design.
func BenchmarkMonotony(b *testing.B) {
	for b.Loop() {
		worst := 0.0
		for i := *monotonyFirst; i < *monotonyFirst+*monotonyInputs; i++ {
			rng := rand.New(rand.NewPCG(*monotonySeed, uint64(i)))
			d, least := randomDemand(rng, i), math.Inf(1)
			for _, e := range randomEasings(rng) {
				e.apply(&d)
				start := ownCPUTime(b)
				cost, kind := costOf(b, d)
				verdict := "holds"
				if cost > least {
					if worst = max(worst, cost/least-1); cost > 1.01*least {
						verdict = fmt.Sprintf("DEARER by %.1f%%", 100*(cost/least-1))
					}
				}
				least = min(least, cost)
				fmt.Printf("%3d %-7s %s: %.5g by %s in %.1f s; --memory=%d %s\n", i, e.name, verdict, cost, kind, (ownCPUTime(b) - start).Seconds(), d.memory, flagsOf(d.Config))
			}
		}
		b.ReportMetric(100*worst, "%worst")
	}
	b.ReportMetric(0, "ns/op")
}

// randomDemand draws in turn a tiny error in a large memory and in a small one, noisy gates, and a link.
func randomDemand(rng *rand.Rand, number int) (d demand) {
	errors := logUniform(rng, 0.01, 0.15)
	w := [3]float64{logUniform(rng, 0.3, 1), logUniform(rng, 0.3, 1), logUniform(rng, 0.3, 2)}
	each := errors / (w[0] + w[1] + w[2])
	s := bell.State{X: short(each * w[0]), Y: short(each * w[1]), Z: short(each * w[2])}
	s.I = 1 - s.X - s.Y - s.Z
	d.State, d.MaxRounds, d.memory, d.TargetInfidelity = s, 3+rng.IntN(4), 3+rng.IntN(5), short(errors/logUniform(rng, 3, 15))
	switch target := d.TargetInfidelity; number % 4 {
	case 0:
		d.TargetInfidelity, d.memory = short(logUniform(rng, 1e-13, 1e-5)), int(logUniform(rng, 12, 100))
	case 1:
		d.TargetInfidelity, d.memory = short(logUniform(rng, 1e-10, 1e-3)), 4+rng.IntN(8)
	case 2:
		d.Noise.Gate = short(target / logUniform(rng, 3, 30))
	case 3:
		d.Noise = protocols.Noise{
			Gate: short(target / logUniform(rng, 5, 30)), T2: 1,
			PairRate: short(logUniform(rng, 2, 50) / target), RoundTime: short(logUniform(rng, 1e-5, 1e-4)),
		}
	}
	return d
}

// randomEasings begins with none. The cap is raised before it is lifted, and the others come at any place.
func randomEasings(rng *rand.Rand) []easing {
	steps := []easing{{"rounds", func(d *demand) { d.MaxRounds++ }}, {"no cap", func(d *demand) { d.MaxRounds = 0 }}}
	for _, e := range []easing{
		{"memory", func(d *demand) { d.memory += 1 + d.memory/10 }},
		{"target", func(d *demand) { d.TargetInfidelity = short(1.1 * d.TargetInfidelity) }},
	} {
		steps = slices.Insert(steps, rng.IntN(len(steps)+1), e)
	}
	return slices.Insert(steps, 0, easing{"first", func(*demand) {}})
}

// costOf returns the raw pairs or the seconds for each output of the design, which are infinite if it misses the target.
func costOf(b *testing.B, d demand) (cost float64, kind string) {
	found, err := design.Cheapest(b.Context(), d.Input(), design.Options{Memory: d.memory})
	if err != nil {
		b.Fatal(flagsOf(d.Config), ": ", err)
	}
	best, missed := found.Best()
	if kind = fmt.Sprintf("a chain in %d", best.Memory); found.Chain == nil {
		kind = fmt.Sprintf("a circuit %d → %d in %d", best.RawPairs, best.Outputs, best.Memory)
	}
	switch {
	case missed:
		return math.Inf(1), kind
	case best.Rate > 0:
		return 1 / best.Rate, kind
	}
	return best.PairsPerOutput, kind
}
