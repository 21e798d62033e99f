package variable

import (
	"math/bits"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A checkMatrix holds the checks of a block, and what each reads of the errors that the block began with.
type checkMatrix struct {
	block int
	words int // of a mask of its pairs
	turns []bell.Rotation
	// Each check has two masks in both of these: the pairs whose X error it reads, and then those for Z.
	// The first is of the pairs as they are by then, and the second as they were at the start.
	masks, rows []uint64
}

// checkRoom is the memory of the matrices of a run, which later runs use again.
type checkRoom struct {
	words []uint64
	turns []bell.Rotation
}

// share gives each family a matrix with no check yet, and room for all of its rule.
func (r *checkRoom) share(families []*family) {
	var words, turns int
	for _, f := range families {
		f.checks = checkMatrix{block: f.rule.Block, words: (f.rule.Block + 63) / 64}
		words, turns = words+4*f.checks.words*f.rule.lastChecks(), turns+f.rule.lastChecks()
	}
	r.words, r.turns = slices.Grow(r.words[:0], words)[:words], slices.Grow(r.turns[:0], turns)[:turns]
	clear(r.words)
	for _, f := range families {
		m, checks := &f.checks, f.rule.lastChecks()
		half := 2 * m.words * checks
		words, turns = words-2*half, turns-checks
		m.turns, m.masks, m.rows = r.turns[turns:turns], r.words[words:][:half], r.words[words+half:][:half]
	}
}

func (m *checkMatrix) len() int { return len(m.turns) }

func (m *checkMatrix) both(masks []uint64, i int) (x, z []uint64) {
	return masks[2*i*m.words:][:m.words], masks[(2*i+1)*m.words:][:m.words]
}

func (m *checkMatrix) check(i int, turn bell.Rotation, c *parity.Check) {
	x, z := m.both(m.masks, i)
	c.X, c.Z, c.Turn = bitvec.FromWords(x, m.block-i-1), bitvec.FromWords(z, m.block-i-1), turn
}

// draw adds a random check, and makes c that.
func (m *checkMatrix) draw(coins stage.Source, c *parity.Check) {
	i := m.len()
	m.check(i, 0, c)
	c.Redraw(coins)
	m.turns = append(m.turns, c.Turn)
	m.fillRow(i)
}

// reads has, for each turn of a pivot, whether its X error and its Z error count toward
// the outcome, and then whether they count toward the Z error that acts back.
var reads = func() (table [8][4]uint64) {
	for _, turn := range parity.Turns {
		x, z := uint64(turn.Apply(bell.X)), uint64(turn.Apply(bell.Z))
		table[turn] = [...]uint64{x & 1, z & 1, x >> 1, z >> 1}
	}
	return table
}()

// fillRow traces check i back through the earlier ones. The Z error of a pivot acts
// back on the pairs that its check reads, so a later check may read it there.
func (m *checkMatrix) fillRow(i int) {
	x, z := m.both(m.rows, i)
	copy(m.rows[2*i*m.words:], m.masks[2*i*m.words:][:2*m.words])
	pivot, read := uint(m.block-i-1), &reads[m.turns[i]%8]
	x[pivot/64] |= read[0] << (pivot % 64)
	z[pivot/64] |= read[1] << (pivot % 64)
	if m.words == 1 {
		x[0], z[0] = m.traceWord(i, x[0], z[0])
		return
	}
	for i--; i >= 0; i-- {
		cx, cz := m.both(m.masks, i)
		var sum uint64
		for k := range cx {
			sum ^= x[k]&cz[k] ^ z[k]&cx[k]
		}
		pivot, read = pivot+1, &reads[m.turns[i]%8]
		odd := uint64(bits.OnesCount64(sum))
		x[pivot/64] |= read[2] & odd << (pivot % 64)
		z[pivot/64] |= read[3] & odd << (pivot % 64)
	}
}

// traceWord is the loop of fillRow for masks of one word, which stay in registers.
func (m *checkMatrix) traceWord(i int, x, z uint64) (_, _ uint64) {
	masks, turns, pivot := m.masks, m.turns, uint64(1)<<(m.block-i-1)
	for i--; i >= 0; i-- {
		pivot *= 2
		read, odd := &reads[turns[i]%8], -uint64(bits.OnesCount64(x&masks[2*i+1]^z&masks[2*i])&1)
		x, z = x|pivot*read[2]&odd, z|pivot*read[3]&odd
	}
	return x, z
}

// follow makes some errors what the checks leave of them.
func (m *checkMatrix) follow(errors *parity.Errors) {
	x, z, pivot := errors.X.Words(), errors.Z.Words(), uint(m.block)
	for i, turn := range m.turns {
		pivot--
		read := &reads[turn%8]
		actsBack := -(x[pivot/64]>>(pivot%64)&read[2] ^ z[pivot/64]>>(pivot%64)&read[3])
		cx, cz := m.both(m.masks, i)
		for k := range cx {
			x[k], z[k] = x[k]^cz[k]&actsBack, z[k]^cx[k]&actsBack
		}
	}
	errors.X.Resize(int(pivot))
	errors.Z.Resize(int(pivot))
}
