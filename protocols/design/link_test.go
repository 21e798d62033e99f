package design_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/design"
	"example.com/ebit/sim"
)

var long = os.Getenv("EBIT_LONG") != ""

func cheapest(t *testing.T, in protocols.Input, o design.Options) (design.Choice, design.Design) {
	t.Helper()
	found, err := design.Cheapest(t.Context(), in, o)
	if err != nil {
		t.Fatal(err)
	}
	d, missed := found.Best()
	if missed || d.WorstInfidelity > in.TargetInfidelity || d.Memory > o.Memory {
		t.Fatalf("%+v, %+v: got %+v", in, o, d)
	}
	return found, d
}

// confirm counts a design on a link. The band of 4.5 standard errors is passed once in 10⁵,
// and the figures of the same protocol with no wait for pairs are far outside it.
func confirm(t *testing.T, in protocols.Input, d design.Design, pairs int) sim.Result {
	t.Helper()
	r, err := sim.Run(t.Context(), sim.Config{Protocol: d.Protocol, State: in.State, Noise: in.Noise, Pairs: pairs, Trials: 20, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	counted := r.OutputInfidelity
	if math.Abs(counted.Mean-d.Infidelity) > 4.5*counted.StdErr || math.Abs(r.Rate.Mean-d.Rate) > 4.5*r.Rate.StdErr+0.002*d.Rate {
		t.Errorf("counted %+v and %+v, but the design is %+v", counted, r.Rate, d)
	}
	return r
}

// With EBIT_LONG=1 and -v, this prints a table of the rates.
func TestRatesOnALink(t *testing.T) {
	for i, row := range []struct {
		fidelity, gate, t2, pairRate, roundTime float64
		memory                                  int
		target, least                           float64
	}{
		{0.92, 0.005, 1, 100, 100e-6, 8, 0.01, 14.5},
		{0.9, 0.005, 0.5, 100, 100e-6, 4, 0.02, 15.4},
		{0.9, 0.001, 1, 1000, 250e-6, 4, 0.004, 113},
		{0.95, 0.001, 10, 250, 10e-6, 3, 0.002, 33},
		{0.8, 0.005, 0.1, 10000, 50e-6, 5, 0.02, 360},
	} {
		o, pairs := design.Options{Memory: row.memory}, 1<<20
		if !long {
			if o.Effort, pairs = 0.1, 1<<16; i != 1 {
				continue
			}
		}
		noise := protocols.Noise{Gate: row.gate, T2: row.t2, PairRate: row.pairRate, RoundTime: row.roundTime}
		in := protocols.Input{State: bell.Werner(row.fidelity), Noise: noise, TargetInfidelity: row.target}
		_, d := cheapest(t, in, o)
		if d.Rate < row.least {
			t.Errorf("%+v: got %+v", row, d)
		}
		if r := confirm(t, in, d, pairs); long {
			fmt.Printf("| %v | %v | %v s | %v Hz | %.0f µs | %d | %v | %.4g | %.2e | %s | %.2e ± %.0e | %s\n", row.fidelity, row.gate, row.t2, row.pairRate, row.roundTime*1e6,
				row.memory, row.target, d.Rate, d.Infidelity, r.RateText(), r.OutputInfidelity.Mean, r.OutputInfidelity.StdErr, d.Protocol)
		}
	}
}

func TestPoorPairsAreDistilledInANest(t *testing.T) {
	noise := protocols.Noise{Gate: 0.001, T1: 20, T2: 5, PairRate: 5000, Distance: 10e3}
	in := protocols.Input{State: bell.State{I: 0.1, X: 0.08, Y: 0.72, Z: 0.1}, Noise: noise, TargetInfidelity: 0.02}
	_, d := cheapest(t, in, design.Options{Memory: 5, Effort: 0.2})
	if !strings.Contains(d.Protocol, "+") {
		t.Errorf("got %+v", d)
	}
	confirm(t, in, d, 1<<17)
}

func TestNoRivalBeatsTheFrontOfALink(t *testing.T) {
	in := protocols.Input{State: bell.Werner(0.88), Noise: protocols.Noise{Gate: 0.003, T2: 2, PairRate: 400, RoundTime: 2e-4}}
	found, err := design.Find(t.Context(), in, design.Options{Memory: 3, Effort: 0.15})
	if err != nil {
		t.Fatal(err)
	}
	for i, d := range found.Designs[1:] {
		if before := found.Designs[i]; d.Rate >= before.Rate || d.Infidelity >= before.Infidelity {
			t.Fatalf("%+v follows %+v", d, before)
		}
	}
	for _, r := range design.Rivals(in, 3) {
		best := 1.0
		for _, d := range found.Designs {
			if d.Rate >= r.Rate*(1-1e-9) {
				best = d.Infidelity
			}
		}
		if best > r.Infidelity*1.001 {
			t.Errorf("%+v beats the front's %v", r, best)
		}
	}
}
