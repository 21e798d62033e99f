package anneal

import (
	"math"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/circuit"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/link"
	"example.com/ebit/protocols/stage"
)

// TestScoresOnALink follows walks, and compares the scorer's figures with those that
// package link gives for the written circuits.
func TestScoresOnALink(t *testing.T) {
	biased := bell.State{I: 0.88, X: 0.02, Y: 0.03, Z: 0.07}
	for i, given := range []stage.Input{
		{State: bell.Werner(0.9), Noise: stage.Noise{Gate: 0.005, T2: 0.5, RoundTime: 1e-4, PairRate: 100}},
		{State: biased, Noise: stage.Noise{Gate: 0.002, Readout: 0.01, Memory: 0.001, T1: 0.3, T2: 0.1, RoundTime: 2e-3, PairRate: 1000}},
		{State: bell.Werner(0.95), Partner: biased, Noise: stage.Noise{T1: 1, T2: 1, PairRate: 300}},
		{State: biased, Noise: stage.Noise{Readout: 0.02, RoundTime: 0.01, PairRate: 100}},
	} {
		for _, outputs := range [][]int{{1}, {3}, {1, 1}, {1, 1, 2}, {1, 4}} {
			model, l := circuit.ModelOf(contract.Of(given)), Link{Rate: given.Noise.PairRate, Round: given.Noise.RoundTime}
			l.T1, l.T2 = link.Raw(given.State, given.Noise).Fading()
			m := newHardware(model, 7, outputs[len(outputs)-1])
			m.setLink(l, model)
			m.byWorst, m.byChecks = true, true
			var levels []*candidate
			for _, n := range outputs {
				levels = append(levels, oneCheck(n))
			}
			// A hot walk that values nothing but purity leaves a front of many shapes.
			k := &walk{seed: uint64(i), start: nested(levels...), most: 7, objective: objective{rawPairs: 7}, hot: 0.3, cold: 0.1, work: 4e6}
			if err := newNestWalker(m).take(t.Context(), k); err != nil || len(k.found) < 3 {
				t.Fatalf("input %d, outputs %v: %d nests, %v", i, outputs, len(k.found), err)
			}
			for _, p := range k.found {
				in, nest, memory, pairs := contract.Of(given), m.writeNest(p.candidate), 1, 1.0
				var f circuit.Figures
				for _, c := range nest {
					read, err := circuit.ParseInline(c.Inline())
					if err == nil {
						f, in.Source, err = read.Predict(in)
					}
					if err != nil {
						t.Fatalf("%v in\n%v", err, c)
					}
					memory, pairs = memory+c.Size().Memory-1, pairs*f.Cost
				}
				if math.Abs(f.Worst/p.infidelity-1) > 1e-8 || math.Abs(in.Source.Rate()*p.cost/l.Rate-1) > 1e-9 || math.Abs(pairs/p.pairs-1) > 1e-9 || memory > m.memory {
					t.Fatalf("input %d: the scorer has %+v, but %+v and the rate %v for\n%v", i, p.score, f, in.Source.Rate(), nest)
				}
			}
		}
	}
}
