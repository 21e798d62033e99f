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

	// shortfall estimates by how much a run on Input.Pairs pairs misses Yield.
	// It only guides the options that are "auto".
	shortfall float64
}

// An Input describes the pairs that a stage starts from, and the means at hand.
type Input struct {
	// State is the state of each pair.
	State bell.State
	// Noise is that of the hardware.
	Noise Noise
	// Pairs is the expected number of pairs, or 0 for the limit. If it is set,
	// options that are "auto" allow for the costs of Decoder at that size and
	// at the budget Failure. A stage runs on any number of pairs regardless.
	Pairs   float64
	Decoder Decoder
	Failure float64
}

// Noise gives the chances of faults in the hardware. The zero value is perfect.
type Noise struct {
	// Gate is the chance of two-qubit depolarizing after a CNOT, on each side.
	Gate float64 `json:"gate"`
	// Readout is the chance that the measurement of one qubit is misread.
	Readout float64 `json:"readout"`
	// Memory is the chance that a qubit depolarizes in one round of messages.
	Memory float64 `json:"memory"`
}
