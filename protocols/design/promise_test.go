package design_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/design"
)

// worstOutput returns what ebit formula would say of a protocol's worst output, with each
// error of a state that is nearest to Φ+ raised by a share of its infidelity.
func worstOutput(t *testing.T, protocol string, in protocols.Input, x, y, z float64) float64 {
	t.Helper()
	s, all := &in.State, 1-in.State.I
	s.X, s.Y, s.Z, s.I, in.TargetInfidelity = s.X+x*all, s.Y+y*all, s.Z+z*all, s.I-(x+y+z)*all, 0
	pipeline, err := protocols.Parse(protocol)
	if err != nil {
		t.Fatal(err)
	}
	prepared, err := pipeline.Prepare(in)
	if err != nil || prepared.String() != protocol {
		t.Fatalf("%s becomes %v: %v", protocol, prepared, err)
	}
	p := prepared.Predict()
	return max(p.WorstInfidelity, p.Output.X+p.Output.Y+p.Output.Z)
}

func TestATargetHoldsAsFarAsItIsSaidToStretch(t *testing.T) {
	const tolerance = 0.15
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		in     protocols.Input
		memory int
	}{
		{protocols.Input{State: bell.State{I: 0.97, Z: 0.03}, TargetInfidelity: 1e-9}, 9},
		{protocols.Input{State: bell.Werner(0.985), TargetInfidelity: 1e-7}, 80},
		{protocols.Input{State: bell.Werner(0.93), Noise: protocols.Noise{Gate: 0.002, Memory: 1e-4}, TargetInfidelity: 0.02}, 4},
		{protocols.Input{State: bell.Werner(0.94), Noise: protocols.Noise{T2: 1, PairRate: 500}, TargetInfidelity: 0.01}, 3},
	} {
		_, d := cheapest(t, c.in, design.Options{Memory: c.memory, Tolerance: tolerance, Effort: 0.02})
		s, err := design.StretchOf(t.Context(), d.Protocol, c.in, tolerance)
		if err != nil || s.Tolerance < tolerance || s.WithinTolerance > c.in.TargetInfidelity {
			t.Fatalf("%+v stretches to %+v: %v", d, s, err)
		}
		for range 12 {
			draw := func() float64 { return s.Tolerance * min(1, 1.5*rng.Float64()) }
			if worst := worstOutput(t, d.Protocol, c.in, draw(), draw(), draw()); worst > c.in.TargetInfidelity {
				t.Errorf("%+v has %v within %+v", d, worst, s)
			}
		}
		if beyond := 1.15 * s.Tolerance; worstOutput(t, d.Protocol, c.in, beyond, beyond, beyond) <= c.in.TargetInfidelity {
			t.Errorf("%+v stretches further than %+v", d, s)
		}
	}
}

func TestSeveralOutputsMayWinAndEachMeetsTheTarget(t *testing.T) {
	in := protocols.Input{State: bell.Werner(0.97), Noise: protocols.Noise{Gate: 0.001, Memory: 1e-4}, TargetInfidelity: 0.007}
	_, free := cheapest(t, in, design.Options{Memory: 4, Effort: 0.1})
	narrowed, one := cheapest(t, in, design.Options{Memory: 4, Outputs: 1, Effort: 0.1})
	if free.Outputs < 2 || one.Outputs != 1 || narrowed.Cheaper == nil || *narrowed.Cheaper != free {
		t.Errorf("any number of outputs gives %+v, and one gives %+v beside %+v", free, one, narrowed.Cheaper)
	}
}

// A walk keeps its number of circuits, so the search must try each for every number of outputs.
func TestManyOutputsAreTriedWithoutANest(t *testing.T) {
	link := protocols.Input{
		State: bell.State{I: 0.9867, X: 0.005, Y: 0.0024, Z: 0.0059}, TargetInfidelity: 0.0018,
		Noise: protocols.Noise{Gate: 0.00018, T2: 1, RoundTime: 77e-6, PairRate: 18000},
	}
	_, free := cheapest(t, link, design.Options{Memory: 6, CircuitOnly: true, Effort: 0.3})
	if free.Outputs != 4 || free.RawPairs != 6 {
		t.Errorf("a cap of 3 rounds gets 4 pairs from 6, and no cap %+v", free)
	}
}

func TestNestsKeepToACap(t *testing.T) {
	in := protocols.Input{State: bell.Werner(0.9), TargetInfidelity: 1e-4, MaxRounds: 4}
	_, d := cheapest(t, in, design.Options{Memory: 5, CircuitOnly: true, Effort: 0.1})
	if d.Before == "" || strings.Count(d.Protocol, ",M") > in.MaxRounds || worstOutput(t, d.Protocol, in, 0, 0, 0) > in.TargetInfidelity {
		t.Errorf("got %+v", d)
	}
}
