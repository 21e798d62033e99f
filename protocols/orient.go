package protocols

import (
	"slices"

	"example.com/ebit/protocols/bell"
)

var orientOption = wordOption("orient", "best", "none")

// orient returns the rotation that the option "orient" asks for, and the yield
// that comes of it. The protocols single out one of a pair's three parities, and
// the cyclic rotations bring each of them into that place.
func orient(v values, s bell.State, yield func(bell.State) float64) (bell.Rotation, float64) {
	best, highest := bell.Identity, yield(s)
	if v[orientOption.Name] == "none" {
		return best, highest
	}
	tried := []bell.State{s}
	for _, r := range []bell.Rotation{bell.CycleXYZ, bell.CycleXZY} {
		rotated := s.Rotate(r)
		if slices.Contains(tried, rotated) {
			continue
		}
		tried = append(tried, rotated)
		if y := yield(rotated); beats(y, highest) {
			best, highest = r, y
		}
	}
	return best, highest
}
