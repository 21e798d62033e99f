// Package measured turns what an experiment found out about a pair of qubits
// into the Bell-diagonal state that the protocols start from.
//
// [Read] takes a density matrix, counts, Pauli expectations or error rates, as common
// programs save or print them. [State.Prepare] finds the local rotations, and
// if asked the local filters or the check on two copies, after which a twirl loses the least.
//
// Alice holds the first qubit, and matrices are in the basis 00, 01, 10, 11.
// The weights that come out are the same, bit for bit, on every CPU.
package measured

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.com/ebit/protocols/bell"
)

// How far data may be from a state. The largest errors are set above what
// linear inversion and readout correction leave, and below what a wrong basis,
// sign or unit does.
const (
	maxAsymmetry  = 0.002 // between an entry and the conjugate of its mirror image
	maxTraceError = 0.05
	maxNegativity = 0.1 // the sum of the negative eigenvalues

	maxEntry = 1e100 // its square must be finite

	printedError = 2.5e-4 // what four printed decimals may do to the trace
	roundoff     = 1e-12
)

// A State is a two-qubit state, as far as it was measured.
type State struct {
	// Matrix is the density matrix: Hermitian, positive and of trace 1.
	Matrix Matrix
	// Source says what the data were, as in "15 Pauli expectations".
	Source string
	// Basis says how their labels and their order were understood.
	Basis string
	// Partial is set if the data do not fix the state. Matrix then has 0 for
	// each expectation that is missing, as it would after a twirl.
	Partial bool
	// Notices say, in sentences, what was changed to make the data a state.
	Notices []string

	form   form    // it is ofMatrix if the text held one
	counts *counts // those that Matrix was fitted to, if any
}

// FromMatrix returns the state with the density matrix m. If m is slightly
// unphysical, it returns the nearest state, with a notice.
func FromMatrix(m Matrix) (State, error) {
	s := State{Source: "a density matrix", Basis: "00, 01, 10, 11 is assumed"}
	asymmetry := 0.0
	for i := range 4 {
		for j := range 4 {
			if cmplx.IsNaN(m[i][j]) || cmplx.IsInf(m[i][j]) {
				return State{}, fmt.Errorf("row %d, column %d is not a finite number", i+1, j+1)
			}
		}
	}
	for i := range 4 {
		for j := i; j < 4; j++ {
			gap := cmplx.Abs(m[i][j] - cmplx.Conj(m[j][i]))
			switch {
			case gap > maxAsymmetry && i == j:
				return State{}, fmt.Errorf("the matrix is not Hermitian: row %d, column %[1]d is %s, which is not real", i+1, formatEntry(m[i][i]))
			case gap > maxAsymmetry:
				return State{}, fmt.Errorf("the matrix is not Hermitian: row %d, column %d is %s, but row %[2]d, column %[1]d is %[4]s, which is not its conjugate",
					i+1, j+1, formatEntry(m[i][j]), formatEntry(m[j][i]))
			}
			if cmplx.Abs(m[i][j]) > maxEntry {
				return State{}, fmt.Errorf("this is far from a state: row %d, column %d is %s", i+1, j+1, formatEntry(m[i][j]))
			}
			asymmetry = max(asymmetry, gap)
		}
	}
	if asymmetry > 1e-6 {
		s.noticef("The matrix is Hermitian only to within %.2g, so its Hermitian part is taken.", asymmetry)
	}
	m = m.plus(m.adjoint()).times(0.5)
	switch trace := m.trace(); {
	case !(math.Abs(trace-1) <= maxTraceError):
		return State{}, fmt.Errorf("the trace is %.6g, so this is not a density matrix: if it holds counts or percentages, divide it by its trace", trace)
	case math.Abs(trace-1) > printedError:
		s.noticef("The trace is %.6g, so the matrix is divided by it.", trace)
	}
	if m == matrixOf(func(i, j int) complex128 { return m[i][j] * tensor(paulis[0], paulis[0])[i][j] }) {
		s.noticef("The matrix is diagonal, so it is read as populations with no coherence. If these are Bell weights, name them, as in phi+=0.9, psi-=0.1.")
	}
	return s.nearest(m.times(1 / m.trace()))
}

func formatEntry(z complex128) string {
	if imag(z) == 0 {
		return fmt.Sprintf("%.5g", real(z))
	}
	return fmt.Sprintf("%.5g%+.5gi", real(z), imag(z))
}

func (s *State) noticef(format string, args ...any) {
	s.Notices = append(s.Notices, fmt.Sprintf(format, args...))
}

// nearest gives s the state that is nearest, in the Frobenius norm, to m, which
// is Hermitian and of trace 1. That state has the same eigenvectors. Its
// eigenvalues are all lowered by one amount, but to no less than 0.
func (s State) nearest(m Matrix) (State, error) {
	values, vectors := m.eigen()
	negative := 0.0
	for _, v := range values {
		negative -= min(0, v)
	}
	least := slices.Min(values[:])
	switch {
	case !(negative <= maxNegativity):
		return State{}, fmt.Errorf("this is far from a state: it has the eigenvalue %.3g, and the negative ones may sum to %g at most. Check the signs and the order of the basis",
			least, -maxNegativity)
	case negative < roundoff:
		s.Matrix = m
		return s, nil
	}
	shift, sum := 0.0, 0.0
	for k, i := range descending(values) {
		if sum += values[i]; values[i] > (sum-1)/float64(k+1) {
			shift = (sum - 1) / float64(k+1)
		}
	}
	distance := 0.0
	for i, v := range values {
		values[i] = max(0, v-shift)
		distance += math.Abs(values[i]-v) / 2
	}
	s.Matrix = fromEigen(values, vectors)
	s.noticef("The data are slightly unphysical, with the eigenvalue %.2g. The nearest state is taken, at a trace distance of %.2g.", least, distance)
	return s, nil
}

// Weights returns the state's weights on the four Bell states, as it is.
func (s State) Weights() bell.State {
	m := s.Matrix.inBellBasis()
	return bellState(real(m[0][0]), real(m[1][1]), real(m[2][2]), real(m[3][3]))
}

// bellState rounds weights to 12 decimals, so that 0.05 does not print as
// 0.04999999999999999.
func bellState(i, x, y, z float64) bell.State {
	round := func(w float64) float64 { return min(1, max(0, math.Round(w*1e12)/1e12)) }
	return bell.State{I: round(i), X: round(x), Y: round(y), Z: round(z)}
}
