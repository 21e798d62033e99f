package tableau

import "math/bits"

// A random outcome needs no elimination and no transpose. Let the observable P
// have the row Q, with an X or Y on some qubit p, the pivot. As Z_p fixes
// |0…0⟩, the state after the outcome ± is
//
//	U (1 ± Q)/√2 |0…0⟩ = U (1 + A)/√2 |0…0⟩,  where A = ±Q Z_p.
//
// Since A² = −1, (1 + A)/√2 is a Clifford gate, and it takes each row R that
// anticommutes with the axis A to RA. Finding those rows takes no inner
// product: R anticommutes with Z_p if it has an X bit at p, and with Q if its
// generator anticommutes with P.
//
// A pass over the rows is bound by memory, so collapses wait until a batch is
// full, and a row that is needed sooner catches up alone. Rows take a group of
// collapses at a time, from a table of the products of their axes: the method
// of the four Russians.

const (
	groupSize = 6
	groups    = 10
	batchSize = groups * groupSize // at most 64, the bits of a mask
	patterns  = 1 << groupSize
)

// A batch holds the collapses that some rows have yet to see. In a mask, bit k
// stands for collapse k, and a row's mask marks the axes that it anticommutes with.
type batch struct {
	n       int
	pivots  [batchSize]uint
	columns []uint64 // the pivots again, as an X part
	axes    [batchSize]product
	// table[g][v] is what group g does to a row whose mask has the bits v there.
	// It is filled as rows need it, and bit v of built[g] says if it has been.
	table [groups][patterns]product
	built [groups]uint64
}

// A product is that of some axes, in their order.
type product struct {
	operator
	// toggles is the change in the mask of a row that is multiplied by it. It
	// clears the bits of the collapses that are done.
	toggles uint64
}

// collapse puts the state in an eigenstate of an observable, given both as
// factors and as a row.
func (t *Tableau) collapse(factors []Factor, observable *operator, pivot uint, outcome bool) {
	b, k := &t.batch, t.batch.n
	for i := range anticommuting(factors) {
		t.rows[i].anti ^= 1 << k
	}
	for j := range k {
		b.axes[j].toggles |= b.axes[j].xBit(pivot) << k
	}
	// Products of earlier groups keep their operators, but gain that bit too.
	for g := range k / groupSize {
		for built := b.built[g]; built != 0; built &= built - 1 {
			p := &b.table[g][bits.TrailingZeros64(built)]
			p.toggles |= p.xBit(pivot) << k
		}
	}
	b.built[k/groupSize] = 0

	axis := &b.axes[k]
	axis.set(observable)
	axis.z()[pivot/64] ^= 1 << (pivot % 64)
	axis.phase += 2 * bit(outcome)
	axis.toggles, b.pivots[k] = 1<<k, pivot
	b.columns[pivot/64] |= 1 << (pivot % 64)

	if b.n++; b.n == batchSize {
		for i := range t.rows {
			r := t.current(i)
			r.seen, r.anti = 0, 0
		}
		b.n = 0
		clear(b.columns)
	}
}

// current returns row i, once it has seen every collapse.
func (t *Tableau) current(i int) *row {
	r := &t.rows[i]
	if r.seen != t.batch.n {
		t.batch.catchUp(r)
	}
	return r
}

func (b *batch) catchUp(r *row) {
	var mask uint64
	if b.n-r.seen < groupSize || r.meets(b.columns) {
		for k := b.n - 1; k >= r.seen; k-- {
			mask = mask<<1 | r.xBit(b.pivots[k])
		}
	}
	mask = (mask ^ r.anti>>r.seen) << r.seen
	for mask != 0 {
		p := b.lookUp(bits.TrailingZeros64(mask)/groupSize, mask)
		r.mul(&p.operator)
		mask ^= p.toggles
	}
	r.seen = b.n
}

// meets reports whether o has an X bit in any of the columns. It reads only the
// words in use, which spares most of the memory of a lightly entangled state.
func (o *operator) meets(columns []uint64) bool {
	var common uint64
	for used := o.used; used != 0 && common == 0; used &= used - 1 {
		var all uint64
		first := bits.TrailingZeros64(used)
		for w := first; w < len(columns); w += 64 {
			all |= o.words[w]
			common |= o.words[w] & columns[w]
		}
		if all == 0 {
			o.used &^= 1 << first
		}
	}
	return common != 0
}

// lookUp returns what group g does to a row whose mask has its lowest bit there.
func (b *batch) lookUp(g int, mask uint64) *product {
	v := mask >> (g * groupSize) % patterns
	p := &b.table[g][v]
	if b.built[g]>>v&1 != 0 {
		return p
	}
	first := &b.axes[bits.TrailingZeros64(mask)]
	rest := mask ^ first.toggles
	if rest>>(g*groupSize)%patterns == 0 {
		return first
	}
	others := b.lookUp(g, rest)
	p.set(&first.operator)
	p.mul(&others.operator)
	p.toggles = first.toggles ^ others.toggles
	b.built[g] |= 1 << v
	return p
}
