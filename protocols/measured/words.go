package measured

import (
	"fmt"
	"strings"
)

// String gives the angle and the axis, to follow the word "rotates".
func (r Rotation) String() string {
	if r.Angle < 0.005 {
		return "not at all"
	}
	return fmt.Sprintf("by %s° about %s", fixed(r.Angle, 2), formatAxis(r.Axis))
}

// AsGates gives the rotation as three turns about Z, Y and Z.
func (r Rotation) AsGates() string {
	return fmt.Sprintf("Rz(%s°), then Ry(%s°), then Rz(%s°)", fixed(r.Euler[0], 2), fixed(r.Euler[1], 2), fixed(r.Euler[2], 2))
}

// AsPlates gives the rotation as the settings of three wave plates.
func (r Rotation) AsPlates() string {
	return fmt.Sprintf("λ/4 at %s°, then λ/2 at %s°, then λ/4 at %s°", fixed(r.Plates[0], 2), fixed(r.Plates[1], 2), fixed(r.Plates[2], 2))
}

// String says what passes, to follow the word "filters".
func (f Filter) String() string {
	if f.Transmission > 1-5e-7 {
		return "not at all"
	}
	return fmt.Sprintf("the state along %s passes, the opposite one with the chance %.6g", formatAxis(f.Axis), f.Transmission)
}

func formatAxis(axis [3]float64) string {
	return fmt.Sprintf("(%s, %s, %s)", fixed(axis[0], 4), fixed(axis[1], 4), fixed(axis[2], 4))
}

// fixed shows x to that many places, and never as −0.
func fixed(x float64, places int) string {
	text := fmt.Sprintf("%.*f", places, x)
	if strings.Trim(text, "-0.") == "" {
		return "0"
	}
	return text
}
