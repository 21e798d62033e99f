// Package parity draws random checks for BPM, each on the pairs that the earlier
// ones have left.
//
// Everything that hashing promises rests on one fact. Take any errors that do not
// depend on the checks. The chance that m checks are all even, and that an error
// is still left on the other pairs, is at most 2^−m. For if there is an error
// before the pivot, the check is odd with the chance 1/2, and if there is one only
// on the pivot, with the chance 2/3.
package parity

import (
	"math/rand/v2"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A Check is gathered in the X error of the last pair of a register, its pivot.
type Check struct {
	// DenseCheck is what it reads of the pairs before the pivot.
	stage.DenseCheck
	// Turn is applied to the pivot first, and so says which of its parities is read.
	Turn bell.Rotation
}

// Turns are the rotations that bring each parity of a pair into its X error.
var Turns = [3]bell.Rotation{bell.Identity, bell.SwapXZ, bell.SwapYZ}

// Random returns a check on that many pairs, which is uniform among those that read the pivot.
func Random(coins stage.Source, pairs int) Check {
	c := empty(pairs)
	c.Redraw(coins)
	return c
}

// Redraw makes c a new [Random] check on as many pairs.
func (c *Check) Redraw(coins stage.Source) {
	step.Toss(&c.X, c.X.Len(), coins)
	step.Toss(&c.Z, c.Z.Len(), coins)
	c.Turn = Turns[rand.New(coins).IntN(len(Turns))]
}

// RandomX is [Random] for a check that reads only X errors.
func RandomX(coins stage.Source, pairs int) Check {
	c := empty(pairs)
	step.Toss(&c.X, c.X.Len(), coins)
	return c
}

func empty(pairs int) Check {
	half := (pairs + 62) / 64
	words := make([]uint64, 2*half)
	return Check{DenseCheck: stage.DenseCheck{X: bitvec.FromWords(words, pairs-1), Z: bitvec.FromWords(words[half:], pairs-1)}}
}

// Checks are checks that were gathered in turn.
type Checks struct {
	list []Check
	from int // the position of the first one's pivot
}

// Gather draws k checks on r, applies their gates, and moves their pivots to the end of pivots.
func Gather(t *stage.Trial, r stage.Register, k int, draw func(stage.Source, int) Check, pivots stage.Register) Checks {
	c := Checks{make([]Check, k), t.Lab.Len(pivots)}
	for i := range c.list {
		c.list[i] = draw(t.Coins, t.Lab.Len(r))
		c.list[i].Gather(t.Lab, r, pivots)
	}
	return c
}

// ExplainedBy follows errors through the checks, and reports whether they explain the
// outcomes of the pivots. Nil stands for no errors.
func (c Checks) ExplainedBy(errors *Errors, outcomes bitvec.Vector) bool {
	for i, check := range c.list {
		if (errors != nil && errors.Follow(check)) != outcomes.Bit(c.from+i) {
			return false
		}
	}
	return true
}

// Gather applies the check's gates to r, and moves the pivot to the end of pivots.
func (c Check) Gather(lab stage.Lab, r, pivots stage.Register) {
	pivot := step.CutLast(lab, r, 1)
	lab.Rotate(pivot, c.Turn)
	lab.Couple(r, stage.Checks{Dense: []stage.DenseCheck{c.DenseCheck}}, pivot)
	lab.Join(pivots, pivot)
}

// Errors holds a guess at the errors of some pairs.
type Errors struct{ X, Z bitvec.Vector }

// None returns the guess that all of that many pairs are Φ+.
func None(pairs int) Errors { return Errors{bitvec.New(pairs), bitvec.New(pairs)} }

// Add puts one more error on a pair.
func (e Errors) Add(pair int, l bell.Label) {
	if l&bell.X != 0 {
		e.X.Flip(pair)
	}
	if l&bell.Z != 0 {
		e.Z.Flip(pair)
	}
}

// Follow makes e what the check's gates leave on the pairs before the pivot, and
// returns the check's outcome.
func (e *Errors) Follow(c Check) (odd bool) {
	last, pivot := e.X.Len()-1, bell.I
	if e.X.Bit(last) {
		pivot |= bell.X
	}
	if e.Z.Bit(last) {
		pivot |= bell.Z
	}
	pivot = c.Turn.Apply(pivot)
	e.X.Resize(last)
	e.Z.Resize(last)
	odd = (pivot&bell.X != 0) != (e.X.Dot(c.X) != e.Z.Dot(c.Z))
	if pivot&bell.Z != 0 {
		e.X.Xor(c.Z)
		e.Z.Xor(c.X)
	}
	return odd
}
