package chain_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/chain"
	"example.com/ebit/protocols/internal/block/enumerator"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/sim"
)

func predict(text string, in protocols.Input) (protocols.Prediction, error) {
	pipeline, err := protocols.Parse(text)
	if err != nil {
		return protocols.Prediction{}, err
	}
	p, err := pipeline.Prepare(in)
	return p.Predict(), err
}

func Example() {
	p, _ := predict("chain:levels=XXXX,ZZZZ/14-6-4", protocols.Input{State: bell.Werner(0.9875)})
	fmt.Printf("%.3f pairs for each output, error %.1e, memory %d\n", 1/p.Yield, enumerator.Infidelity(p.Output), p.Memory)
	// Output: 4.923 pairs for each output, error 1.6e-14, memory 30
}

// The sequences and their limits are those of Pattison et al.; see docs/reference/interconnects.md.
func TestMemory(t *testing.T) {
	for text, want := range map[string]int{
		"code:checks=five-qubit+code:checks=6-4-2":           10,
		"code:checks=XXXX,ZZZZ+code:checks=14-6-4":           30,
		"chain:levels=6-4-2/24-14-4":                         98,
		"dejmps:rounds=3+code:checks=17-11-3+code:checks=ZZ": 31,
		"code:checks=XXXX,ZZZZ:rounds=2+pump:rounds=5":       14,
		"bbpssw+variable-hashing:block=99:error=1e-9":        100,
		"code:checks=XXXX,ZZZZ+expedient":                    8,
		"recurrence:rounds=0":                                1,
		"dejmps+adaptive":                                    0,
	} {
		if p, err := predict(text, protocols.Input{State: bell.Werner(0.99)}); err != nil || p.Memory != want {
			t.Errorf("%s: the memory is %d (%v), want %d", text, p.Memory, err, want)
		}
	}
}

// sigmas returns how far a run's infidelity and yield are from the formula's.
func sigmas(t *testing.T, c sim.Config) (infidelity, yield float64) {
	t.Helper()
	r, err := sim.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return (r.OutputInfidelity.Mean - enumerator.Infidelity(r.AsymptoticOutput)) / r.OutputInfidelity.StdErr, (r.Yield.Mean - r.AsymptoticYield) / r.Yield.StdErr
}

// Each of the 12 comparisons at 4.5 σ fails by chance less than once in 10^4.
func TestRunsAgreeWithTheFormula(t *testing.T) {
	noise := protocols.Noise{Gate: 0.003, Readout: 0.01}
	waiting := protocols.Noise{Gate: 0.002, T1: 1, T2: 0.1, RoundTime: 1e-3, Unequal: true, Bob: stage.Side{Readout: 0.01, Memory: 0.002}}
	for _, c := range []sim.Config{
		{Protocol: "chain:levels=ZZ/XXXXXX,ZZZZZZ@XZY/ZZZ", State: bell.State{I: 0.1, X: 0.05, Y: 0.8, Z: 0.05}},
		{Protocol: "chain:levels=XXXX,ZZZZ/five-qubit@ZXY@early", State: bell.Werner(0.75)},
		{Protocol: "chain:levels=ZZIII,IIZZI,XXXXI@early/ZZI,IZZ@early", State: bell.Werner(0.9), Noise: noise},
		{Protocol: "chain:levels=XXXX,ZZZZ/double-selection@YXZ", State: bell.Werner(0.9), Noise: waiting},
		{Protocol: "chain:levels=ZZIIIIII,IZZIIIII,IIZZIIII,IIIZZIII,IIIIZZII,IIIIIZZI,IIIIIIZZ@early", State: bell.Werner(0.9)},
		{Protocol: "code:checks=20-13-3", State: bell.Werner(0.95), Noise: waiting},
	} {
		c.Pairs, c.Trials, c.Seed = 1<<17, 40, 1
		if infidelity, yield := sigmas(t, c); !(math.Abs(infidelity) < 4.5 && math.Abs(yield) < 4.5) {
			t.Errorf("%s: the infidelity is off by %.1f σ, and the yield by %.1f σ", c.Protocol, infidelity, yield)
		}
	}
}

// With few pairs, a shuffle often puts two outputs of one block into one block of the
// next level. That is the fault that lanes prevent, and the test sees it.
func TestLanesKeepTheErrorExactAtAnySize(t *testing.T) {
	c := sim.Config{Protocol: "chain:levels=XXXXXX,ZZZZZZ/XXXX,ZZZZ", State: bell.Werner(0.95), Pairs: 36, Trials: 40000, Seed: 1}
	if off, _ := sigmas(t, c); !(math.Abs(off) < 4) {
		t.Errorf("the chain is off by %.1f σ", off)
	}
	c.Protocol = "code:checks=XXXXXX,ZZZZZZ+code:checks=XXXX,ZZZZ"
	if off, _ := sigmas(t, c); !(off > 6) {
		t.Errorf("shuffled outputs are off by only %.1f σ", off)
	}
}

func TestAnyNumberOfPairsRunsOnEveryBackend(t *testing.T) {
	for pairs := 1; pairs < 120; pairs += 7 {
		c := sim.Config{Protocol: "chain:levels=XXXX,ZZZZ/five-qubit@early/ZZZ+dejmps:rounds=0", State: bell.Werner(0.95), Pairs: pairs, Trials: 3, Seed: 2}
		frame, err := sim.Run(t.Context(), c)
		c.Backend = sim.Tableau
		tableau, errTableau := sim.Run(t.Context(), c)
		if err != nil || errTableau != nil || frame.Delivered != tableau.Delivered || frame.OutputState != tableau.OutputState {
			t.Errorf("%d pairs: %v pairs (%v) on frames, and %v (%v) on the tableau", pairs, frame.Delivered, err, tableau.Delivered, errTableau)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	in := protocols.Input{State: bell.Werner(0.99), Noise: protocols.Noise{Gate: 1e-4, Memory: 1e-3}}
	for levels, want := range map[string]string{
		"ZZ/":                            "level 2: check 1 is empty",
		"ZZ/XZ,ZZ":                       "level 2: check 1 (XZ) and check 2 (ZZ) anticommute",
		"ZZ@XXZ":                         "@XXZ: a code may have one rotation",
		"ZZ@XZY@ZYX":                     "@ZYX",
		"17-1-7@early":                   "at most 12 checks",
		"five-qubit@early":               "no formula under memory noise",
		"42-22-6/ZZ":                     "level 1 has too many checks",
		"40-30-4/40-30-4/40-30-4":        "more than 4096",
		strings.Repeat("ZZ/", 64) + "ZZ": "at most 64 levels",
	} {
		if _, err := predict("chain:levels="+levels, in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", levels, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("zz@xzy/ five-qubit @EARLY@zxy/-XXXX,+zz__/17-9-4")
	f.Add("none")
	f.Fuzz(func(t *testing.T, text string) {
		if levels, err := chain.Parse(text); err == nil {
			if again, err := chain.Parse(chain.Spell(levels)); err != nil || chain.Spell(again) != chain.Spell(levels) {
				t.Errorf("%q is spelled %s, which gives %v", text, chain.Spell(levels), err)
			}
		}
	})
}
