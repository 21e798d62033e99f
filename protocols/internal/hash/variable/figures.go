package variable

import (
	"math"
	"sort"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/stage"
)

// On returns the same rule with its figures for independent pairs in a state, under some
// noise. Under noise, Outputs and Success count only the blocks that have no fault.
// docs/methods/hashing.md proves the bound.
func (r *Rule) On(s bell.State, noise stage.Noise) *Rule {
	on := &Rule{Block: r.Block, shift: r.shift, alphabet: r.alphabet.in(s.Shift(r.shift))}
	if len(r.stops) == 0 {
		return on
	}
	choose, bands := newPascal(r.Block), make([]band, len(r.stops))
	for g := range on.alphabet.groups(choose, r.Block, r.stops[len(r.stops)-1].limit) {
		bands[sort.Search(len(r.stops), func(i int) bool { return r.stops[i].limit >= g.cost })].add(g)
	}
	f, anyError := faultsOf(noise, r), on.alphabet.anyError(r.Block)
	var sought []class
	var found, wrong, gates float64 // by now, on perfect hardware
	for i, at := range r.stops {
		risk := math.Ldexp(bands[i].strings, -at.checks)
		on.Risk, wrong = on.Risk+risk, wrong+float64(risk*open(anyError, found))
		more := parity.Gates(float64(r.Block)-0.5, float64(at.checks)) - gates
		on.Gates, gates = on.Gates+float64(more*max(0, 1-found)), gates+more

		at.found, sought = at.search(choose, r.Block, mergeShapes(sought, bands[i].classes))
		found, on.stops = found+at.found, append(on.stops, at)

		faults, outputs := f.expected(gates, at.checks), r.Block-at.checks
		clean := max(0, 1-faults)
		on.Outputs, on.Success = on.Outputs+float64(at.found*clean*float64(outputs)), on.Success+float64(at.found*clean)
		on.MostOutputs, on.wrong = max(on.MostOutputs, outputs), wrong+faults
		// Another string is accepted with no fault or with one, or there are more, or one passes beside the true string.
		bad := wrong + float64(2*faults*on.Risk) + float64(faults*faults/2) + float64(found*f.unseen(r.Block-r.stops[0].checks))
		if good := float64(found * clean); bad < good {
			on.Error = max(on.Error, bad/good)
		} else {
			on.Error = 1
		}
	}
	return on
}

// MostOutputs bounds those of any rule for blocks of that size whose Error is at most
// perOutput under the noise.
func MostOutputs(noise stage.Noise, block int, perOutput float64) float64 {
	f := faultsOf(noise, &Rule{Block: block, stops: make([]stop, 1)})
	return float64(sort.Search(block, func(fewer int) bool { return f.unseen(fewer+1) > perOutput }))
}

// in returns the same letters and costs, with the chances of a state.
func (a alphabet) in(s bell.State) alphabet {
	a.fidelity = s.I
	for i, l := range a.labels {
		a.chances[i] = s.Weights()[l]
	}
	return a
}

// faults has the chance that a gate scrambles its two pairs and that a BPM is a coin toss,
// and the errors that one of a block's pairs can expect in all the rounds of a rule.
type faults struct {
	gate, readout, waits float64
	block                int
}

func faultsOf(n stage.Noise, r *Rule) faults {
	w := contract.Waited(n, bell.State{I: 1})
	return faults{contract.GateScramble(n), contract.ReadoutScramble(n), float64((w.X + w.Y + w.Z) * float64(r.Rounds())), r.Block}
}

// expected bounds the mean number of faults in a block that takes so many gates and checks.
func (f faults) expected(gates float64, checks int) float64 {
	return float64(f.gate*gates) + float64(f.readout*float64(checks)) + float64(f.waits*float64(f.block))
}

// unseen bounds the chance that a single fault passes the checks after it and reaches a
// given output, in a block that has at most so many.
func (f faults) unseen(outputs int) float64 {
	return float64(f.gate*3/8*(float64(outputs)+2.5)) + f.waits
}
