package protocols

import (
	"fmt"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

// Noise gives the chances of faults in the hardware. The zero value is perfect.
// One-qubit gates are always perfect.
type Noise struct {
	// Gate is the chance of a fault after a CNOT, on Alice's side and again on
	// Bob's. Each of the 15 two-qubit Pauli errors has the chance Gate/15.
	Gate float64 `json:"gate"`
	// Readout is the chance q that the measurement of one qubit is misread. A
	// BPM compares two, so it is wrong with the chance 2q(1−q).
	Readout float64 `json:"readout"`
	// Memory is the chance of a fault in each qubit that waits for a round of
	// messages. Each of X, Y and Z has the chance Memory/3.
	Memory float64 `json:"memory"`
}

// Validate reports why n is not noise, if it is not.
func (n Noise) Validate() error {
	for i, p := range [...]float64{n.Gate, n.Readout, n.Memory} {
		if !(p >= 0 && p <= 1) {
			return fmt.Errorf("the %s noise is %v: give a chance from 0 to 1, such as 0.001", [...]string{"gate", "readout", "memory"}[i], p)
		}
	}
	return nil
}

// Hardware is the operations of a [Lab] that suffer [Noise]. Like the errors,
// the faults stay hidden from the protocol.
type Hardware interface {
	// CX is that of [Lab], with gate noise.
	CX(control, target Register)
	// BPM is that of [Lab], with readout noise.
	BPM(r Register) (bitvec.Vector, error)
	// Wait keeps the pairs of r in memory for one round of messages.
	Wait(r Register)
}

// hardware returns the operations for a stage that was prepared for the noise n.
func (t *Trial) hardware(n Noise) Hardware {
	if t.Hardware == nil || n == (Noise{}) {
		return faultless{t.Lab}
	}
	return t.Hardware
}

// faultless adds no fault to what its lab does.
type faultless struct{ Lab }

func (faultless) Wait(Register) {}

// The predictions write depolarizing noise as a chance of scrambling: of a
// uniformly random Pauli error, the identity included. A fault of Alice's moves
// a pair's label just as Bob's does, so either side can scramble it.

// gateScramble returns the chance that a bilateral CNOT scrambles its two pairs.
func (n Noise) gateScramble() float64 { return eitherSide(n.Gate * 16 / 15) }

// memoryScramble returns the chance that a round of waiting scrambles a pair.
func (n Noise) memoryScramble() float64 { return eitherSide(n.Memory * 4 / 3) }

// readoutScramble returns the chance that a BPM's outcome is a coin toss.
func (n Noise) readoutScramble() float64 { return eitherSide(2 * n.Readout) }

// eitherSide returns 1 − (1−p)². That is a chance also for p up to 2.
func eitherSide(p float64) float64 { return float64(p * (2 - float64(p))) }

// mix returns a moved towards b by the given share of the way.
func mix(a, b, share float64) float64 { return float64((1-share)*a) + float64(share*b) }

// waited returns the state that s has after a round in memory.
func (n Noise) waited(s bell.State) bell.State {
	if n.Memory == 0 {
		return s
	}
	w := s.Weights()
	quarter := (s.I + s.X + s.Y + s.Z) / 4
	for l := range w {
		w[l] = mix(w[l], quarter, n.memoryScramble())
	}
	return bell.FromWeights(w)
}
