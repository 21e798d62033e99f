package tableau

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/ebit/tableau/bitvec"
)

// A Symplectic is a 2n × 2n matrix C over GF(2) with CᵀPC = P: a Clifford
// operator Q with its signs left out. If Alice applies Q and Bob its complex
// conjugate, the Bell states with label s become those with label Cs (Eq. 1 of
// the paper).
//
// A label has two bits for each pair: bit 2q is the phase (Z) bit of pair q,
// and bit 2q+1 its amplitude (X) bit. So 01 is Ψ+ or X, and 10 is Φ− or Z. A
// parity check r asks for rᵀs.
//
// A Symplectic never changes once it is made.
type Symplectic struct{ m bitvec.Matrix }

// An Op is a gate on particular qubits.
type Op struct {
	Gate    Gate
	Targets []int
}

// String returns the operation as a line of a Stim circuit.
func (op Op) String() string {
	return op.Gate.String() + " " + strings.Trim(fmt.Sprint(op.Targets), "[]")
}

// NewSymplectic returns the matrix that has these rows, or says why it is not
// symplectic.
func NewSymplectic(rows ...bitvec.Vector) (Symplectic, error) {
	if len(rows)%2 != 0 {
		return Symplectic{}, fmt.Errorf("a symplectic matrix has an even number of rows, not %d", len(rows))
	}
	c := Symplectic{bitvec.NewMatrix(len(rows), len(rows))}
	for i, r := range rows {
		if r.Len() != len(rows) {
			return Symplectic{}, fmt.Errorf("row %d has %d bits, but there are %d rows", i, r.Len(), len(rows))
		}
		for j, earlier := range rows[:i] {
			if got := SymplecticProduct(earlier, r); got != (j == i^1) {
				return Symplectic{}, fmt.Errorf("rows %d and %d have the symplectic product %d, but need %d", j, i, bit(got), bit(!got))
			}
		}
		c.m.Row(i).Xor(r)
	}
	return c, nil
}

// SymplecticOf returns the matrix of a circuit on n qubits.
func SymplecticOf(n int, circuit ...Op) Symplectic {
	c := Symplectic{bitvec.NewMatrix(2*n, 2*n)}
	for i := range 2 * n {
		c.m.Row(i).Set(i, true)
	}
	for _, op := range circuit {
		c.then(op)
	}
	return c
}

// SymplecticForm returns the paper's matrix P for n pairs, which exchanges the
// two bits of each.
func SymplecticForm(n int) Symplectic {
	c := SymplecticOf(n)
	for q := range n {
		c.then(Op{H, []int{q}})
	}
	return c
}

// SymplecticProduct reports whether aᵀPb is 1. Then σ_a and σ_b anticommute,
// and a BPM of the check a destroys the answer to the check b.
func SymplecticProduct(a, b bitvec.Vector) bool { return a.Dot(exchange(b)) }

// CheckObservable returns σ_Pr, which Alice and Bob each measure in a BPM of
// the check r, and rᵀUr. The XOR of their outcomes is rᵀs + rᵀUr.
func CheckObservable(r bitvec.Vector) (observable PauliString, sign bool) {
	pr := exchange(r)
	observable = NewPauliString(r.Len() / 2)
	for i := range pr.Indices() {
		observable.Z.Set(i/2, pr.Bit(i&^1))
		observable.X.Set(i/2, pr.Bit(i|1))
	}
	return observable, observable.X.Dot(observable.Z)
}

// AEMMatrix returns the matrix of an appended ebit measurement of the check r
// on n pairs. It acts on n+1 pairs, and takes the label (s, 00) to (s, 0 rᵀs).
func AEMMatrix(r bitvec.Vector) Symplectic {
	phase, amplitude := r.Len(), r.Len()+1 // the appended ebit's bits
	mustBeLabel(r)
	c := SymplecticOf(r.Len()/2 + 1)
	for i := range r.Indices() {
		c.m.Row(i^1).Set(phase, true)
		c.m.Row(amplitude).Set(i, true)
	}
	return c
}

// CompleteSymplectic returns a symplectic matrix whose last row is r. After its
// gates, a bilateral Z measurement of the last pair is a BPM of the check r.
func CompleteSymplectic(r bitvec.Vector) (Symplectic, error) {
	if r.Len()%2 != 0 {
		return Symplectic{}, fmt.Errorf("a check has two bits for each pair, but this one has %d bits", r.Len())
	}
	if r.IsZero() {
		return Symplectic{}, errors.New("no symplectic matrix has a row of zeros")
	}
	n := r.Len() / 2
	last := n - 1
	var circuit []Op
	var support []int
	// Move each pair's share of rᵀs into its amplitude bit, then add them up.
	for q := range n {
		phase, amplitude := r.Bit(2*q), r.Bit(2*q+1)
		if phase && amplitude {
			circuit = append(circuit, Op{S, []int{q}})
		}
		if phase {
			circuit = append(circuit, Op{H, []int{q}})
		}
		if phase || amplitude {
			support = append(support, q)
		}
	}
	if !slices.Contains(support, last) {
		// This second copy of the last pair's own bit cancels it from the sum.
		circuit = append(circuit, Op{CX, []int{last, support[0]}})
	}
	for _, q := range support {
		if q != last {
			circuit = append(circuit, Op{CX, []int{q, last}})
		}
	}
	return SymplecticOf(n, circuit...), nil
}

// Pairs returns n, for a 2n × 2n matrix.
func (c Symplectic) Pairs() int { return c.m.Rows() / 2 }

// Row returns a copy of row i.
func (c Symplectic) Row(i int) bitvec.Vector { return c.m.Row(i).Clone() }

// Apply returns Cs.
func (c Symplectic) Apply(s bitvec.Vector) bitvec.Vector {
	out := bitvec.New(c.m.Rows())
	for i := range out.Len() {
		out.Set(i, c.m.Row(i).Dot(s))
	}
	return out
}

// Inverse returns the inverse of C, which is PCᵀP.
func (c Symplectic) Inverse() Symplectic {
	inverse := bitvec.NewMatrix(c.m.Rows(), c.m.Rows())
	for i := range c.m.Rows() {
		for j := range c.m.Row(i).Indices() {
			inverse.Row(j^1).Set(i^1, true)
		}
	}
	return Symplectic{inverse}
}

// String returns the rows, one on each line.
func (c Symplectic) String() string {
	lines := make([]string, c.m.Rows())
	for i := range lines {
		lines[i] = c.m.Row(i).String()
	}
	return strings.Join(lines, "\n")
}

// Circuit returns O(n²) gates H, S and CX whose matrix is C.
func (c Symplectic) Circuit() []Op {
	// The gates that reduce the inverse to the identity, one pair of columns
	// after another, multiply to C.
	rest, n := c.Inverse(), c.Pairs()
	var circuit []Op
	add := func(g Gate, targets ...int) {
		circuit = append(circuit, Op{g, targets})
		rest.then(Op{g, targets})
	}
	entry := func(q, column int) Pauli {
		return Pauli(bit(rest.m.Row(2*q+1).Bit(column)) | bit(rest.m.Row(2*q).Bit(column))<<1)
	}
	turnToZ := func(q, column int) {
		if entry(q, column) == Y {
			add(S, q)
		}
		if entry(q, column) == X {
			add(H, q)
		}
	}
	for p := range n {
		// Make column 2p the operator Z on qubit p.
		turnToZ(p, 2*p)
		for q := p + 1; q < n; q++ {
			if entry(q, 2*p) == I {
				continue
			}
			turnToZ(q, 2*p)
			if entry(p, 2*p) == I {
				add(CX, p, q)
			}
			add(CX, q, p)
		}
		// Make column 2p+1 the operator X on qubit p, by gates that fix that Z.
		for q := p + 1; q < n; q++ {
			switch entry(q, 2*p+1) {
			case I:
				continue
			case Y:
				add(S, q)
			case Z:
				add(H, q)
			}
			add(CX, p, q)
		}
		if entry(p, 2*p+1) == Y {
			add(S, p)
		}
	}
	return circuit
}

// then multiplies c on the left by the matrix of op.
func (c Symplectic) then(op Op) {
	op.Gate.checkTargets(op.Targets)
	action := op.Gate.Action()
	for qubits := range slices.Chunk(op.Targets, op.Gate.Arity()) {
		plane := func(k int) bitvec.Vector { return c.m.Row(2*qubits[k/2] + 1 - k%2) }
		for _, xor := range action.Xors {
			plane(xor.Dst).Xor(plane(xor.Src))
		}
		var moved [4]bitvec.Vector
		for k := range 2 * len(qubits) {
			moved[k] = plane(action.From[k]).Clone()
		}
		for k := range 2 * len(qubits) {
			copy(plane(k).Words(), moved[k].Words())
		}
	}
}

// exchange returns Pr.
func exchange(r bitvec.Vector) bitvec.Vector {
	mustBeLabel(r)
	const even = 0x5555555555555555
	out := r.Clone()
	for i, w := range r.Words() {
		out.Words()[i] = w&even<<1 | w>>1&even
	}
	return out
}

func mustBeLabel(r bitvec.Vector) {
	if r.Len()%2 != 0 {
		panic("tableau: a label has two bits for each pair")
	}
}
