package protocols

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// An OutOfReachError is the error of [Pipeline.Prepare] for a target fidelity
// that no number of rounds reaches.
type OutOfReachError struct {
	Target float64
	// Closest has the highest fidelity that the pipeline can reach, to about
	// nine digits, in the fewest rounds.
	Closest Protocol

	// remedy is set if more rounds than were tried might reach the target.
	remedy string
}

func (e *OutOfReachError) Error() string {
	return joinGiven(". ", fmt.Sprintf("the fidelity %v is out of reach: the highest that can be reached is %.9g, by %v",
		e.Target, e.Closest.prediction.Output.I, e.Closest), e.remedy)
}

// reach returns the protocol that meets the input's target in the fewest rounds.
func (p Pipeline) reach(in Input) (Protocol, error) {
	specs := slices.Clone(p.specs)
	open, err := openRounds(specs)
	if err != nil {
		return Protocol{}, err
	}
	var closest Protocol
	choices, rising := specs[open].choices(), false
	for _, choice := range choices {
		specs[open] = choice
		c := chooser{in: in}
		if err := c.extend(start(in), specs); err != nil {
			return Protocol{}, err
		}
		const rounding = 1e-14
		switch got := c.best.prediction; {
		case got.Pure:
			return Protocol{}, fmt.Errorf("%s ends in pure pairs, which need no target fidelity: leave the target out, or use a stage such as dejmps",
				specs[len(specs)-1].kind.name)
		case got.Output.I >= in.Target-rounding:
			return c.best, nil
		case closest.specs == nil || beats(got.Output.I, closest.prediction.Output.I):
			closest, rising = c.best, true
		default:
			rising = false
		}
	}
	missed := &OutOfReachError{Target: in.Target, Closest: closest}
	switch {
	case len(choices) == 1:
		missed.remedy = "Every stage has its number of rounds: leave one out, and the target chooses it"
	case rising:
		missed.remedy = "The fidelity still rises there, but a stage takes no more rounds: to go on, repeat the stage after a +"
	}
	return Protocol{}, missed
}

// openRounds returns the stage whose rounds a target chooses: the one with
// rounds=auto, or else the last whose rounds were left out, which it makes auto.
// If there is neither, the target only checks the pipeline, and any stage will do.
func openRounds(specs []spec) (int, error) {
	if i := slices.IndexFunc(specs, spec.autoRounds); i >= 0 {
		if slices.ContainsFunc(specs[i+1:], spec.autoRounds) {
			return 0, errors.New("a target fidelity chooses the rounds of one stage: give numbers to the others")
		}
		return i, nil
	}
	for i, s := range slices.Backward(specs) {
		if slices.Contains(s.omitted, roundsOption.Name) {
			specs[i].values = maps.Clone(s.values)
			specs[i].values[roundsOption.Name] = auto
			return i, nil
		}
	}
	return 0, nil
}
