package decode

import (
	"math"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

// Confirm implements [protocols.Decoder].
//
// It asks for the seal: checks with uniformly random masks. While they disagree,
// it searches for errors and corrects them, which gives a sequence of candidates
// for a clean register. The search never looks at the seal but to stop, so each
// candidate is independent of the masks, and a wrong one passes k checks with
// chance 2^−k. These chances are paid from the budget, so their sum is within
// it, and the seal's checks serve every candidate without being asked again.
func (d *decoder) Confirm(t *protocols.Trial, r protocols.Register) error {
	d.begin(t)
	n, doubt := t.Lab.Len(r), d.doubt
	d.doubt = 0
	if n == 0 || doubt <= unchecked*t.Failure {
		return nil
	}
	d.seal.reset(n, (1-unchecked)*t.Failure)
	switch {
	case !(t.Failure > 0) || d.seal.need >= 2*n:
		d.readAll(r, n)
	case !d.sealed(r) && !d.repair(r, n):
		d.readAll(r, n)
		if slices.Contains(d.seal.odd, true) {
			d.contradict()
		}
	}
	return d.err
}

// unchecked is the share of the budget for delivering pairs without any check.
const unchecked = 1.0 / 8

// A plane is the X errors or the Z errors of a register.
type plane int

const (
	planeX plane = iota
	planeZ
)

// A seal is a growing set of random checks.
type seal struct {
	n      int
	checks []protocols.DenseCheck
	odd    []bool // each check's outcome on the register as it now is

	budget     float64 // what later candidates may risk
	candidates int
	need       int // checks that this candidate must pass

	half bitvec.Vector // the search's mask
}

func (s *seal) reset(n int, budget float64) {
	s.n, s.budget, s.candidates = n, budget, 0
	s.checks, s.odd = s.checks[:0], s.odd[:0]
	s.nextCandidate()
}

// nextCandidate sets need. The first candidate may take most of the budget, and
// later ones falling shares, so that need grows as the logarithm of their number.
func (s *seal) nextCandidate() {
	s.candidates++
	share := 1 / float64(s.candidates)
	if s.candidates == 1 {
		share = 0.8
	}
	_, exponent := math.Frexp(s.budget * share)
	s.need = max(1-exponent, len(s.checks), 1)
	s.budget -= math.Ldexp(1, -s.need)
}

// sealed reports whether the register passes as many checks as it needs to. It
// also ends the search after an error.
func (d *decoder) sealed(r protocols.Register) bool {
	s := &d.seal
	if have := len(s.checks); have < s.need && !slices.Contains(s.odd, true) {
		s.checks = slices.Grow(s.checks, s.need-have)[:s.need]
		for i := have; i < s.need; i++ {
			toss(&s.checks[i].X, s.n, d.trial.Coins)
			toss(&s.checks[i].Z, s.n, d.trial.Coins)
		}
		outcomes := d.ask(r, protocols.Checks{Dense: s.checks[have:]})
		for i := range outcomes.Len() {
			s.odd = append(s.odd, outcomes.Bit(i))
		}
	}
	return d.err != nil || !slices.Contains(s.odd, true)
}

// correct removes errors from one plane of r, and from the seal's outcomes.
func (d *decoder) correct(r protocols.Register, p plane, errors bitvec.Vector) {
	var masks [2]bitvec.Vector
	masks[p] = errors
	d.lab.Correct(r, masks[planeX], masks[planeZ])
	for i, check := range d.seal.checks {
		masks = [2]bitvec.Vector{check.X, check.Z}
		d.seal.odd[i] = d.seal.odd[i] != masks[p].Dot(errors)
	}
}

// expose makes plane p of r its X errors, and is its own inverse.
func (d *decoder) expose(r protocols.Register, p plane) {
	if p == planeZ {
		d.lab.Rotate(r, bell.SwapXZ)
	}
}

// readAll corrects r for 2n checks, leaving nothing to chance.
func (d *decoder) readAll(r protocols.Register, n int) {
	for _, p := range [...]plane{planeX, planeZ} {
		d.expose(r, p)
		errors := d.read(r, n)
		d.expose(r, p)
		d.correct(r, p, errors)
	}
}
