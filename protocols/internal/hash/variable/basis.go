package variable

import "example.com/ebit/tableau/bitvec"

// A fault is one error on one pair: the pair, plus MaxBlock for each letter before its
// own. The letters are the alphabet's likeliest error, its second, and their product.
type fault uint16

const noFault fault = 3 * MaxBlock

func (f fault) pair() int   { return int(f % MaxBlock) }
func (f fault) letter() int { return int(f / MaxBlock) }

// A basis holds the syndromes of a family's faults and the outcomes of its blocks, as the
// columns of a matrix, in terms of an information set. Each fault of the set owns a row, and
// a column is the sum of the owners of its rows, plus a rest in the free rows.
//
// The next set starts from this one. The faults that they share keep their rows, which
// saves some 40% of the elimination, although the sets are independent.
type basis struct {
	// The first letter of every pair comes first, then the second, then the outcomes.
	matrix
	pairs int
	// The first rows are the window, and never have an owner.
	window, rest, free syndrome
	owners             [MaxChecks]uint16 // columns
	owns               [columnRoom]uint8 // 1 for an owner, and otherwise 0
	entering           [MaxChecks]uint16
	spare              []uint16 // columns in the set that the others span

	pending  operations // not yet applied to the matrix
	npending int
	rows     []uint64
}

// nobody is the owner of a row that never had one.
const nobody = columnRoom - 1

// begin sets up the matrix of a family, with no information set yet.
func (b *basis) begin(f *family) {
	checks, words := len(f.checks.list), f.checks.words
	b.pairs, b.used, b.wide = f.rule.Block, 2*f.rule.Block, checks > 64
	b.rows = f.checks.rowsOf(b.rows, f.rule.alphabet.labels[0], f.rule.alphabet.labels[1])
	for letter := range 2 {
		bitvec.TransposeWords(b.lo[letter*b.pairs:], 1, b.rows[letter*words:], 2*words, min(checks, 64), b.pairs)
		if b.wide {
			bitvec.TransposeWords(b.hi[letter*b.pairs:], 1, b.rows[(128+letter)*words:], 2*words, checks-64, b.pairs)
		} else {
			clear(b.hi[letter*b.pairs:][:b.pairs])
		}
	}
	b.window = firstRows(checks - columns(b.pairs, checks))
	b.rest = firstRows(checks).xor(b.window)
	clear(b.owns[:b.used])
	for row := range checks {
		b.owners[row] = nobody
	}
}

// fault returns the one that a column belongs to.
func (b *basis) fault(column uint16) fault {
	if int(column) < b.pairs {
		return fault(column)
	}
	return fault(int(column) - b.pairs + MaxBlock)
}

// change moves to the set of the first letter on some pairs, and the second on some of those. It is Gauss–Jordan elimination.
func (b *basis) change(first, second []uint16) {
	free, entering := b.rest, uint(0)
	for letter, pairs := range [2][]uint16{first, second} {
		for _, pair := range pairs {
			column := (pair + uint16(letter*b.pairs)) % columnRoom
			stays := b.owns[column]
			free = free.xor(b.column(int(column)).times(uint64(stays)))
			b.entering[entering%MaxChecks] = column
			entering += uint(1 - stays)
		}
	}
	b.spare = b.spare[:0]
	for _, column := range b.entering[:entering] {
		c := b.column(int(column))
		for i := range b.pending[:b.npending] {
			c = b.pending[i].apply(c)
		}
		row := c.and(free).lowest()
		if row.isZero() {
			if c.and(b.window).isZero() {
				b.spare = append(b.spare, column)
				continue
			}
			// Only the window has the pivot, so it is copied to a free row. The set has no more columns than there are of those.
			row = free.lowest()
			b.add(operation{c.and(b.window).lowest(), row})
			c = c.xor(row)
		}
		owner := &b.owners[row.first()%MaxChecks]
		b.owns[*owner%columnRoom], b.owns[column%columnRoom] = 0, 1
		*owner, free = column, free.xor(row)
		b.add(operation{row, c.xor(row)})
	}
	if b.npending > 0 {
		clear(b.pending[b.npending:])
		b.flush()
	}
	b.free = free.xor(b.window)
}

func (b *basis) add(o operation) {
	b.pending[b.npending] = o
	if b.npending++; b.npending == len(b.pending) {
		b.flush()
	}
}

func (b *basis) flush() {
	b.apply(&b.pending)
	b.npending = 0
}
