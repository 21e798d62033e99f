// Package tolerance gives the states for which a design must hold, if its input is not
// known exactly. With the tolerance t, each of the three errors may be likelier by up to
// t times the infidelity. That is a box of states, and a design is checked at its corners.
package tolerance

import (
	"fmt"

	"example.com/ebit/protocols/bell"
)

// A Corner says which errors are raised: it has bit l − 1 for the label l, counted from the largest weight.
type Corner uint8

// Top raises all three. Its output is nearly always the worst, so searches go by it.
const Top Corner = 7

// Corners returns all of them, the top first. With no tolerance there is just one.
func Corners(t float64) []Corner {
	if t == 0 {
		return []Corner{Top}
	}
	return []Corner{Top, 6, 5, 3, 4, 2, 1, 0}
}

// Of returns the corner of the box around s. The zero state stays as it is.
func (c Corner) Of(s bell.State, t float64) bell.State {
	if t == 0 {
		return s
	}
	shift := s.Likeliest()
	s = s.Shift(shift)
	w, more := s.Weights(), float64(t*(s.X+s.Y+s.Z))
	for l := 1; l < len(w); l++ {
		if c>>(l-1)&1 == 1 {
			w[bell.I], w[l] = w[bell.I]-more, w[l]+more
		}
	}
	return bell.FromWeights(w).Shift(shift)
}

// Most returns the tolerance at which the top corner is no longer entangled. It is
// infinite for a perfect pair.
func Most(s bell.State) float64 {
	s = s.Shift(s.Likeliest())
	return (s.I - 0.5) / (3 * (s.X + s.Y + s.Z))
}

// Validate reports why no design for s can have the tolerance t, if none can.
func Validate(s bell.State, t float64) error {
	const most = 1e6
	switch {
	case !(t >= 0 && t <= most):
		return fmt.Errorf("the tolerance is %v: give a share of the input's infidelity, such as 0.2", t)
	case t > 0 && t >= Most(s):
		return fmt.Errorf("a tolerance of %v takes in twirled pairs that are not entangled: for this state, give less than %.3g", t, max(0, Most(s)))
	}
	return nil
}
