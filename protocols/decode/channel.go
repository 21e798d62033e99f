package decode

import (
	"math/rand/v2"

	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A channel asks a lab for checks, during one call of Learn or Confirm. After an
// error it answers with zeros, so that its callers run to their ends and put
// the register together again.
type channel struct {
	trial *stage.Trial
	lab   stage.Lab
	coins rand.PCG // seeded from the trial's, and cheaper to draw from
	err   error
	noisy bool // outcomes may be false
	asked int  // checks so far
	all   bitvec.Vector
	// deferred are reads that go out with the next checks, and heard is where their outcomes go.
	deferred []stage.Query
	heard    []*bitvec.Vector
	latest   bitvec.Vector
}

func (l *channel) begin(t *stage.Trial) {
	l.trial, l.lab, l.err, l.asked, l.noisy = t, t.Lab, nil, 0, !t.Noise.Perfect()
	l.coins.Seed(t.Coins.Uint64(), t.Coins.Uint64())
}

// ask returns the outcomes of the checks, in one round.
func (l *channel) ask(r stage.Register, checks stage.Checks) bitvec.Vector {
	n := len(checks.Sparse) + len(checks.Dense)
	if checks.Each.Len() > 0 {
		n += checks.Each.Count()
	}
	if n > 0 && l.err == nil {
		var outcomes bitvec.Vector
		if len(l.deferred) > 0 {
			l.postpone(r, checks, &l.latest)
			l.flush()
			outcomes = l.latest
		} else if outcomes, l.err = l.lab.AEM(r, checks); l.err == nil {
			l.asked += n
		}
		if l.err == nil {
			return outcomes
		}
	}
	return bitvec.New(n)
}

// postpone has checks whose outcomes are not needed yet share the round of the next
// ones. Until then, or until flush, r and the checks must stay as they are.
func (l *channel) postpone(r stage.Register, checks stage.Checks, outcomes *bitvec.Vector) {
	l.deferred, l.heard = append(l.deferred, stage.Query{Register: r, Checks: checks}), append(l.heard, outcomes)
}

// flush asks the checks that are still postponed.
func (l *channel) flush() {
	var outcomes []bitvec.Vector
	if len(l.deferred) > 0 && l.err == nil {
		outcomes, l.err = stage.AEMs(l.lab, l.deferred)
	}
	for i, heard := range l.heard {
		if l.err == nil {
			*heard = outcomes[i]
			l.asked += heard.Len()
		} else {
			*heard = bitvec.New(l.deferred[i].Checks.Len())
		}
	}
	l.deferred, l.heard = l.deferred[:0], l.heard[:0]
}

// read returns the X errors of the n pairs of r, for a check each.
func (l *channel) read(r stage.Register, n int) bitvec.Vector {
	return l.ask(r, each(&l.all, n))
}

// each returns a check on each of n pairs, with the storage of mask.
func each(mask *bitvec.Vector, n int) stage.Checks {
	zero(mask, n)
	mask.Not()
	return stage.Checks{Each: *mask}
}

// contradict records that no string explains the outcomes.
func (l *channel) contradict() {
	if l.err == nil {
		l.err = stage.ErrContradiction
	}
}

// zero makes v a vector of n zeros.
func zero(v *bitvec.Vector, n int) {
	v.Resize(0)
	v.Resize(n)
}
