package variable

import "example.com/ebit/tableau/bitvec"

//go:generate go run -C ../../../../tableau/bitvec/asmgen . -kernels variable -out ../../../protocols/internal/hash/variable/kernels_amd64.s

// The kernels rest on these sizes. All are powers of two, so that a remainder can stand for a bounds check.
const (
	columnRoom = 4096 // for two letters of MaxBlock pairs, and mostInFamily outcomes
	keyRoom    = 512  // for the window of MaxBlock pairs
	shelfRoom  = 1024 // for one of each key, and three letters of MaxBlock pairs
	slots      = 8    // of a shelf
	shelfWords = 2 * slots
	placeRoom  = shelfRoom * shelfWords
)

// kernels are the twins in assembly of [basis.eliminate] with [basis.keep], of [buckets.file] and of
// [buckets.firstLight], or nil. They check no bounds, and may change up to 15 columns past those in use.
type kernels struct {
	eliminate  func(lo *uint64, used int, first, second []uint16, pairs int, entering *uint16, free *uint64, window uint64) (spares int)
	file       func(shelves *uint64, faults *fault, ends *uint32, links *uint16, first, second *uint64, pairs []uint16, letters, mask, used int) int
	firstLight func(shelves *uint64, meetings []meeting, lo, hi uint64) (index int, mask uint8)
}

func active(wide bool) *kernels {
	if wide {
		return &wideKernels[bitvec.ActivePath()]
	}
	return &narrowKernels[bitvec.ActivePath()]
}

// A matrix has syndromes for columns. Unless it is wide, their high words mean nothing.
type matrix struct {
	lo, hi [columnRoom]uint64 // the kernels find the second right after the first
	used   int
	wide   bool
}

func (m *matrix) column(i int) syndrome {
	if m.wide {
		return syndrome{m.lo[uint(i)%columnRoom], m.hi[uint(i)%columnRoom]}
	}
	return syndrome{lo: m.lo[uint(i)%columnRoom]}
}

func (m *matrix) set(i int, s syndrome) { m.lo[i], m.hi[i] = s.lo, s.hi }

// An operation adds one row of a matrix to some others.
type operation struct{ row, others syndrome }

func (o *operation) apply(column syndrome) syndrome {
	return column.xor(o.others.times(column.and(o.row).any()))
}

// operations are as many as one pass over a matrix applies.
type operations [4]operation

// apply applies operations in turn. It looks up their sum by the four rows that they read, as in the method of four Russians.
func (m *matrix) apply(ops *operations) {
	var sums [16]syndrome
	var rows [len(ops)]uint
	for k := range ops {
		change := ops[k].others
		for later := range ops[k+1:] {
			change = ops[k+1+later].apply(change)
		}
		rows[k] = uint(ops[k].row.first()) % MaxChecks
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

// shelves hold the syndromes of faults. Each has the low words of its slots, and then the high
// ones. A fault's place is that of its low word.
type shelves [placeRoom]uint64

func (s *shelves) at(place uint, wide bool) syndrome {
	if wide {
		return syndrome{s[place%placeRoom], s[(place+slots)%placeRoom]}
	}
	return syndrome{lo: s[place%placeRoom]}
}

// A meeting of two shelves is light if a syndrome of each and a target add up to at most so many bits.
type meeting uint64

func meet(a, b uint16, most int32) meeting { return meeting(a) | meeting(b)<<16 | meeting(most)<<32 }

func (m meeting) a() uint16 { return uint16(m) }
func (m meeting) b() uint16 { return uint16(m >> 16) }
func (m meeting) most() int { return int(int32(m >> 32)) }
