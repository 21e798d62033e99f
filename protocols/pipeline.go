package protocols

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
)

// tie is the relative difference below which two yields count as equal, so
// that no choice hangs on rounding, which differs between CPUs.
const tie = 1e-9

// beats reports whether the yield a is above b by more than rounding.
func beats(a, b float64) bool { return a-b > tie*max(a, -a, b, -b) }

// maxAutos limits the options that are "auto" in a pipeline, since every
// combination of their values may have to be tried.
const maxAutos = 3

// A Protocol is a pipeline made ready for an input: a [Stage] made of stages.
type Protocol struct {
	specs      []spec
	stages     []Stage
	prediction Prediction
}

var _ Stage = Protocol{}

// Prepare fits the pipeline to an input. Options that are "auto" get the values
// with the highest yield, unless the input has a target. If that is out of
// reach, the error is an [*OutOfReachError].
func (p Pipeline) Prepare(in Input) (Protocol, error) {
	in, err := in.normalized()
	if err != nil {
		return Protocol{}, err
	}
	autos := 0
	for _, s := range p.specs {
		for _, value := range s.values {
			if value == auto {
				autos++
			}
		}
	}
	switch {
	case len(p.specs) == 0:
		return Protocol{}, errors.New("the pipeline has no stage")
	case autos > maxAutos:
		return Protocol{}, fmt.Errorf("%d options are auto: give numbers to all but %d", autos, maxAutos)
	case in.Target > 0:
		return p.reach(in)
	}
	c := chooser{in: in, choosing: autos > 0}
	err = c.extend(start(in), p.specs)
	if err == nil && c.best.specs == nil {
		err = c.refusal
	}
	roundsChosen := slices.ContainsFunc(p.specs[:len(p.specs)-1], spec.autoRounds)
	if err == nil && roundsChosen && in.Pairs > 0 && c.best.lastStageShare()*in.Pairs < 1 {
		c.best.prediction.Notes = joinGiven("\n", c.best.prediction.Notes, fmt.Sprintf(
			"At n = %.0f, auto finds nothing better than to use up the pairs before the last stage, which then spends no ebit.", in.Pairs))
	}
	return c.best, err
}

// lastStageShare returns the pairs that reach the last stage, for each input pair.
func (p Protocol) lastStageShare() float64 {
	share := 1.0
	for _, stage := range p.stages[:len(p.stages)-1] {
		share *= stage.Predict().Yield
	}
	return share
}

// start returns the protocol of no stage.
func start(in Input) Protocol { return Protocol{prediction: Prediction{Yield: 1, Output: in.State}} }

// A chooser tries the values of the options that are "auto".
type chooser struct {
	in       Input
	choosing bool
	best     Protocol
	// refusal is the first choice that left a stage more pairs than it can take.
	refusal error
}

// extend tries every way to continue the protocol done with the stages rest.
func (c *chooser) extend(done Protocol, rest []spec) error {
	if len(rest) == 0 {
		return c.consider(done)
	}
	if done.prediction.Pure {
		return fmt.Errorf("%s ends in pure pairs, so %s has nothing to do: put it first or leave it out",
			done.specs[len(done.specs)-1].kind.name, rest[0].kind.name)
	}
	in := c.in.after(done)
	// No later stage can beat the upper bound.
	bound := done.prediction.Yield * max(formula.UpperBound(in.State), formula.UpperBound(in.partner()))
	for _, s := range rest[0].choices() {
		if c.best.specs != nil && !beats(bound, max(c.best.prediction.expected(), 0)) {
			break
		}
		stage, err := s.prepare(in)
		if err != nil {
			err = fmt.Errorf("stage %s: %w", s.kind.name, err)
			if !c.choosing || !errors.Is(err, errTooManyPairs) {
				return err
			}
			c.refusal = cmp.Or(c.refusal, err)
			continue
		}
		if err := c.extend(done.then(s, stage, in), rest[1:]); err != nil {
			return err
		}
	}
	return nil
}

// prepare makes the stage ready for an input, as far as its kind can take it.
func (s spec) prepare(in Input) (Stage, error) {
	if s.kind.noisy() {
		return s.kind.prepare(s.values, in)
	}
	if in.unequal() {
		return nil, errors.New("it needs equal pairs: put a recurrence or code stage first, as in dejmps+" + s.kind.name)
	}
	in.Noise = Noise{}
	stage, err := s.kind.prepare(s.values, in)
	if err == nil && in.NoPool && stage.Predict().Pure && !stage.Predict().selfSufficient {
		stage = withoutPool(stage, in)
	}
	return stage, err
}

func (c *chooser) consider(p Protocol) error {
	if c.choosing && !p.prediction.Pure {
		return errors.New("auto chooses by the yield of pure pairs: give a number or a target fidelity, or end the protocol with a stage such as +adaptive")
	}
	mine, best := p.prediction.expected(), c.best.prediction.expected()
	const hardlyAny = 0.01 // pairs
	if n := c.in.Pairs; n > 0 && min(mine, best) >= 0 && max(mine, best)*n < hardlyAny {
		// Neither delivers at this size, so the limits decide.
		mine, best = p.prediction.Yield, c.best.prediction.Yield
	}
	if c.best.specs == nil || beats(mine, best) {
		c.best = p
	}
	return nil
}

// expected estimates the yield at the input's size.
func (p Prediction) expected() float64 { return p.Yield - p.shortfall }

func (s spec) autoRounds() bool { return s.values[roundsOption.Name] == auto }

// choices returns s with every combination of values in place of "auto".
func (s spec) choices() []spec {
	for _, o := range s.kind.options {
		if s.values[o.Name] != auto {
			continue
		}
		var all []spec
		for _, value := range o.choices {
			chosen := spec{kind: s.kind, values: maps.Clone(s.values)}
			chosen.values[o.Name] = value
			all = append(all, chosen.choices()...)
		}
		return all
	}
	return []spec{s}
}

// then returns p followed by one more stage.
func (p Protocol) then(s spec, stage Stage, in Input) Protocol {
	next := stage.Predict()
	if in.Noise != (Noise{}) && !s.kind.noisy() {
		next.Perfect = s.kind.name
	}
	if in.unequal() && s.values[roundsOption.Name] == "0" {
		next.Notes = "With rounds=0 the first stage uses no partner: every input pair is in the first state."
	}
	next.Perfect = joinGiven(", ", p.prediction.Perfect, next.Perfect)
	next.Notes = joinGiven("\n", p.prediction.Notes, next.Notes)
	next.correlated = next.correlated || p.prediction.correlated
	next.Yield *= p.prediction.Yield
	next.shortfall *= p.prediction.Yield
	if next.Yield == 0 {
		next.Yield = 0 // not −0, if no pair reaches a stage whose yield is negative
	}
	return Protocol{append(slices.Clip(p.specs), s), append(slices.Clip(p.stages), stage), next}
}

// joinGiven joins the texts that are not empty.
func joinGiven(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), separator)
}

// String spells the protocol out with every option, those that were "auto" as chosen.
func (p Protocol) String() string { return Pipeline{p.specs}.String() }

// Predict implements [Stage].
func (p Protocol) Predict() Prediction { return p.prediction }

// Run implements [Stage].
func (p Protocol) Run(t *Trial, r Register) (Register, error) {
	for i, stage := range p.stages {
		if t.Watch != nil {
			t.sayf("%v on %d pairs", p.specs[i], t.Lab.Len(r))
		}
		var err error
		if r, err = stage.Run(t, r); err != nil {
			return r, err
		}
	}
	return r, nil
}

// Threshold returns the Werner fidelity at which the pipeline's yield crosses
// zero as the number of pairs grows. The input's state and size do not matter.
func (p Pipeline) Threshold(in Input) (float64, error) {
	in.State, in.Pairs, in.signOnly = bell.Werner(1), 0, true
	perfect, err := p.Prepare(in)
	if err != nil {
		return 0, err
	}
	if !perfect.prediction.Pure {
		return 0, fmt.Errorf("%v ends in noisy pairs, so its yield never crosses zero: end it with a stage such as +adaptive", p)
	}
	threshold, found := formula.Threshold(func(fidelity float64) float64 {
		in.State = bell.Werner(fidelity)
		protocol, err := p.Prepare(in)
		if err != nil {
			return 0 // the stages refuse this state, so they distil nothing from it
		}
		return protocol.prediction.Yield
	})
	if !found {
		return 0, fmt.Errorf("the yield of %v does not cross zero at any Werner fidelity", p)
	}
	return threshold, nil
}
