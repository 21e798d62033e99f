package variable

import (
	"math/bits"

	"example.com/ebit/tableau/bitvec"
)

//go:generate go run -C ../../../../tableau/bitvec/asmgen . -kernels variable -out ../../../protocols/internal/hash/variable/kernels_amd64.s

// The kernels rest on these sizes. All are powers of two, so that a remainder can stand for a bounds check.
const (
	columnRoom = 4096 // for two letters of MaxBlock pairs, and mostInFamily outcomes
	keyRoom    = 512  // for the window of MaxBlock pairs
	shelfRoom  = 1024 // for one of each key, and three letters of MaxBlock pairs
	slots      = 8    // of a shelf
	shelfWords = 2 * slots
)

// A matrix has syndromes for columns. Unless it is wide, their high words are 0, and the kernels leave them out.
type matrix struct {
	lo, hi [columnRoom]uint64
	used   int
	wide   bool
}

func (m *matrix) column(i int) syndrome {
	return syndrome{m.lo[uint(i)%columnRoom], m.hi[uint(i)%columnRoom]}
}

func (m *matrix) set(i int, s syndrome) { m.lo[i], m.hi[i] = s.lo, s.hi }

// An operation adds one row of a matrix to some others.
type operation struct{ row, others syndrome }

func (o *operation) apply(column syndrome) syndrome {
	set := column.lo&o.row.lo | column.hi&o.row.hi
	return column.xor(o.others.times((set | -set) >> 63))
}

// operations are as many as one pass over a matrix applies.
type operations [4]operation

// apply applies operations in turn. It may change up to 15 columns past those in use.
func (m *matrix) apply(ops *operations) {
	switch path := bitvec.ActivePath(); {
	case path == bitvec.AVX512 && m.wide:
		applyWideAVX512(&m.lo[0], &m.hi[0], m.used, &ops[0].row.lo)
	case path == bitvec.AVX512:
		applyAVX512(&m.lo[0], m.used, &ops[0].row.lo)
	case path == bitvec.AVX2 && m.wide:
		applyWideAVX2(&m.lo[0], &m.hi[0], m.used, &ops[0].row.lo)
	case path == bitvec.AVX2:
		applyAVX2(&m.lo[0], m.used, &ops[0].row.lo)
	default:
		m.applyGo(ops)
	}
}

// applyGo looks up the sum of the operations by the four rows that they read, as in the method of four Russians.
func (m *matrix) applyGo(ops *operations) {
	var sums [16]syndrome
	var rows [len(ops)]uint
	var seen syndrome
	for k := range ops {
		row, change := ops[k].row, syndrome{}
		if row.and(seen).isZero() && !row.isZero() {
			rows[k], seen, change = uint(row.first()), seen.xor(row), row
			for i := range ops {
				change = ops[i].apply(change)
			}
			change = change.xor(row)
		}
		for i := range 1 << k {
			sums[1<<k+i] = sums[i].xor(change)
		}
	}
	if !m.wide {
		a, b, c, d := rows[0]%64, rows[1]%64, rows[2]%64, rows[3]%64
		for i, lo := range m.lo[:m.used] {
			m.lo[i] = lo ^ sums[lo>>a&1|lo>>b&1<<1|lo>>c&1<<2|lo>>d&1<<3].lo
		}
		return
	}
	var words [len(ops)]*[columnRoom]uint64
	for k, row := range rows {
		words[k] = [...]*[columnRoom]uint64{&m.lo, &m.hi}[row/64]
	}
	for i := range m.lo[:m.used] {
		sum := &sums[words[0][i]>>(rows[0]%64)&1|words[1][i]>>(rows[1]%64)&1<<1|words[2][i]>>(rows[2]%64)&1<<2|words[3][i]>>(rows[3]%64)&1<<3]
		m.lo[i] ^= sum.lo
		m.hi[i] ^= sum.hi
	}
}

// A shelf holds the syndromes of some faults.
type shelf struct{ lo, hi [slots]uint64 }

func (s *shelf) at(slot int) syndrome { return syndrome{s.lo[slot], s.hi[slot]} }

// A meeting names two shelves.
type meeting struct{ a, b uint16 }

// firstLight returns the first meeting at which a syndrome of each shelf and the target add up to at
// most so many bits, and a mask of the slots of shelf a that do. If there is none, it returns the number
// of meetings. Unless they are wide, it leaves out the high words.
func firstLight(shelves *[shelfRoom]shelf, meetings []meeting, target syndrome, most int, wide bool) (index int, mask uint8) {
	if bitvec.ActivePath() == bitvec.AVX512 {
		if wide {
			return firstLightWideAVX512(&shelves[0].lo[0], meetings, target.lo, target.hi, most)
		}
		return firstLightAVX512(&shelves[0].lo[0], meetings, target.lo, most)
	}
	if bitvec.ActivePath() == bitvec.AVX2 {
		if wide {
			return firstLightWideAVX2(&shelves[0].lo[0], meetings, target.lo, target.hi, most)
		}
		return firstLightAVX2(&shelves[0].lo[0], meetings, target.lo, most)
	}
	for index, m := range meetings {
		a, b := &shelves[m.a%shelfRoom], &shelves[m.b%shelfRoom]
		for slot := range slots {
			rest, least := target.xor(a.at(slot)), MaxChecks
			if wide {
				for other := range slots {
					least = min(least, rest.xor(b.at(other)).count())
				}
			} else {
				for _, lo := range &b.lo {
					least = min(least, bits.OnesCount64(rest.lo^lo))
				}
			}
			if least <= most {
				mask |= 1 << slot
			}
		}
		if mask != 0 {
			return index, mask
		}
	}
	return len(meetings), 0
}
