package tableau

import (
	"iter"
	"math/bits"

	"example.com/ebit/tableau/bitvec"
)

// Measure measures a Hermitian product, and returns true for the outcome −1.
// A qubit may occur in several factors.
func (t *Tableau) Measure(product ...Factor) bool {
	observable := t.observable(product)
	pivot := firstBit(observable.x())
	if pivot < 0 {
		return observable.phase&2 != 0
	}
	outcome := t.coins.Uint64()>>63 != 0
	t.collapse(product, observable, uint(pivot), outcome)
	return outcome
}

// Peek reports whether the outcome of Measure is certain, and if so what it
// is. It leaves the state as it is.
func (t *Tableau) Peek(product ...Factor) (outcome, certain bool) {
	observable := t.observable(product)
	certain = firstBit(observable.x()) < 0
	return certain && observable.phase&2 != 0, certain
}

// Reset measures qubit q in the basis X, Y or Z, leaves it in the +1
// eigenstate, and returns the outcome.
func (t *Tableau) Reset(q int, basis Pauli) bool {
	outcome := t.Measure(Factor{q, basis})
	if outcome {
		flip := X
		if basis == X {
			flip = Z
		}
		t.ApplyPauli(Factor{q, flip})
	}
	return outcome
}

// observable returns U† P U for the product P, in the scratch space.
func (t *Tableau) observable(product []Factor) *operator {
	r := &t.scratch
	clear(r.words)
	r.phase, r.used = 0, 0
	for _, f := range product {
		if f.Pauli&X != 0 {
			r.mul(&t.current(2 * f.Qubit).operator)
		}
		if f.Pauli&Z != 0 {
			r.mul(&t.current(2*f.Qubit + 1).operator)
		}
		r.phase += bit(f.Pauli == Y)
	}
	if r.phase&1 != bit(bitvec.DotWords(r.x(), r.z())) {
		panic("tableau: the product is not Hermitian")
	}
	return r
}

// anticommuting yields the row of each generator once for every factor that
// it anticommutes with.
func anticommuting(product []Factor) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, f := range product {
			if f.Pauli&Z != 0 && !yield(2*f.Qubit) || f.Pauli&X != 0 && !yield(2*f.Qubit+1) {
				return
			}
		}
	}
}

// firstBit returns the position of the lowest set bit, or −1.
func firstBit(words []uint64) int {
	for i, w := range words {
		if w != 0 {
			return 64*i + bits.TrailingZeros64(w)
		}
	}
	return -1
}
