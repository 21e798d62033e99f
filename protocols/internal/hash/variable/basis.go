package variable

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

// A basis holds the syndromes of a family's faults and the outcomes of its blocks, as the
// columns of a matrix, in terms of an information set. Each fault of the set has a row of its own,
// and a column is the sum of the faults of its rows, plus a rest in the free rows.
//
// The next set starts from this one. The faults that they share keep their rows, which
// saves some 40% of the elimination, although the sets are independent.
type basis struct {
	// The first letter of every pair comes first, then the second, then the outcomes.
	matrix
	// The first rows are the window, and are always free.
	window, rest, free syndrome
	entering           [MaxChecks]uint16
	spare              []uint16 // columns in the set that the others span
	xz                 [2 * MaxBlock]uint64
}

// begin sets up the matrix of a family, with no information set yet.
func (b *basis) begin(f *family) {
	m, checks := &f.checks, f.checks.len()
	b.used, b.wide = 2*m.block, checks > 64
	for half, words := range [][]uint64{b.lo[:], b.hi[:]}[:(checks+63)/64] {
		bitvec.TransposeWords(b.xz[:], 1, m.rows[128*half*m.words:], 2*m.words, min(checks-64*half, 64), 64*m.words+m.block)
		x, z := b.xz[:m.block], b.xz[64*m.words:][:m.block]
		for letter, l := range f.rule.alphabet.labels[:2] {
			columns := words[letter*m.block:][:m.block]
			if l == bell.Z {
				copy(columns, z)
			} else if copy(columns, x); l == bell.Y {
				bitvec.XorWords(columns, z)
			}
		}
	}
	b.window = firstRows(checks - columns(m.block, checks))
	b.rest = firstRows(checks).xor(b.window)
}

// change moves to the set of the first letter on some pairs, and the second on some of those.
func (b *basis) change(first, second []uint16, pairs int) {
	b.free = b.rest
	var spares int
	if kernel := active(b.wide).eliminate; kernel != nil {
		spares = kernel(&b.lo[0], b.used, first, second, pairs, &b.entering[0], &b.free.lo, b.window.lo)
	} else {
		spares = b.eliminate(b.keep(second, pairs, b.keep(first, 0, 0)))
	}
	b.free, b.spare = b.free.xor(b.window), b.entering[:spares]
}

// keep lets the columns of some pairs, from an offset on, take a free row if that is their only
// one. It lists the others after the first n entering ones, and returns how many those then are.
func (b *basis) keep(pairs []uint16, offset, n int) int {
	free := b.free
	for _, pair := range pairs {
		c := b.column(offset + int(pair))
		row := c.and(free).times(nonzero(uint64(c.count()-1)) ^ 1)
		b.entering[n] = uint16(offset) + pair
		free, n = free.xor(row), n+int(row.any()^1)
	}
	b.free = free
	return n
}

// eliminate is Gauss–Jordan elimination on the first n entering columns. It moves those
// that find no pivot to the front of the list, and counts them.
func (b *basis) eliminate(n int) (spares int) {
	for next := 0; next < n; {
		var ops operations
		for i := 0; i < len(ops) && next < n; {
			c := b.column(int(b.entering[next]))
			for k := range ops[:i] {
				c = ops[k].apply(c)
			}
			switch row := c.and(b.free).lowest(); {
			case !row.isZero():
				ops[i], b.free, i, next = operation{row, c.xor(row)}, b.free.xor(row), i+1, next+1
			case c.lo&b.window.lo != 0:
				// Only the window has a pivot, so that is added to a free row. The set has no more columns than there are of those.
				ops[i], i = operation{c.lowest(), b.free.lowest()}, i+1
			default:
				b.entering[spares], spares, next = b.entering[next], spares+1, next+1
			}
		}
		b.apply(&ops)
	}
	return spares
}
