package sim

import (
	"fmt"

	"example.com/ebit/sim/lab"
	"example.com/ebit/sim/noise"
)

// A Backend names a kind of lab. All give the same result for a seed.
type Backend string

const (
	// Frame keeps two error bits for each pair.
	Frame Backend = "frame"
	// Tableau keeps Alice's and Bob's qubits in a stabilizer tableau. It takes
	// up to [lab.MaxTableauPairs] pairs.
	Tableau Backend = "tableau"
)

// A backend is what a simulation needs to know of a Backend.
type backend struct {
	newLab func() lab.Transparent
	// bytes bounds the memory of a lab that holds that many pairs.
	bytes func(pairs float64) float64
}

func (b Backend) find(pairs int) (backend, error) {
	switch b {
	case Frame:
		return backend{
			newLab: func() lab.Transparent { return new(lab.Frame) },
			bytes:  func(pairs float64) float64 { return 4 * pairs },
		}, nil
	case Tableau:
		if pairs > lab.MaxTableauPairs {
			return backend{}, fmt.Errorf("a tableau's memory grows as the square of the pairs, and %d are too many: give at most %d, or use the backend %s",
				pairs, lab.MaxTableauPairs, Frame)
		}
		return backend{
			// These coins decide each side's own outcomes, on which no result depends.
			newLab: func() lab.Transparent { return lab.NewTableau(noise.NewStream(0)) },
			// The last trial's tableau may be waiting for the garbage collector.
			bytes: func(pairs float64) float64 { return 2 * 2 * (pairs + 256) * (pairs + 256) },
		}, nil
	}
	return backend{}, fmt.Errorf("unknown backend %q: use %s or %s", b, Frame, Tableau)
}
