package sim

import (
	"fmt"

	"example.com/ebit/sim/lab"
)

// A Backend names a kind of lab. All give the same result for a seed.
type Backend string

// Frame keeps two error bits for each pair.
const Frame Backend = "frame"

// A backend is what a simulation needs to know of a Backend.
type backend struct {
	newLab func() lab.Transparent
	// bytes bounds the memory of a lab that holds that many pairs.
	bytes func(pairs float64) float64
}

func (b Backend) find() (backend, error) {
	if b == Frame {
		return backend{
			newLab: func() lab.Transparent { return new(lab.Frame) },
			bytes:  func(pairs float64) float64 { return 4 * pairs },
		}, nil
	}
	return backend{}, fmt.Errorf("unknown backend %q: use %s", b, Frame)
}
