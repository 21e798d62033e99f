package protocols

import (
	"fmt"

	"example.com/ebit/protocols/bell"
)

// An Input describes the pairs that a stage starts from, and the means at hand.
type Input struct {
	// State is the state of each pair.
	State bell.State
	// Partner, if set, makes the input unequal. The first stage must be a
	// recurrence or code stage. In each of its blocks the first pair is in State,
	// and the others are in Partner; see [Protocol.Leaders].
	Partner bell.State
	// Noise is that of the hardware. Only recurrence and code stages suffer it.
	Noise Noise
	// NoPool forbids borrowed ebits: a stage that needs some distils them from
	// its own input.
	NoPool bool
	// Target, if set, is the fidelity that a pipeline that ends in noisy pairs
	// must reach. It gets the fewest rounds that do.
	Target float64
	// Pairs is the expected number of pairs, or 0 for the limit. If it is set,
	// options that are "auto" allow for the costs of Decoder at that size and
	// at the budget Failure. A stage runs on any number of pairs regardless.
	Pairs   float64
	Decoder Decoder
	Failure float64

	// correlated is set if an earlier stage left pairs that depend on each other.
	correlated bool
	// signOnly is set if all that matters is whether the yield is positive.
	signOnly bool
}

// normalized checks the input, and makes its weights sum to 1.
func (in Input) normalized() (Input, error) {
	if err := in.State.Validate(); err != nil {
		return in, err
	}
	if in.unequal() {
		if err := in.Partner.Validate(); err != nil {
			return in, fmt.Errorf("the partner's state: %w", err)
		}
	}
	if !(in.Target >= 0 && in.Target < 1) {
		return in, fmt.Errorf("the target fidelity is %v: give a number below 1, such as 0.99, or for pure pairs end with a stage such as +adaptive", in.Target)
	}
	in.State, in.Partner = bell.FromWeights(in.State.Weights()), bell.FromWeights(in.Partner.Weights())
	return in, in.Noise.Validate()
}

func (in Input) unequal() bool { return in.Partner != bell.State{} }

// partner returns the state of the pairs of a block after the first.
func (in Input) partner() bell.State {
	if in.unequal() {
		return in.Partner
	}
	return in.State
}

// after returns what is left of the input for the stage that follows done.
func (in Input) after(done Protocol) Input {
	if len(done.stages) == 0 {
		return in
	}
	in.State, in.Partner, in.correlated = done.prediction.Output, bell.State{}, done.prediction.correlated
	if done.prediction.Yield == 0 {
		in.State = bell.Werner(0.25) // no pair is left, and stages need a state
	}
	if in.Pairs > 0 {
		in.Pairs = max(1, in.Pairs*done.prediction.Yield)
	}
	return in
}

// A blockStage can take unequal inputs.
type blockStage interface {
	// leaders returns how many of that many pairs, from the front, come first in their blocks.
	leaders(pairs int) int
}

// Leaders says how the pairs of an unequal input must stand: of that many, the
// first Leaders are in [Input.State], and the rest in [Input.Partner].
func (p Protocol) Leaders(pairs int) int {
	if len(p.stages) > 0 {
		if first, ok := p.stages[0].(blockStage); ok {
			return first.leaders(pairs)
		}
	}
	return pairs
}
