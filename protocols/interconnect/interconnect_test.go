package interconnect_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/interconnect"
	"example.com/ebit/sim"
)

const tiny = 1e-12

var long = os.Getenv("EBIT_LONG") != ""

func near(a, b, share float64) bool { return math.Abs(a-b) <= share*math.Abs(b) }

func ExampleDesign() {
	found, _ := interconnect.Design(context.Background(), interconnect.Request{State: bell.Werner(0.9875), Memory: 10, TargetInfidelity: 1e-12})
	for _, l := range found.Levels {
		fmt.Println(l.Name)
	}
	fmt.Printf("%.2f pairs for each output\n", found.PairsPerOutput)
	// Output:
	// recurrence
	// recurrence
	// [[8,3,3]] code
	// 11.04 pairs for each output
}

// No run can count 1e-12, so the same code designs for errors that one can. The
// infidelity may pass its promise by 4 standard errors, and an exact one miss it by that:
// fewer than one false alarm in 500 for all the cases. With -v and EBIT_LONG=1, this
// prints the rows from which docs/methods/interconnects.md quotes.
func TestCountedErrorsKeepThePromise(t *testing.T) {
	const pairs = 1 << 18
	for _, c := range []struct {
		inputError, target float64
		memory, trials     int
		quick              bool
	}{
		{0.0525, 1e-3, 10, 20, true}, {0.0525, 1e-5, 10, 400, true}, {0.0525, 1e-7, 10, 60000, false},
		{0.0125, 1e-3, 30, 100, false}, {0.0125, 1e-5, 30, 2000, false}, {0.0125, 1e-7, 30, 30000, false},
		{0.0125, 1e-3, 100, 20, false}, {0.0125, 1e-5, 100, 150, false}, {0.0125, 1e-7, 100, 40, false},
	} {
		if !long && !c.quick {
			continue
		}
		t.Run(fmt.Sprintf("memory=%d/%.0e", c.memory, c.target), func(t *testing.T) {
			state := bell.Werner(1 - c.inputError)
			found, err := interconnect.Design(t.Context(), interconnect.Request{State: state, Memory: c.memory, TargetInfidelity: c.target})
			if err != nil || found.WorstInfidelity > c.target {
				t.Fatalf("%+v: got %+v, %v", c, found, err)
			}
			r, err := sim.Run(t.Context(), sim.Config{Protocol: found.Protocol, State: state, Pairs: pairs, Trials: c.trials, Seed: 1})
			counted := r.OutputInfidelity
			off := (counted.Mean - found.Infidelity) / counted.StdErr
			if err != nil || off > 4 || !found.Bound && off < -4 || !near(r.PairsPerOutput, found.PairsPerOutput, 0.01) {
				t.Errorf("%+v: counted %v and the cost %v (%v), but the design is %+v", c, counted, r.PairsPerOutput, err, found)
			}
			if long {
				fmt.Printf("| %.2f%% | %d | %.0e | %s%.2e | %.2e ± %.1e | %d of %.1e | %.4f | %.4f |\n", 100*c.inputError, c.memory, c.target, map[bool]string{true: "≤ "}[found.Bound], found.Infidelity,
					counted.Mean, counted.StdErr, counted.Count, float64(counted.Of), found.PairsPerOutput, r.PairsPerOutput)
			}
		})
	}
}

func TestAnyStateAndAnyNoise(t *testing.T) {
	waiting := protocols.Noise{Gate: 1e-4, T2: 1, RoundTime: 1e-5}
	for _, r := range []interconnect.Request{
		{State: bell.State{I: 0.02, X: 0.001, Y: 0.9, Z: 0.079}, Memory: 8, TargetInfidelity: 1e-15},
		{State: bell.State{I: 0.8, Z: 0.2}, Memory: 7, TargetInfidelity: 1e-9, MaxRounds: 3},
		{State: bell.Werner(0.55), Memory: 14, TargetInfidelity: 1e-6, Effort: 0.1},
		{State: bell.State{X: 1}, Memory: 1, TargetInfidelity: 1e-12},
		{State: bell.Werner(0.95), Noise: waiting, Memory: 6, TargetInfidelity: 1e-3, Effort: 0.1},
	} {
		found, err := interconnect.Design(t.Context(), r)
		if err != nil || found.OutOfReach || found.WorstInfidelity > r.TargetInfidelity || found.Memory > r.Memory || r.MaxRounds > 0 && len(found.Levels) > r.MaxRounds {
			t.Errorf("%+v: got %+v, %v", r, found, err)
		}
	}
}

// The last CNOT onto a check leaves 3 of its 15 faults unseen and harmful, on each side.
// A second check can catch some of those, but has a last CNOT of its own.
func TestNoiseSetsAFloor(t *testing.T) {
	const gate = 1e-3
	found, err := interconnect.Design(t.Context(), interconnect.Request{State: bell.Werner(0.95), Noise: protocols.Noise{Gate: gate}, Memory: 8, TargetInfidelity: tiny, Effort: 0.2})
	if err != nil || !found.OutOfReach || found.Floor != found.WorstInfidelity || found.Floor < 2*gate*2/15 || found.Floor > 2*gate*6/15 {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestAnInterruptedDesignIsStillTrue(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	found, err := interconnect.Design(ctx, interconnect.Request{State: bell.Werner(0.9), Memory: 100, TargetInfidelity: tiny})
	if err != nil || !found.OutOfReach || !near(found.Infidelity, 0.1, 1e-12) {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestBadRequests(t *testing.T) {
	good := bell.Werner(0.9)
	for want, r := range map[string]interconnect.Request{
		"not entangled":            {State: bell.Werner(0.5), Memory: 10, TargetInfidelity: tiny},
		"the memory is 0":          {State: good, TargetInfidelity: tiny},
		"target infidelity is NaN": {State: good, Memory: 10, TargetInfidelity: math.NaN()},
		"the effort is -1":         {State: good, Memory: 10, TargetInfidelity: tiny, Effort: -1},
		"weights sum":              {Memory: 10, TargetInfidelity: tiny},
	} {
		if _, err := interconnect.Design(t.Context(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// With no link, the cheapest chain here ends in a code of 16 checks, whose figures on a link are an estimate.
func TestAChainOnALinkHasExactFigures(t *testing.T) {
	if os.Getenv("EBIT_LONG") == "" {
		t.Skip("it takes seconds: set EBIT_LONG")
	}
	noise := protocols.Noise{T1: 1000, T2: 300, PairRate: 1e6}
	found, err := interconnect.Design(t.Context(), interconnect.Request{State: bell.Werner(0.95), Noise: noise, Memory: 37, TargetInfidelity: 3e-13, Effort: 0.01})
	if err != nil || found.OutOfReach || found.Approximate {
		t.Errorf("got %+v, %v", found, err)
	}
}
