package anneal

import (
	"math"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/circuit"
)

// hardware is what the search knows of the memory, the raw pairs and the noise.
type hardware struct {
	memory, outputs int
	maxRounds       int // or 0
	scramble        float64
	// raw holds the weights of a raw pair after each rotation; see rawNumber.
	raw       [7][4]float64
	seemsEven [4][4]float64 // for each basis
	// initial is the vector before the first step.
	initial [4]float64
	// link is nil unless the search is for a nest.
	link *linkModel
	// A wait adds no error with the chance noError, that on the memory's own axis with
	// the chance along, and each of the other two with the chance across.
	noError, along, across float64

	byWorst bool // a circuit is judged by its worst output, and not by their mean
	// byChecks lets a circuit be scored from the products of its checks, where that is quicker.
	byChecks bool
	waits    bool // pairs suffer in memory
	dephase  bool // and more on one axis than on the others
	biased   bool // rotating a raw pair changes it
	unequal  bool // the first pair differs from the rest, and is in slot 0 from the start
}

func newHardware(model circuit.Model, memory, outputs int) *hardware {
	m := &hardware{memory: memory, outputs: outputs, scramble: coarse(model.Scramble), unequal: model.First != model.Rest}
	for _, r := range bell.Rotations() {
		m.biased = m.biased || model.Rest.Rotate(r) != model.Rest
		for label, w := range model.Rest.Rotate(r).Weights() {
			m.raw[1+r][label] = coarse(w)
		}
	}
	if m.initial[0] = 1; m.unequal {
		for label, w := range model.First.Weights() {
			m.initial[label] = coarse(w)
		}
	}
	for basis := range m.seemsEven {
		m.seemsEven[basis] = circuit.SeemsEven(bell.Label(basis), coarse(model.Misread))
	}
	m.noError, m.along, m.across = coarse(model.Wait[bell.I]), coarse(model.Wait[bell.Z]), coarse(model.Wait[bell.X])
	m.waits = model.Waits()
	m.dephase = math.Abs(m.along-m.across) > 1e-9*m.along
	return m
}

// sharesRounds reports whether anything is gained by holding outcomes back for a later round.
func (m *hardware) sharesRounds() bool { return m.waits || m.maxRounds > 0 }

// rawNumber returns the place in m.raw of a raw pair after a rotation. It is never 0.
func (m *hardware) rawNumber(start bell.Rotation) uint8 {
	if m.biased {
		return 1 + uint8(start)
	}
	return 1
}

// coarse rounds p to 40 bits. The last bits of an input may differ from one CPU to
// another, and the search must not.
func coarse(p float64) float64 {
	const dropped = 12
	return math.Float64frombits((math.Float64bits(p) + 1<<(dropped-1)) >> dropped << dropped)
}
