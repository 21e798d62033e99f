// Package ldpc finds a string of bits from the outcomes of sparse parity checks,
// by belief propagation. It is the core of the decoder that takes few rounds.
//
// A [Code] is drawn for one string, at any length and rate, and can be given more
// checks later. A [Decoder] takes a prior for each bit, and says which bits it is
// least sure of when it is stuck. Neither promises that a guess is right.
// docs/methods/decoder.md has the method and its measured costs.
package ldpc

import (
	"iter"
	"math/rand/v2"
	"slices"

	"example.com/ebit/tableau/bitvec"
)

// Bits stand in columns of eight, and checks in rows of eight, so that a row is
// one vector of floats. An edge joins each lane of a row to a lane of a column.
const lanes = 8

// An edge holds the byte offset of its column's floats, plus that of the lane
// which the row's lane 0 reads. The other lanes follow in a ring.
type edge uint32

func newEdge(column int, shift uint8) edge { return edge(column<<5) | edge(shift<<2) }

// first returns the place of the column's first bit.
func (e edge) first() int { return int(e>>5) * lanes }

// lane returns the lane of the column that lane l of the row reads.
func (e edge) lane(l int) int { return (l + int(e>>2)) & (lanes - 1) }

// A Code is a set of parity checks on a string, with the outcomes that it has
// heard. It reuses its memory from one [Code.Draw] to the next.
type Code struct {
	// order gives the string's bit for each place in the columns, the most
	// doubtful first. Certain bits have no place.
	order []int32

	edges   []edge  // row after row
	degrees []int32 // the edges of each row
	rows    []row
	// The rows from narrow on are wide: they cover much of the string. They are
	// no help until nearly all is known, and then catch what the others miss.
	narrow, narrowEdges int
}

type row struct {
	odd   uint8 // the outcome of each lane
	state rowState
	late  bool // its outcomes rest on a later round than the first
}

type rowState uint8

const (
	heard   rowState = iota
	unasked          // a new row
	half             // unasked, and the next row has the outcomes of both together
)

// LeastChecks is the size of the smallest code.
const LeastChecks = 4 * lanes

// Len returns the number of checks, heard or not.
func (c *Code) Len() int { return lanes * len(c.rows) }

func (c *Code) columns() int { return (len(c.order) + lanes - 1) / lanes }

// Positions returns how many positions the unasked checks list together, at most.
func (c *Code) Positions() (positions int) {
	for i, r := range c.rows {
		if r.state != heard {
			positions += lanes * int(c.degrees[i])
		}
	}
	return positions
}

// Unasked yields the checks that have no outcome yet. Each lists the positions
// of its bits plus the offset, in storage, which must be as long as [Code.Positions].
func (c *Code) Unasked(offset int, storage []int32) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		rest := c.edges
		for i, r := range c.rows {
			edges := rest[:c.degrees[i]]
			if rest = rest[len(edges):]; r.state == heard {
				continue
			}
			for l := range lanes {
				check := storage[:0:len(edges)]
				for _, e := range edges {
					if place := e.first() + e.lane(l); place < len(c.order) {
						check = append(check, c.order[place]+int32(offset))
					}
				}
				if storage = storage[len(edges):]; !yield(check) {
					return
				}
			}
		}
	}
}

// Hear takes the outcomes of the unasked checks, from position at on, and
// returns the position after them.
func (c *Code) Hear(outcomes bitvec.Vector, at int) int {
	for i := range c.rows {
		r := &c.rows[i]
		if r.state == heard {
			continue
		}
		for l := range lanes {
			if outcomes.Bit(at + l) {
				r.odd |= 1 << l
			}
		}
		if r.state == half {
			c.rows[i+1].odd ^= r.odd
		}
		r.state, at = heard, at+lanes
	}
	return at
}

// Refine adds about that many checks, without knowing anything of the string,
// by cutting the longest rows in two. It at most doubles the code. All but the
// wide rows must have been heard.
func (c *Code) Refine(checks int) {
	cuts := min((checks+lanes/2)/lanes, c.narrow)
	if cuts <= 0 {
		return
	}
	longest := slices.Sorted(slices.Values(c.degrees[:c.narrow]))
	least := max(longest[c.narrow-cuts], 2)
	above, _ := slices.BinarySearch(longest, least+1)
	ties := cuts - (c.narrow - above) // rows of just the least degree that are cut

	rows, degrees, rest := slices.Clone(c.rows), slices.Clone(c.degrees), c.edges
	c.rows, c.degrees = c.rows[:0], c.degrees[:0]
	var seconds []edge
	for i, r := range rows {
		edges := rest[:degrees[i]]
		rest = rest[len(edges):]
		if degrees[i] == least {
			ties--
		}
		if i >= c.narrow || degrees[i] < least || degrees[i] == least && ties < 0 {
			c.rows, c.degrees = append(c.rows, r), append(c.degrees, degrees[i])
			continue
		}
		// The edges stand in order of entropy, so each half takes every other one.
		seconds = seconds[:0]
		for k, e := range edges {
			if k%2 == 0 {
				edges[k/2] = e
			} else {
				seconds = append(seconds, e)
			}
		}
		firsts := len(edges) - len(seconds)
		copy(edges[firsts:], seconds)
		r.late = true
		c.rows = append(c.rows, row{state: half, late: true}, r)
		c.degrees = append(c.degrees, int32(firsts), int32(len(seconds)))
	}
	c.narrow += len(c.rows) - len(rows)
}

// Widen puts every bit in one more check, by adding that many wide rows.
func (c *Code) Widen(rows int, coins *rand.PCG) {
	columns, late := c.columns(), c.rows[0].state == heard
	rows = min(rows, columns)
	// Each row gets one of every so many columns, at a shift of their own.
	seed := coins.Uint64()
	for r := range rows {
		before := len(c.edges)
		for first := 0; first < columns; first += rows {
			shift := scatter(seed+uint64(first), min(rows, columns-first))
			if r < columns-first {
				c.edges = append(c.edges, newEdge(first+(r+shift)%min(rows, columns-first), uint8(coins.Uint64()%lanes)))
			}
		}
		c.rows, c.degrees = append(c.rows, row{state: unasked, late: late}), append(c.degrees, int32(len(c.edges)-before))
	}
	c.edges = slices.Grow(c.edges, readAhead)
}

// scatter hashes a key to a number below n, by Fibonacci hashing twice over.
func scatter(key uint64, n int) int {
	const golden = 0x9e3779b97f4a7c15
	key *= golden
	return int((key ^ key>>29) * golden >> 32 * uint64(n) >> 32)
}
