package protocols

import "example.com/ebit/protocols/bell"

// A Stage is one protocol, or several in a row, made ready for its input. It is
// safe for concurrent use.
type Stage interface {
	// Predict returns what the stage achieves as the number of pairs grows.
	Predict() Prediction
	// Run takes the stage's steps on the pairs of r, and returns the survivors.
	Run(t *Trial, r Register) (Register, error)
}

// A Prediction is the result of a stage in the limit of many pairs.
type Prediction struct {
	// Yield is the pairs delivered, less the ebits spent, for each input pair.
	// It may be negative.
	Yield float64
	// Output is the state of a delivered pair.
	Output bell.State
	// Pure is set if the stage ends in pure pairs, within its failure budget.
	Pure bool
	// Perfect names the stage, if any, that assumes perfect operations although
	// the input has noise.
	Perfect string
	// Notes is what else a reader of the result should know, a line for each
	// stage that has something to say.
	Notes string

	// correlated is set if the delivered pairs depend on each other.
	correlated bool
	// demand estimates the ebits that the stage's AEMs take for each pair, or is 0
	// if that is not known. It only sizes the blocks of a run with no pool.
	demand float64
	// selfSufficient is set if the stage ends in pure pairs without any AEM.
	selfSufficient bool
	// shortfall estimates by how much a run on Input.Pairs pairs misses Yield.
	// It only guides the options that are "auto".
	shortfall float64
}
