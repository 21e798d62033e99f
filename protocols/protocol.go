package protocols

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/breed/blockwise"
	"example.com/ebit/protocols/internal/breed/pool"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/option"
	"example.com/ebit/protocols/stage"
)

// A Protocol is a pipeline made ready for an input: a [Stage] made of stages.
type Protocol struct {
	stages  []fitted
	outlook contract.Outlook
}

var _ Stage = Protocol{}

// A fitted is one stage of a protocol.
type fitted struct {
	contract.Stage
	spec spec
	// noise is what the stage suffers. If that is none though the input has some, it is spared.
	noise  Noise
	spared bool
	// trusted is set if its pairs are known to be independent, and in the state that it was prepared for.
	trusted bool
	// offer is what "best" has become, and is nil for any other stage.
	offer *offer
	// gathers is set if it waits for its whole ensemble to come over a link.
	gathers bool
	// byAge is set if it then runs on groups by age.
	byAge bool
}

// prepare makes the stage ready for an input, as far as its kind can take it.
func (s spec) prepare(in contract.Input) (fitted, error) {
	if in.OnLink() {
		return s.prepareOnLink(in)
	}
	return s.prepareAtOnce(in)
}

// prepareAtOnce leaves the time that pairs take to the stage.
func (s spec) prepareAtOnce(in contract.Input) (fitted, error) {
	k, f := s.kind, fitted{spec: s, trusted: !in.Untrusted && !in.Correlated}
	if in.Unequal() && !k.is(unequal) {
		return f, errors.New("it needs equal pairs: put a recurrence or code stage first, as in dejmps+" + k.name)
	}
	spare := func(pure bool) {
		if pure && in.NoiseIn != NoiseAll && !in.Noise.Perfect() {
			in.Noise, f.spared = Noise{}, true
		}
		f.noise = in.Noise
	}
	spare(k.is(pure))
	prepare := func(in contract.Input) (contract.Stage, error) { return k.prepare(s.values, in) }
	var err error
	if k.is(borrows) {
		f.Stage, err = borrowing(in, prepare)
	} else {
		f.Stage, err = prepare(in)
	}
	if err == nil && !k.is(measures) && f.Outlook().Measures {
		in.LabMeasures, in.Context = false, context.WithoutCancel(in.Context)
		f.Stage = orWithout{f.Stage, sync.OnceValues(func() (contract.Stage, error) { return prepare(in) })}
	}
	if err != nil || !k.is(foreign) {
		return f, err
	}
	if spare(f.Outlook().Pure); in.NoPool && f.Outlook().Pure {
		inner := f.Stage
		f.Stage, err = pool.Without(in, func(contract.Input) (contract.Stage, error) { return inner, nil })
	}
	return f, err
}

// orWithout is a stage that has chosen BPMs that keep their pairs. A program may still
// bring a lab of its own that has none, and then gets the stage's choice without them.
type orWithout struct {
	contract.Stage
	without func() (contract.Stage, error)
}

func (s orWithout) Run(t *Trial, r Register) (Register, error) {
	if stage.Measures(t.Lab) {
		return s.Stage.Run(t, r)
	}
	other, err := s.without()
	if err != nil {
		return r, err
	}
	return other.Run(t, r)
}

// borrowing prepares a stage that needs ebits, for the input's noise and its want of a pool.
func borrowing(in contract.Input, prepare func(contract.Input) (contract.Stage, error)) (contract.Stage, error) {
	if in.NoPool {
		return pool.Without(in, func(in contract.Input) (contract.Stage, error) { return blockwise.Prepare(in, prepare) })
	}
	return blockwise.Prepare(in, prepare)
}

// start returns the protocol of no stage.
func start(in contract.Input) Protocol {
	return Protocol{outlook: contract.Outlook{Prediction: Prediction{Yield: 1, Output: in.State}}}
}

// then returns p followed by one more stage, which was prepared for in.
func (p Protocol) then(s fitted, in contract.Input) Protocol {
	before, next := p.outlook, s.Outlook()
	if s.spared {
		next.Perfect = s.spec.kind.name
	}
	if next.Perfect = cmp.Or(next.Perfect, before.Perfect); before.Perfect != "" && before.Perfect != next.Perfect {
		next.Notes = contract.Lines(fmt.Sprintf("The stage %s assumes perfect operations too.", before.Perfect), next.Notes)
	}
	if next.Pure && !s.noise.Perfect() || before.Formula == Noiseless && next.Formula == Exact {
		next.Formula = Noiseless
	}
	if in.Unequal() && s.spec.values[option.Rounds] == "0" {
		next.Notes = "With rounds=0 the first stage uses no partner: every input pair is in the first state."
	}
	if len(p.stages) == 0 {
		next.Notes = contract.Lines(next.Notes, relabelHint(s.spec, in.State, next))
	} else {
		next.Success, next.BlockFidelity = 0, 0
	}
	if before.Formula == NoFormula {
		next.Formula = NoFormula
		next.Notes = contract.Lines(fmt.Sprintf("An earlier stage has no formula, so %s takes its pairs to be as they were before it.", s.spec.kind.name), next.Notes)
	}
	if next.Formula == NoFormula || len(p.stages) > 0 && before.Rate == 0 {
		next.Rate = 0
	} else if len(p.stages) > 0 && !in.OnLink() { // an earlier stage has waited for all the pairs
		next.Rate = before.Rate * next.Yield
	}
	if in.OnLink() && before.Lanes > 1 && !next.Pure && !strings.Contains(before.Notes+next.Notes, contract.LanesNote) {
		next.Notes = contract.Lines(contract.LanesNote, next.Notes)
	}
	if next.Source != nil && next.Source.Estimated() && !strings.Contains(before.Notes+next.Notes, contract.EstimateNote) {
		next.Notes = contract.Lines(next.Notes, contract.EstimateNote)
	}
	next.Approximate = !next.Pure && (next.Approximate || before.Correlated || before.Bound)
	if next.Approximate && (next.Bound || before.Bound) && (!before.Approximate || !before.Bound) {
		next.Notes = contract.Lines(next.Notes, fmt.Sprintf("The formula takes the pairs that reach %s to be independent and in a known state. "+
			"So its output is an estimate for many pairs, and no bound: a run may count more errors, and on few pairs far more.", s.spec.kind.name))
	}
	next.Notes = contract.Lines(before.Notes, next.Notes)
	next.Correlated = next.Correlated || before.Correlated
	next.Bound = next.Bound || before.Bound && !next.Pure
	next.Rounds += before.Rounds
	if len(p.stages) > 0 && before.Memory > 0 && next.Memory > 0 {
		next.Memory, next.Lanes = contract.Stack(before.Memory, before.Lanes, next.Memory, next.Lanes)
	} else if len(p.stages) > 0 {
		next.Memory = 0
	}
	next.Bytes = max(before.Bytes, next.Bytes*before.Yield)
	next.Scale(before.Yield)
	if next.Yield == 0 {
		next.Yield = 0 // not −0, if no pair reaches a stage whose yield is negative
	}
	return Protocol{append(slices.Clip(p.stages), s), next}
}

func (p Protocol) specs() []spec {
	specs := make([]spec, len(p.stages))
	for i, s := range p.stages {
		specs[i] = s.spec
	}
	return specs
}

// String spells the protocol out with every option, those that were "auto" as chosen.
func (p Protocol) String() string { return Pipeline{p.specs()}.String() }

// Predict implements [Stage]. A protocol whose last stage suffers noise is not
// Pure, whatever it would be without.
func (p Protocol) Predict() Prediction {
	prediction := p.outlook.Prediction
	prediction.Pure = prediction.Pure && (len(p.stages) == 0 || p.stages[len(p.stages)-1].noise.Perfect())
	if prediction.Formula != Exact && !prediction.Pure {
		prediction.Output = bell.State{}
	}
	return prediction
}

// Refined is [Protocol.Predict] with a smaller YieldStdErr, if the yield has no closed
// formula. That takes seconds.
func (p Protocol) Refined() Prediction {
	return contract.Outlook{Prediction: p.Predict(), Refine: p.outlook.Refine}.Refined()
}

// Cluster bounds the delivered pairs that can go bad together. It is 1 if they are
// independent, and 0 if one event may spoil any number of them.
func (p Protocol) Cluster() int {
	switch o := p.outlook; {
	case o.Pure || o.Formula != Exact:
		return 0
	case o.Correlated:
		return o.Memory
	}
	return 1
}

// lastStageShare returns the pairs that reach the last stage, for each input pair.
func (p Protocol) lastStageShare() float64 {
	share := 1.0
	for _, s := range p.stages[:len(p.stages)-1] {
		share *= s.Outlook().Yield
	}
	return share
}
