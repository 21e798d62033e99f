package tree

import (
	"fmt"
	"math/bits"
	"strings"

	"example.com/ebit/protocols/bell"
)

// A Pauli is the paper's vector for a block of pairs: pair i has its
// [bell.Label] in the bits 2i and 2i+1. It stands for an error, for a check, or,
// with both bits set for each member, for a set of pairs.
type Pauli uint32

const xBits = 0x55555555

// Pairs returns the set of the first n pairs.
func Pairs(n int) Pauli { return 1<<(2*n) - 1 }

// At returns the label of pair i.
func (p Pauli) At(i int) bell.Label { return bell.Label(p >> (2 * i) & 3) }

// Swapped exchanges the X and Z bits: it is the paper's Pr.
func (p Pauli) Swapped() Pauli { return p&xBits<<1 | p>>1&xBits }

// Dot returns 1 if p and q anticommute, and 0 if not. That is the outcome of
// the check p on the error q.
func (p Pauli) Dot(q Pauli) int { return bits.OnesCount32(uint32(p.Swapped()&q)) & 1 }

// Weight returns the number of pairs on which p is not I.
func (p Pauli) Weight() int { return bits.OnesCount32(uint32((p | p>>1) & xBits)) }

// Text spells p out on n pairs.
func (p Pauli) Text(n int) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(p.At(i).String())
	}
	return b.String()
}

func parsePauli(text string, n int) (Pauli, error) {
	if len(text) != n || strings.Trim(text, "IXYZ") != "" {
		return 0, fmt.Errorf("%.40q is not %d of the letters I, X, Y and Z: give one for each pair", text, n)
	}
	var p Pauli
	for i := range n {
		p |= Pauli(strings.IndexByte("IXZY", text[i])) << (2 * i)
	}
	return p, nil
}

// A Group is a basis, in reduced echelon form, of the products of some checks.
// If the group is a product over sets of pairs, no row reaches across two sets.
type Group struct {
	rows [2 * MaxPairs]Pauli
	n    int
}

// Rows returns the basis, which the caller must not change.
func (g *Group) Rows() []Pauli { return g.rows[:g.n] }

func (g *Group) reduce(p Pauli) Pauli {
	for _, row := range g.Rows() {
		if p&row&-row != 0 {
			p ^= row
		}
	}
	return p
}

// Has reports whether p is in the group.
func (g *Group) Has(p Pauli) bool { return g.reduce(p) == 0 }

// Add extends the group by p.
func (g *Group) Add(p Pauli) {
	if p = g.reduce(p); p == 0 {
		return
	}
	for i, row := range g.Rows() {
		if row&p&-p != 0 {
			g.rows[i] ^= p
		}
	}
	g.rows[g.n] = p
	g.n++
}

// Within returns the rows that lie within a set of pairs.
func (g *Group) Within(pairs Pauli) Group {
	var sub Group
	for _, row := range g.Rows() {
		if row&^pairs == 0 {
			sub.rows[sub.n] = row
			sub.n++
		}
	}
	return sub
}

// Lightest returns the product of p and a member that acts on the fewest pairs.
func (g *Group) Lightest(p Pauli) Pauli {
	best := p
	for i := uint(1); i < 1<<g.n; i++ {
		if p ^= g.rows[bits.TrailingZeros(i)]; p.Weight() < best.Weight() {
			best = p
		}
	}
	return best
}

// Logicals appends to dst the X and the Z operator of each pair that is left
// among the given ones once the checks of g, which commute, are measured. It is
// the Gram–Schmidt procedure for the symplectic form.
func (g *Group) Logicals(dst []Pauli, pairs Pauli) []Pauli {
	var store [2 * MaxPairs]Pauli
	pool := store[:0]
	for m := pairs; m != 0; m &= m - 1 {
		pool = append(pool, m&-m)
	}
	// partner takes from the pool an operator that anticommutes with p, and makes the rest commute.
	partner := func(p Pauli) (q Pauli) {
		for i, other := range pool {
			if p.Dot(other) == 1 {
				if q == 0 {
					q = other
				}
				pool[i] ^= q
			}
		}
		return q
	}
	for _, row := range g.Rows() {
		partner(row)
	}
	for i := range pool {
		x := pool[i]
		if z := partner(x); z != 0 {
			for j, other := range pool {
				if z.Dot(other) == 1 {
					pool[j] ^= x
				}
			}
			dst = append(dst, x, z)
		}
	}
	return dst
}
