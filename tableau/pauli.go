package tableau

import (
	"fmt"
	"strings"

	"example.com/ebit/tableau/bitvec"
)

// A Pauli is a one-qubit Pauli operator. Its value is the paper's two-bit
// label, so the XOR of two of them is their product, up to a phase.
//
//	Pauli  label  bits
//	I      00
//	X      01     X
//	Z      10     Z
//	Y      11     X and Z
type Pauli uint8

// The four Pauli operators.
const (
	I Pauli = iota
	X
	Z
	Y
)

const pauliLetters = "IXZY"

// String returns the operator's letter.
func (p Pauli) String() string { return pauliLetters[p : p+1] }

// A Factor is a Pauli operator on one qubit. A list of factors stands for
// their product, from left to right.
type Factor struct {
	Qubit int
	Pauli Pauli
}

// A PauliString is a tensor product of Pauli operators with a sign. Qubit q
// holds X if bit q of X is set, Z if that of Z is, and Y if both are. The two
// vectors have one length, and copies of a PauliString share them.
type PauliString struct {
	X, Z     bitvec.Vector
	Negative bool
}

// NewPauliString returns the identity on n qubits.
func NewPauliString(n int) PauliString {
	return PauliString{X: bitvec.New(n), Z: bitvec.New(n)}
}

// ParsePauliString reads an optional sign and one of I, X, Y and Z per qubit,
// such as "-XIZ". As in Stim, "_" also means I.
func ParsePauliString(text string) (PauliString, error) {
	letters, negative := strings.CutPrefix(text, "-")
	if !negative {
		letters = strings.TrimPrefix(letters, "+")
	}
	p := NewPauliString(len(letters))
	p.Negative = negative
	for q, c := range strings.ReplaceAll(letters, "_", "I") {
		label := strings.IndexRune(pauliLetters, c)
		if label < 0 {
			return PauliString{}, fmt.Errorf("Pauli string %q has %q on qubit %d: write I, X, Y or Z", text, c, q)
		}
		p.Set(q, Pauli(label))
	}
	return p, nil
}

// String returns the sign and the letters, such as "+XIZ".
func (p PauliString) String() string {
	text := []byte{'+'}
	if p.Negative {
		text[0] = '-'
	}
	for q := range p.Len() {
		text = append(text, pauliLetters[p.At(q)])
	}
	return string(text)
}

// Len returns the number of qubits.
func (p PauliString) Len() int { return p.X.Len() }

// At returns the operator on qubit q.
func (p PauliString) At(q int) Pauli {
	return Pauli(bit(p.X.Bit(q)) | bit(p.Z.Bit(q))<<1)
}

// Set replaces the operator on qubit q.
func (p PauliString) Set(q int, to Pauli) {
	p.X.Set(q, to&X != 0)
	p.Z.Set(q, to&Z != 0)
}

// Clone returns a copy of p with its own storage.
func (p PauliString) Clone() PauliString {
	return PauliString{p.X.Clone(), p.Z.Clone(), p.Negative}
}

// Factors returns the operators other than I, in the order of their qubits,
// without the sign.
func (p PauliString) Factors() []Factor {
	support := p.X.Clone()
	support.Or(p.Z)
	var factors []Factor
	for q := range support.Indices() {
		factors = append(factors, Factor{q, p.At(q)})
	}
	return factors
}

// Commutes reports whether p and b commute: whether the paper's symplectic
// inner product aᵀPb is zero.
func (p PauliString) Commutes(b PauliString) bool {
	return p.X.Dot(b.Z) == p.Z.Dot(b.X)
}

// Mul multiplies p on the right by b. If they anticommute, the true product is
// i times the new p, and Mul returns true.
func (p *PauliString) Mul(b PauliString) (imaginary bool) {
	if p.Len() != b.Len() {
		panic("tableau: Pauli strings differ in length")
	}
	power := bitvec.MulPauli(p.X.Words(), p.Z.Words(), b.X.Words(), b.Z.Words())
	p.Negative = p.Negative != b.Negative != (power&2 != 0)
	return power&1 != 0
}

// Apply replaces p by G p G†, for the gate G on each target, or pair of
// targets, in turn.
func (p *PauliString) Apply(g Gate, targets ...int) {
	g.checkTargets(targets)
	for i := 0; i < len(targets); i += g.Arity() {
		qubits := targets[i : i+g.Arity()]
		var before small
		for k, q := range qubits {
			before.bits |= uint8(p.At(q)) << (2 * k)
		}
		after := gates[g].conjugate(before.hermitian())
		for k, q := range qubits {
			p.Set(q, Pauli(after.bits>>(2*k)&3))
		}
		p.Negative = p.Negative != (after != after.hermitian())
	}
}

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}
