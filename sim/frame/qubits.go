package frame

import (
	"example.com/ebit/tableau"
	"example.com/ebit/tableau/circuit"
)

// A qubitMap numbers the qubits that a circuit acts on from 0, so that gaps in
// their numbers cost nothing.
type qubitMap struct {
	index []int32 // by the number in the text
	count int
}

func mapQubits(c *circuit.Circuit) qubitMap {
	m := qubitMap{index: make([]int32, c.Size().Qubits)}
	for q := range c.Qubits() {
		m.index[q] = int32(m.count)
		m.count++
	}
	return m
}

func (m qubitMap) factor(t circuit.Target, p tableau.Pauli) tableau.Factor {
	return tableau.Factor{Qubit: int(m.index[t.Index()]), Pauli: p}
}

// appendProduct appends the operator that a group of targets names, in the
// given basis unless they name their own, and reports whether it is negated.
func (m qubitMap) appendProduct(dst []tableau.Factor, basis tableau.Pauli, group []circuit.Target) (_ []tableau.Factor, negated bool) {
	for _, t := range group {
		dst = append(dst, m.factor(t, basis|t.Pauli()))
		negated = negated != t.Inverted()
	}
	return dst, negated
}
