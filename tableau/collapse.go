package tableau

// A random outcome needs no elimination and no transpose. Let the observable P
// have the row Q, with an X or Y on some qubit p. As Z_p|0…0⟩ = |0…0⟩, the
// state after the outcome ± is
//
//	U (1 ± Q)/√2 |0…0⟩ = U (1 + A)/√2 |0…0⟩,  where A = ±Q Z_p.
//
// Since A² = −1, (1 + A)/√2 is a Clifford gate, and it takes each row R that
// anticommutes with A to RA. Finding those rows takes no inner product: R
// anticommutes with Z_p if it has an X bit at p, and with Q if its generator
// anticommutes with P.
//
// A pass over the rows is bound by memory, so collapses wait until a batch is
// full, and a row that is needed sooner catches up alone.

// maxPending is the size of a batch. It may not exceed the bits of row.anti.
const maxPending = 32

type collapse struct {
	axis  row // A
	pivot int // p
}

func (t *Tableau) collapse(product []Factor, observable *row, pivot int, outcome bool) {
	k := len(t.pending)
	for i := range anticommuting(product) {
		t.rows[i].anti ^= 1 << k
	}
	t.pending = t.pending[:k+1]
	c := &t.pending[k]
	c.pivot = pivot
	copy(c.axis.words, observable.words)
	c.axis.z()[pivot/64] ^= 1 << (pivot % 64)
	c.axis.phase = observable.phase + 2*bit(outcome)

	if len(t.pending) == maxPending {
		for i := range t.rows {
			r := t.current(i)
			r.seen, r.anti = 0, 0
		}
		t.pending = t.pending[:0]
	}
}

// current returns row i, once it has seen every collapse.
func (t *Tableau) current(i int) *row {
	r := &t.rows[i]
	for k := int(r.seen); k < len(t.pending); k++ {
		c := &t.pending[k]
		if (r.words[uint(c.pivot)/64]>>(uint(c.pivot)%64)^uint64(r.anti>>k))&1 != 0 {
			r.mul(&c.axis)
		}
	}
	r.seen = uint8(len(t.pending))
	return r
}
