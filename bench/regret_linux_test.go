package bench

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

var (
	regretInputs = flag.Int("regret.inputs", 200, "the random inputs of BenchmarkRegret")
	regretFirst  = flag.Int("regret.first", 0, "the number of the first, so that processes can share the work")
	regretSeed   = flag.Uint64("regret.seed", 1, "the seed that draws them")
)

// BenchmarkRegret gives, over random inputs, the share in which "best" is within 3% or 0.004
// of every rival, and the most by which it is behind if that is over 0.004. The rivals are the
// stages that end in pure pairs, after 0 to 3 rounds of recurrence, and "best" itself with a
// lower cap or with no pool. The targets are 98% and 10%. It prints a line for each input.
func BenchmarkRegret(b *testing.B) {
	for b.Loop() {
		within, worst, slowest := 0, 0.0, time.Duration(0)
		for i := *regretFirst; i < *regretFirst+*regretInputs; i++ {
			start := ownCPUTime(b)
			rng := rand.New(rand.NewPCG(*regretSeed, uint64(i)))
			c := randomInput(rng)
			r := regretOn(b, c, rng)
			verdict := "BEHIND"
			if r.gap <= r.tolerance() {
				within, verdict = within+1, "within"
			}
			if r.gap > leastGap {
				worst = max(worst, r.gap/math.Abs(r.best+r.gap))
			}
			slowest = max(slowest, r.choice)
			fmt.Printf("%3d %s: best %.4f, and %+.4f ± %.4f by %s; %.1f s to choose, of %.1f; %s\n",
				i, verdict, r.best, r.gap, r.stdErr, r.rival, r.choice.Seconds(), (ownCPUTime(b) - start).Seconds(), flagsOf(c))
		}
		b.ReportMetric(100*float64(within)/float64(*regretInputs), "%within")
		b.ReportMetric(100*worst, "%worst")
		b.ReportMetric(slowest.Seconds(), "s/slowest-choice")
	}
	b.ReportMetric(0, "ns/op")
}

func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}

// short keeps two digits, so that an input can be typed.
func short(x float64) float64 {
	unit := math.Pow(10, 1-math.Floor(math.Log10(x)))
	return math.Round(x*unit) / unit
}

func randomInput(rng *rand.Rand) sim.Config {
	errors := logUniform(rng, 0.01, 0.3)
	w := [4]float64{0, 1, 1, 1}
	if rng.IntN(2) == 0 {
		w = [4]float64{0, rng.ExpFloat64(), rng.ExpFloat64(), rng.ExpFloat64()}
	}
	sum := w[1] + w[2] + w[3]
	s := bell.State{X: short(errors * w[1] / sum), Y: short(errors * w[2] / sum), Z: short(errors * w[3] / sum)}
	s.I = 1 - s.X - s.Y - s.Z
	c := sim.Config{Protocol: "best", State: s, Pairs: int(logUniform(rng, 30, 1<<16)), NoiseIn: protocols.NoiseAll, NoPool: rng.IntN(4) == 0}
	if rng.IntN(3) == 0 {
		c.MaxRounds = int(logUniform(rng, 1, 300))
	}
	if rng.IntN(2) == 0 {
		kinds := 1 + rng.IntN(7)
		for i, chance := range []*float64{&c.Noise.Gate, &c.Noise.Readout, &c.Noise.Memory} {
			if most := []float64{1e-3, 3e-3, 3e-4}[i]; kinds>>i&1 == 1 {
				*chance = short(logUniform(rng, most/300, most))
			}
		}
	}
	return c
}

// flagsOf returns what to type for an input.
func flagsOf(c sim.Config) string {
	var flags []string
	for _, s := range sim.Settings() {
		if text := s.Text(&c); s.Name != "protocol" && s.Compare(&c, &sim.Config{}) != 0 && text != s.Default {
			flags = append(flags, "--"+s.Name+"="+text)
		}
	}
	return strings.Join(flags, " ")
}

// A runner is a protocol with the yields of its trials so far. Those of one number have the same errors.
type runner struct {
	*sim.Simulation
	name   string
	yields map[int]float64
}

// mean returns the mean yield of the trials from one number up to another.
func (r *runner) mean(b *testing.B, from, to int) (mean float64) {
	for i := from; i < to; i++ {
		if _, known := r.yields[i]; !known {
			v, err := r.Trial(b.Context(), sim.TrialOptions{Index: i})
			if err != nil {
				b.Fatal(r.name, ": ", err)
			}
			r.yields[i] = float64(v.Delivered-v.AEM) / float64(r.Config().Pairs)
		}
		mean += r.yields[i] / float64(to-from)
	}
	return mean
}

// rivalsOf leaves out those that refuse the input, and the stages whose limit is below the given yield.
func rivalsOf(c sim.Config, rng *rand.Rand, yield float64) (all []*runner) {
	add := func(c sim.Config, name string) {
		s, err := sim.Prepare(c)
		if err == nil && (c.Protocol == "best" || s.Protocol().Predict().Yield > yield) {
			all = append(all, &runner{s, name, map[int]float64{}})
		}
	}
	for _, stage := range protocols.Stages() {
		for rounds := 0; stage.Pure && stage.Name != "best" && rounds <= 3 && math.Ldexp(c.UpperBound()+0.5*float64(rounds), -rounds) > yield; rounds++ {
			named := c
			named.Protocol = strings.TrimPrefix(fmt.Sprintf("recurrence:rounds=%d+%s", rounds, stage.Name), "recurrence:rounds=0+")
			add(named, named.Protocol)
		}
	}
	if c.MaxRounds != 1 {
		capped := c
		capped.MaxRounds = int(logUniform(rng, 1, float64(cmp.Or(c.MaxRounds, 300))))
		add(capped, fmt.Sprint("best --max-rounds ", capped.MaxRounds))
	}
	if !c.NoPool {
		c.NoPool = true
		add(c, "best --no-pool")
	}
	return all
}

// A regret is the gap by which the strongest rival is ahead of "best".
type regret struct {
	rival             string
	best, gap, stdErr float64
	choice            time.Duration // the CPU time that "best" took to choose
}

const leastGap = 0.004

func (r regret) tolerance() float64 { return max(0.03*(r.best+r.gap), leastGap) }

// regretOn picks the two strongest rivals by some trials, and measures them on others, since
// the highest of many means is too high. It goes on until the verdict is clear, or the trials run out.
func regretOn(b *testing.B, c sim.Config, rng *rand.Rand) regret {
	c.Seed = rng.Uint64()
	start := ownCPUTime(b)
	s, err := sim.Prepare(c)
	if err != nil {
		b.Fatal(flagsOf(c), ": ", err)
	}
	choice := ownCPUTime(b) - start
	best, few := &runner{s, "best", map[int]float64{}}, max(2, min(8, 4096/c.Pairs))
	if c.Pairs >= 1<<13 && c.Noise.Perfect() && c.MaxRounds == 0 && !c.NoPool {
		few = 1 // no trial is lost, and they differ by about 1%
	}
	rivals, used := rivalsOf(c, rng, 0.9*best.mean(b, 4*few, 8*few)), few
	for _, keep := range []int{5, 2} {
		slices.SortStableFunc(rivals, func(x, y *runner) int { return cmp.Compare(y.mean(b, 0, used), x.mean(b, 0, used)) })
		rivals, used = rivals[:min(len(rivals), keep)], 4*few
	}
	worst := regret{rival: "none", best: best.mean(b, used, 2*used), gap: math.Inf(-1)}
	for _, rival := range rivals {
		r := regret{rival: rival.name}
		for trials := 4 * few; ; trials *= 2 {
			r.best = best.mean(b, used, used+trials)
			r.gap = rival.mean(b, used, used+trials) - r.best
			squares := 0.0
			for i := used; i < used+trials; i++ {
				d := rival.yields[i] - best.yields[i] - r.gap
				squares += d * d
			}
			r.stdErr = math.Sqrt(squares / float64(trials*(trials-1)))
			if math.Abs(r.gap-r.tolerance()) > 2.5*r.stdErr || trials >= 1<<10 || trials*c.Pairs >= 1<<21 {
				break
			}
		}
		if r.gap > worst.gap {
			worst = r
		}
	}
	worst.choice = choice
	return worst
}
