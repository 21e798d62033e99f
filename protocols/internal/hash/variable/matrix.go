package variable

import (
	"math/bits"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/stage"
)

// A checkMatrix holds the checks of a block, and what each reads of the errors that the block began with.
type checkMatrix struct {
	list []parity.Check
	// rows has, for each check, a mask of the pairs whose X error it reads, and then one for Z.
	rows  []uint64
	words int // of a mask
}

// draw adds random checks on a block until there are that many, and returns the new ones.
func (m *checkMatrix) draw(coins stage.Source, block, checks int) []parity.Check {
	old := len(m.list)
	m.words = (block + 63) / 64
	m.list, m.rows = slices.Grow(m.list, checks-old), append(m.rows, make([]uint64, 2*m.words*(checks-old))...)
	for i := old; i < checks; i++ {
		m.list = append(m.list, parity.Random(coins, block-i))
		m.fillRow(i)
	}
	return m.list[old:]
}

// fillRow traces check i back through the earlier ones. The Z error of a pivot acts
// back on the pairs that its check reads, so a later check may read it there.
func (m *checkMatrix) fillRow(i int) {
	x, z := m.rows[2*i*m.words:][:m.words], m.rows[(2*i+1)*m.words:][:m.words]
	read := func(c *parity.Check, turned bell.Label, times uint64) {
		pivot := uint(c.X.Len())
		x[pivot/64] |= uint64(min(c.Turn.Apply(bell.X)&turned, 1)) & times << (pivot % 64)
		z[pivot/64] |= uint64(min(c.Turn.Apply(bell.Z)&turned, 1)) & times << (pivot % 64)
	}
	copy(x, m.list[i].X.Words())
	copy(z, m.list[i].Z.Words())
	read(&m.list[i], bell.X, 1)
	for i--; i >= 0; i-- {
		c, sum := &m.list[i], uint64(0)
		cz := c.Z.Words()
		for k, cx := range c.X.Words() {
			sum ^= x[k]&cz[k] ^ z[k]&cx
		}
		read(c, bell.Z, uint64(bits.OnesCount64(sum)))
	}
}

// rowsOf writes two masks for each check to dst: the pairs on which the error a flips it, and then those for b.
func (m *checkMatrix) rowsOf(dst []uint64, a, b bell.Label) []uint64 {
	dst = slices.Grow(dst[:0], len(m.rows))[:len(m.rows)]
	for row := 0; row < len(dst); row += 2 * m.words {
		for k := row; k < row+m.words; k++ {
			x, z := m.rows[k], m.rows[k+m.words]
			of := [4]uint64{bell.X: x, bell.Z: z, bell.Y: x ^ z}
			dst[k], dst[k+m.words] = of[a], of[b]
		}
	}
	return dst
}

// follow makes some errors what the checks leave of them.
func (m *checkMatrix) follow(errors *parity.Errors) {
	for _, c := range m.list {
		errors.Follow(c)
	}
}
