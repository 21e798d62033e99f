package engine

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/measured"
	"example.com/ebit/sim/notation"
	"example.com/ebit/tableau/plaintext"
)

// A state is the user's, with the family of states that the charts run along.
type state struct {
	Here    place      `json:"here"`
	Weights bell.State `json:"weights"`
	// Facts are labelled lines on how a measured state became these weights.
	Facts   [][2]string `json:"facts"`
	Notices []string    `json:"notices"`
	// Family is a sentence on the states of the Axis.
	Family    string  `json:"family"`
	BoundName string  `json:"boundName"`
	Axis      []place `json:"axis"`
}

// A place is a state on the horizontal axis.
type place struct {
	// State is its text for the setting "state".
	State    string  `json:"state"`
	Fidelity float64 `json:"fidelity"`
	Bound    float64 `json:"bound"`
	// Level is 0 where trials are counted, 1 at the ends, and 2 and 3 for ever
	// finer steps of a curve.
	Level int `json:"level"`

	weights bell.State
}

func placeOf(s bell.State, level int) place {
	return place{stateText(s), s.I, formula.UpperBound(s), level, s}
}

func wernerState(text string) (*state, error) {
	fidelity, err := notation.Chance().Parse(strings.TrimSpace(text))
	if err != nil {
		return nil, err
	}
	return newState(bell.Werner(fidelity)), nil
}

// pastedState reads a measured state, and prepares it as --state-file does. What
// --state takes stays as it was typed, if Φ+ has the largest weight.
func pastedState(text string) (*state, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("paste a state above, or use the example")
	}
	if w, err := bell.Parse(strings.TrimSpace(text), ""); err == nil && w.I >= max(w.X, w.Y, w.Z) {
		return newState(w), nil
	}
	m, err := measured.Read([]byte(text))
	if err != nil {
		return nil, err
	}
	p, err := m.Prepare(measured.Options{})
	if err != nil {
		return nil, err
	}
	s := newState(p.State)
	s.Notices, s.BoundName = p.Notices, "Above the upper bound for twirled pairs"
	s.Facts = [][2]string{{"Read", fmt.Sprintf("%s, with F = %.4f", m.Source, m.Weights().I)}, {"Basis", m.Basis}, {"Alice has", notation.AliceHas}}
	s.Facts = append(s.Facts, [2]string{"Alice rotates", p.Rotations.Alice.String()}, [2]string{"Bob rotates", p.Rotations.Bob.String()})
	if !m.Partial {
		s.Facts = append(s.Facts, [2]string{"Upper bound", fmt.Sprintf("%.4f before the twirl, %.4f after", m.UpperBound(), s.Here.Bound)})
	}
	// Filters are worth a word if they change the second digit.
	if f, err := m.Prepare(measured.Options{Filter: true}); err == nil && f.State.I > max(0.5, p.State.I+0.01) {
		s.Facts = append(s.Facts, [2]string{"Filters", fmt.Sprintf("would give F = %.4f and keep %.3g%% of the pairs: ebit state --prepare auto finds what pays", f.State.I, 100*f.Success)})
	}
	s.Facts = append(s.Facts, [2]string{"Both twirl", "which leaves these weights:"})
	return s, nil
}

func newState(w bell.State) *state {
	s := &state{Here: placeOf(w, 0), Weights: w, Family: "The states are Werner states.", BoundName: "Above the upper bound 1 − h(F)"}
	if max(w.I, w.X, w.Y, w.Z) <= 0.5 {
		s.Notices = append(s.Notices, "With no weight above 1/2 a Bell-diagonal state is separable, so no protocol can distil the pairs that have these weights.")
	}
	errorWeight := w.X + w.Y + w.Z
	werner := w == bell.Werner(w.I) || errorWeight == 0
	if !werner {
		s.Family = "All states have their errors in the proportions of yours."
	}
	for step := range 101 {
		fidelity := float64(500+5*step) / 1000
		// Nine decimals keep a command short, and the sum well within what --state allows.
		share := func(weight float64) float64 { return math.Round(weight/errorWeight*(1-fidelity)*1e9) / 1e9 }
		at := bell.Werner(fidelity)
		if !werner {
			at = bell.State{I: fidelity, X: share(w.X), Y: share(w.Y), Z: share(w.Z)}
		}
		level := 3
		switch {
		case step%100 == 0:
			level = 1
		case step%10 == 0:
			level = 0
		case step%5 == 0:
			level = 2
		}
		s.Axis = append(s.Axis, placeOf(at, level))
	}
	return s
}

// openFile returns the text to paste for a file, so that a link can hold it.
func openFile(data []byte) (string, error) {
	m, refusal := measured.Read(data)
	if text, err := plaintext.Decode(data, ""); err == nil && len(data) <= measured.MaxSize {
		return text, nil // a mistake in it can be mended in place
	} else if refusal != nil {
		return "", refusal
	}
	var text strings.Builder
	for _, notice := range m.Notices {
		fmt.Fprintf(&text, "# %s\n", notice)
	}
	for _, row := range m.Matrix {
		for _, z := range row {
			fmt.Fprintf(&text, " %g%+gj", real(z), imag(z))
		}
		text.WriteByte('\n')
	}
	return text.String(), nil
}
