package sim_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

func noisyInput(fidelity float64, pairs int, noise protocols.Noise) sim.Config {
	return sim.Config{Protocol: "best", State: bell.Werner(fidelity), Pairs: pairs, Noise: noise, NoiseIn: protocols.NoiseAll, Seed: 1}
}

func counted(t *testing.T, c sim.Config, trials int) sim.Result {
	t.Helper()
	c.Trials = trials
	r, err := sim.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// In each case the estimates take a protocol that yields far less. Each floor is at least three
// standard errors from either yield: a false alarm for one seed in 200.
func TestCountsOverruleTheEstimates(t *testing.T) {
	with := func(c sim.Config, change func(*sim.Config)) sim.Config {
		change(&c)
		return c
	}
	gates := noisyInput(0.98, 3001, protocols.Noise{Gate: 1e-3})
	for _, c := range []struct {
		config sim.Config
		trials int
		floor  float64
	}{
		{gates, 40, 0.24}, // for 0.18
		{sim.Config{Protocol: "best", State: bell.State{I: 0.915, X: 0.025, Y: 0.019, Z: 0.041}, Pairs: 106}, 2000, 0.305}, // for 0.27
		{with(gates, func(c *sim.Config) { c.Protocol = "four-pair" }), 20, 0.24},                                          // for 0
		{with(noisyInput(0.97, 3001, protocols.Noise{Readout: 3e-3}), func(c *sim.Config) { c.MaxRounds = 6 }), 20, 0.6},   // for 0.52
		{noisyInput(0.85, 10000, protocols.Noise{Gate: 1e-4}), 20, 0.17},                                                   // for 0.13
	} {
		if r := counted(t, c.config, c.trials); r.Yield.Mean < c.floor {
			t.Errorf("%s on %d pairs yields %+v. %s", c.config.Protocol, r.Pairs, r.Yield, r.Notes)
		}
	}
	// The estimates take the adaptive protocol, with 0.53 for 0.60.
	few := counted(t, noisyInput(0.97, 64, protocols.Noise{}), 1)
	if !strings.Contains(few.Notes, "The best is variable-hashing") {
		t.Error(few.Notes)
	}
}

func TestBestNamesWhatBeatsItInYieldAndInfidelity(t *testing.T) {
	notes := counted(t, noisyInput(0.98, 3001, protocols.Noise{Gate: 1e-3}), 1).Notes
	if !strings.Contains(notes, "- 0.63 at 0.0059 (exact): code:checks=XXXXXXXX,ZZZZZZZZ\n") || strings.Contains(notes, "this one") {
		t.Error(notes)
	}
}

func TestAChoiceIsTheSameForAnyRun(t *testing.T) {
	t.Setenv("EBIT_NO_MEMOS", "1")
	var want string
	for i, c := range []sim.Config{{Seed: 1, Workers: 1}, {Seed: 2, Workers: 5, Trials: 9}, {Backend: sim.Tableau}} {
		c.Protocol, c.State, c.Pairs = "recurrence:rounds=auto+adaptive:q=auto", bell.Werner(0.8), 300
		var done []float64
		c.Choosing = func(share float64) { done = append(done, share) }
		p, err := sim.Choose(t.Context(), c)
		if err != nil || len(done) == 0 {
			t.Fatal(err, done)
		}
		if got := fmt.Sprint(p, done[len(done)-1]); i == 0 {
			want = got
		} else if got != want {
			t.Errorf("the choice and its work are %s, and were %s", got, want)
		}
	}
}

// A callCounter breeds, and counts its calls.
type callCounter struct {
	protocols.Protocol
	calls *atomic.Int64
}

func (c callCounter) Run(t *protocols.Trial, r protocols.Register) (protocols.Register, error) {
	c.calls.Add(1)
	return c.Protocol.Run(t, r)
}

func TestNoPilotWhereItHasNoPlace(t *testing.T) {
	breeding, err := sim.Choose(t.Context(), sim.Config{Protocol: "breeding", State: bell.Werner(0.9)})
	if err != nil {
		t.Fatal(err)
	}
	own := callCounter{breeding, new(atomic.Int64)}
	for _, c := range []sim.Config{
		{Protocol: "recurrence:rounds=auto", Stage: own, Pairs: 100},
		{Protocol: "recurrence:rounds=auto+breeding", Pairs: 1 << 14}, // a clear winner
		{Protocol: "dejmps", Target: 0.99, Pairs: 100},
	} {
		c.State, c.Choosing = bell.Werner(0.9), func(float64) { t.Errorf("%s has a pilot", c.Protocol) }
		counted(t, c, 3)
	}
	if calls := own.calls.Load(); calls != 3 {
		t.Errorf("3 trials call the user's stage %d times", calls)
	}
}

func TestAPilotEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := sim.Config{Protocol: "adaptive:q=auto", State: bell.Werner(0.91), Pairs: 200, Choosing: func(float64) { cancel() }}
	if _, err := sim.PrepareContext(ctx, c); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
