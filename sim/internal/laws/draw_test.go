package laws

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"example.com/ebit/protocols"
	"example.com/ebit/sim"
)

var flagName = regexp.MustCompile(`--([a-z0-9-]+)`)

// heed adds the settings that a refusal speaks of, as a user would, and reports whether there are any.
func (t *tables) heed(rng *rand.Rand, in input, refusal error) (_ input, mended bool) {
	for _, named := range flagName.FindAllStringSubmatch(fmt.Sprint(refusal), -1) {
		for _, s := range t.settings {
			if s.Name == named[1] && !in.has(named[0]) {
				in, mended = in.with(s.Name, s.draw(rng)), true
			}
		}
	}
	return in, mended
}

// drawInput returns an input that has the row, if one is named.
func (t *tables) drawInput(rng *rand.Rand, row string) input {
	in := input{stages: t.drawPipeline(rng, row), settings: map[string]string{}}
	noisy := rng.IntN(5) < 3
	for _, s := range t.settings {
		chance := cmp.Or(chanceOfSetting[s.Name], 0.1)
		if s.Role == sim.Hardware && !noisy {
			chance /= 10
		}
		if row == "--"+s.Name || rng.Float64() < chance {
			in.settings[s.Name] = s.draw(rng)
		}
	}
	if in.has("--checked") { // two copies give one pair at most
		in.settings["filter-success"] = between(0.05, 0.5)(rng)
	}
	if in.has("--pair-rate") && !in.has("--t1") && !in.has("--t2") && rng.IntN(4) > 0 { // or no wait would matter
		name := pick(rng, []string{"t1", "t2", "t2"})
		in.settings[name] = t.settings[slices.IndexFunc(t.settings, func(s settingRow) bool { return s.Name == name })].draw(rng)
	}
	if rng.IntN(8) == 0 {
		in.spoil(rng, t)
	}
	return in.sized(rng)
}

// chanceOfSetting is 0.1 for a setting that is not listed.
var chanceOfSetting = map[string]float64{
	"state": 1, "pairs": 1, "seed": 1, "failure": 0.7, "max-rounds": 0.3, "decoder": 0.2, "no-pool": 0.15,
	"gate-noise": 0.6, "readout-noise": 0.3, "memory-noise": 0.3, "noise-in": 0.4, "partner": 0.2, "pair-rate": 0.25,
	"checked": 0.04, "backend": 0.02, "target-fidelity": 0.03, "target-infidelity": 0.03,
}

// chanceOfStage thins out the stages that take long to prepare. It is 1 for any other.
var chanceOfStage = map[string]float64{"best": 0.1}

// drawPipeline puts up to three stages in a row. Any may come first, since
// whether it ends in pure pairs may depend on its options.
func (t *tables) drawPipeline(rng *rand.Rand, row string) (stages [][]string) {
	name, option, _ := strings.Cut(row, ":")
	length := pick(rng, []int{1, 1, 1, 2, 2, 3})
	named := rng.IntN(length)
	for len(stages) < length {
		s := pick(rng, t.stages)
		if i := slices.IndexFunc(t.stages, func(s stageRow) bool { return s.Name == name }); i >= 0 && len(stages) == named {
			stages = append(stages, t.stages[i].draw(rng, option))
			continue
		}
		chance := cmp.Or(chanceOfStage[s.Name], 1)
		if s.Pure && len(stages) < length-1 && len(s.Options) == 0 {
			chance /= 20
		}
		if rng.Float64() < chance {
			stages = append(stages, s.draw(rng, ""))
		}
	}
	return stages
}

// draw returns the stage with some options, the named one among them.
func (s stageRow) draw(rng *rand.Rand, named string) []string {
	words := []string{s.Name}
	if len(s.required) > 0 {
		o := pick(rng, s.required)
		for _, other := range s.required {
			if other.name == named || other.name != "file" && o.name != named && rng.IntN(3) > 0 {
				o = other
			}
		}
		words = append(words, o.name+"="+o.draw(rng))
	}
	for _, o := range s.optional {
		if o.name == named || rng.IntN(3) > 0 {
			words = append(words, o.name+"="+o.draw(rng))
		}
	}
	return words
}

// spoil puts an edge in place of one value.
func (in input) spoil(rng *rand.Rand, t *tables) {
	if s := pick(rng, in.stages); len(s) > 1 && rng.IntN(3) == 0 {
		i := 1 + rng.IntN(len(s)-1)
		name, _, _ := strings.Cut(s[i], "=")
		s[i] = name + "=" + pick(rng, edges)
	} else if s := pick(rng, t.settings); s.Name != "name" { // the command line tidies a name, and the library does not
		in.settings[s.Name] = pick(rng, edges)
	}
}

// sized gives the input as many trials as take a few milliseconds. That is a guess
// from the input alone, since a case must not depend on the clock.
func (in input) sized(rng *rand.Rand) input {
	in.trials = 1
	c, err := in.read()
	if err != nil || c.Pairs < 1 {
		return in
	}
	if c.Backend == sim.Tableau {
		c.Pairs = min(c.Pairs, 1+rng.IntN(tableauPairs))
		return in.with("pairs", fmt.Sprint(c.Pairs)).withTrials(3)
	}
	if in.decodes() {
		if c.Pairs > 1<<10 && rng.IntN(8) > 0 {
			c.Pairs = c.Pairs%(1<<10) + 1
		}
		if boundedHashing.MatchString(in.protocol()) { // each block has a long search of its own
			c.Pairs = (c.Pairs-1)%(1<<11) + 1
			return in.with("pairs", fmt.Sprint(c.Pairs)).withTrials(max(2, 1000/(c.Pairs+25)))
		}
		return in.with("pairs", fmt.Sprint(c.Pairs)).withTrials(max(2, 2000/(c.Pairs+50)))
	}
	if in.has("piped-round") { // each call takes as long as thousands of pairs
		return in.withTrials(max(2, 100_000/(c.Pairs+2000)))
	}
	if in.has("hashing-rule") { // each small block has a search of its own
		return in.withTrials(max(2, 60_000/(c.Pairs+200)))
	}
	return in.withTrials(max(2, 600_000/(c.Pairs+400)))
}

var boundedHashing = regexp.MustCompile(`variable-hashing[^+]*:error=[0-9]`)

// tableauPairs is the most pairs that a case puts in a tableau.
const tableauPairs = 150

// decodes reports whether a stage has to find errors, which takes far longer than to select blocks.
func (in input) decodes() bool {
	return in.has("piped-breeding") || slices.ContainsFunc(protocols.Stages(), func(s protocols.StageInfo) bool { return s.Pure && in.has(s.Name) })
}

// costly makes one case in n rarer yet, if the input takes a search to prepare.
func (in input) costly(n int) int {
	if in.decodes() && (in.has("--no-pool") || in.has("best") || strings.Contains(in.protocol(), "=auto")) {
		return 10 * n
	}
	return n
}
