package lab

import (
	"math/bits"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/tableau/bitvec"
)

// weigh returns the two-qubit gates that the checks take on one side, which is the
// pairs that each touches, and whether they fit a register of n pairs.
func weigh(checks *protocols.Checks, n int) (gates int, fits bool) {
	fit := func(length int) bool { return length == 0 || length == n }
	if checks.Each.Len() == n {
		gates = checks.Each.Count()
	} else if checks.Each.Len() != 0 {
		return 0, false
	}
	for i := range checks.Sparse {
		switch c := &checks.Sparse[i]; {
		case !within(c.X, n) || !within(c.Z, n):
			return 0, false
		case len(c.Z) == 0:
			gates += len(c.X)
		default:
			gates += sparseWeight(*c)
		}
	}
	for i := range checks.Dense {
		switch c := &checks.Dense[i]; {
		case !fit(c.X.Len()) || !fit(c.Z.Len()):
			return 0, false
		case c.Z.Len() == 0:
			gates += bitvec.CountWords(c.X.Words())
		default:
			gates += denseWeight(*c)
		}
	}
	return gates, true
}

func within(positions []int32, n int) bool {
	// A position outside makes one of the two negative.
	var signs int32
	for last := int32(n - 1); len(positions) >= 4; positions = positions[4:] {
		a, b, c, d := positions[0], positions[1], positions[2], positions[3]
		signs |= a | b | c | d | (last - a) | (last - b) | (last - c) | (last - d)
	}
	for _, at := range positions {
		signs |= at | (int32(n-1) - at)
	}
	return signs >= 0
}

func sparseWeight(c protocols.SparseCheck) int {
	if len(c.X) == 0 || len(c.Z) == 0 {
		return len(c.X) + len(c.Z)
	}
	both := slices.Concat(c.X, c.Z)
	slices.Sort(both)
	return len(slices.Compact(both))
}

func denseWeight(c protocols.DenseCheck) (weight int) {
	if c.X.Len() == 0 || c.Z.Len() == 0 {
		return c.X.Count() + c.Z.Count()
	}
	z := c.Z.Words()
	for i, x := range c.X.Words() {
		weight += bits.OnesCount64(x | z[i])
	}
	return weight
}
