// Package decode learns a string of error bits from parity checks, which is
// the paper's partial breeding (Sec. III) at finite n.
//
// The paper's random checks need an exponential decoder. Here each check
// depends on the outcomes before it, and is chosen so that its own outcome is
// nearly uniform: a check whose outcome is 1 with chance q wastes 1 − h(q) of
// its ebit. Learn sorts the bits by prior, halves long strings into shorter
// ones, and runs Cascade on those. It stops while a few bits may still be
// wrong. Confirm alone answers for the failure budget, and its bound holds
// whatever Learn did. docs/decoder.md has the method and its measured costs.
//
// Decisions use only +, −, ×, ÷ and √ of floats, with products rounded before
// they are added, so that a seed gives the same checks on every CPU.
package decode

import (
	"math"
	"math/rand/v2"

	"example.com/ebit/protocols"
	"example.com/ebit/tableau/bitvec"
)

// New returns a decoder. It reuses its memory from call to call, so it is not
// safe for concurrent use, but no result depends on an earlier trial.
func New() protocols.Decoder { return new(decoder) }

type decoder struct {
	link
	trial *protocols.Trial
	// doubt bounds the chance that a Learn since the last Confirm was wrong.
	doubt float64

	classes classes
	levels  []*level
	cascade cascade
	seal    seal
}

// stake is the number of checks that it saves to find a wrong bit in Learn
// instead of in Confirm, which knows nothing of where to look.
var stake = 12.0

// Learn implements [protocols.Decoder].
func (d *decoder) Learn(t *protocols.Trial, r protocols.Register, prior protocols.Prior) (bitvec.Vector, error) {
	d.begin(t)
	if err := d.classes.assign(prior, t.Lab.Len(r)); err != nil {
		return bitvec.Vector{}, err
	}
	d.cascade.coins = *rand.NewPCG(t.Coins.Uint64(), t.Coins.Uint64())
	d.classes.sort(t.Lab, r)
	x := d.learn(0, r, d.classes.runs, stake)
	x = d.classes.unsort(t.Lab, r, x)
	if d.err != nil {
		return bitvec.Vector{}, d.err
	}
	return x, nil
}

// Overhead implements [protocols.Decoder].
func (*decoder) Overhead(information float64) float64 {
	return 0.8 * math.Sqrt(max(information, 0))
}

func (d *decoder) begin(t *protocols.Trial) {
	if t != d.trial {
		d.trial, d.doubt = t, 0
	}
	d.lab, d.err, d.asked = t.Lab, nil, 0
}

// A link asks a lab for checks. After an error it answers with zeros, so that
// its callers run to their ends and put the register together again.
type link struct {
	lab   protocols.Lab
	err   error
	asked int // checks in this call of Learn or Confirm
	all   bitvec.Vector
}

// ask returns the outcomes of the checks, in one round.
func (l *link) ask(r protocols.Register, checks protocols.Checks) bitvec.Vector {
	n := checks.Len()
	if n > 0 && l.err == nil {
		var outcomes bitvec.Vector
		if outcomes, l.err = l.lab.AEM(r, checks); l.err == nil {
			l.asked += n
			return outcomes
		}
	}
	return bitvec.New(n)
}

// read returns the X errors of the n pairs of r, for a check each.
func (l *link) read(r protocols.Register, n int) bitvec.Vector {
	zero(&l.all, n)
	l.all.Not()
	return l.ask(r, protocols.Checks{Each: l.all})
}

// contradict records that no string explains the outcomes.
func (l *link) contradict() {
	if l.err == nil {
		l.err = protocols.ErrContradiction
	}
}

// zero makes v a vector of n zeros.
func zero(v *bitvec.Vector, n int) {
	v.Resize(0)
	v.Resize(n)
}

// resized returns s with length n and any contents.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
