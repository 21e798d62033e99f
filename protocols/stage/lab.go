package stage

import (
	"errors"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

// A Register names an ordered list of pairs that a [Lab] holds. Every pair is
// in one register at a time, and a lab never uses a name twice in a trial.
type Register int32

// A Lab holds the pairs, and tells a protocol only what Alice and Bob could
// learn. It is the hardware: it adds the noise, and counts ebits, gates and rounds.
//
// Each pair is in an unknown Bell state, which is two bits: its X error and its
// Z error. Operations act on whole registers. Each AEM or BPM call with at
// least one outcome is one round of two-way messages.
//
// Only AEM and BPM return an error. A mistake in any other call makes that
// call and all later ones do nothing, and the next AEM or BPM reports it.
// A lab keeps none of its arguments, and the caller owns what it returns until
// the trial ends. A Lab is not safe for concurrent use.
type Lab interface {
	// Len returns the number of pairs in r.
	Len(r Register) int
	// Cut moves the pairs of r from position at onwards to a new register.
	Cut(r Register, at int) Register
	// Join undoes Cut: it moves the pairs of tail to the end of r, and tail is gone.
	Join(r, tail Register)
	// Take moves the pairs of r under the mask to a new register. Both keep their order.
	Take(r Register, mask bitvec.Vector) Register
	// Put undoes Take: it moves the pairs of from into r so that they stand
	// under the mask, and from is gone.
	Put(r Register, mask bitvec.Vector, from Register)

	// Rotate applies a bilateral one-qubit gate to each pair of r.
	Rotate(r Register, by bell.Rotation)
	// CX applies a bilateral CNOT from each pair of control to the pair at the
	// same position of target. X errors spread to the target, and Z errors to
	// the control.
	CX(control, target Register)
	// Couple applies the gates of an AEM (Sec. II B) with pairs of the
	// protocol's own in place of ebits. For each check in turn, the check's
	// outcome on r is added to the X error of the next pair of onto, and that
	// pair's Z error acts back on r: it flips the Z error of the pairs whose X
	// error the check reads, and the other way round.
	Couple(r Register, checks Checks, onto Register)
	// Correct has Bob apply X to the pairs of r under the mask x, and Z to
	// those under z. An empty mask selects no pair.
	Correct(r Register, x, z bitvec.Vector)

	// AEM returns the outcomes of the checks on r, by appended ebit
	// measurement. It costs one ebit for each, and leaves r as it was.
	AEM(r Register, checks Checks) (bitvec.Vector, error)
	// BPM returns the X error of each pair of r, by bilateral Pauli
	// measurement. It costs those pairs: their Z errors are destroyed, and any
	// later use of r is an [ErrDestroyed]. A BPM of any other parity is gates
	// that move it into an X error, and then this.
	BPM(r Register) (bitvec.Vector, error)
	// Discard throws the pairs of r away unmeasured.
	Discard(r Register)
}

// ErrDestroyed is the error for a gate or check on pairs that a BPM measured.
var ErrDestroyed = errors.New("its pairs were measured by BPM, which destroyed every parity that anticommutes with it")

// Checks is a batch of parity checks rᵀs on one register. Outcomes come in the
// order of the fields.
type Checks struct {
	// Each asks for the X error of each pair under this mask, one check for
	// each. It may be empty.
	Each bitvec.Vector
	// Sparse and Dense hold one check for each element.
	Sparse []SparseCheck
	Dense  []DenseCheck
}

// A SparseCheck asks for the XOR of the X errors of the pairs at the positions
// X and the Z errors of those at Z. A list holds no position twice. A position outside
// the register is a mistake, which the lab reports.
type SparseCheck struct{ X, Z []int32 }

// A DenseCheck is a [SparseCheck] with masks for lists. Either may be empty.
type DenseCheck struct{ X, Z bitvec.Vector }

// Len returns the number of checks.
func (c Checks) Len() int { return bitvec.CountWords(c.Each.Words()) + len(c.Sparse) + len(c.Dense) }

// rounds returns 1 if there is any check, and else 0.
func (c *Checks) rounds() int {
	if len(c.Sparse)+len(c.Dense) == 0 && c.Each.IsZero() {
		return 0
	}
	return 1
}
