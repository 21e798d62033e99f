package anneal

import (
	"math/bits"
	"slices"

	"example.com/ebit/protocols/bell"
)

// The last circuit of a nest is judged by few parities: those of each output, times the
// products of the checks. With several outputs in many slots, that is far fewer than all.

// A term is a parity of the held pairs, with the factors that the later events give its mean.
type term struct {
	parity uint
	factor float64
}

// traceWork returns the work of [linkScorer.trace], and whether that is less than to follow the level.
func traceWork(l *level) (work int64, pays bool) {
	checks := l.loads - l.outputs
	if checks > maxCodeChecks {
		return 0, false
	}
	work = int64(len(l.events) * (eventWork + 4*(1+3*l.outputs)<<checks))
	return work, work < int64(len(l.events)*(eventWork+1<<(2*l.slots)))
}

// trace gives the last level the figures that [linkScorer.follow] would. It takes each parity
// back through the events, to the raw pairs.
func (s *linkScorer) trace(l *level) {
	last := &l.events[len(l.events)-1]
	s.terms = append(s.terms[:0], term{0, 1})
	terms := s.terms
	for rest := occupied(uint(last.held)) &^ occupied(uint(last.bases)); rest != 0; rest &= rest - 1 {
		unit := rest & -rest
		terms = append(terms, term{unit, 1}, term{2 * unit, 1}, term{3 * unit, 1})
	}
	results := len(terms)
	for i := range slices.Backward(l.events) {
		switch e := &l.events[i]; e.kind {
		case loading:
			s.unload(terms, l, e)
		case coupling:
			s.uncouple(terms, e)
		case sending:
			terms = s.unsend(terms, e)
		}
	}
	s.terms = terms
	// The last check doubled the terms first, so the products of the earlier ones are every so many.
	mean := func(result, stride int) (sum float64) {
		for i := result; i < len(terms); i += stride {
			sum += terms[i].factor
		}
		return sum * float64(stride) / float64(len(terms))
	}
	passed, stride, loads, rounds := 1.0, len(terms), 0.0, 0.0
	for i := range l.events {
		if e := &l.events[i]; e.kind == loading {
			loads += passed
		} else if e.kind == sending {
			stride >>= bits.OnesCount(occupied(uint(e.bases)))
			rounds, passed = rounds+passed, mean(0, stride)
		}
	}
	l.mean, l.worst = 0, 0
	for result := 1; result < results; result += 3 {
		wrong := 0.75 - (mean(result, results)+mean(result+1, results)+mean(result+2, results))/(4*passed)
		l.mean, l.worst = l.mean+wrong/float64(l.outputs), max(l.worst, wrong)
	}
	s.charge(l, loads, rounds, passed)
}

func (s *linkScorer) unload(terms []term, l *level, e *event) {
	shift, back, raw := 2*e.slot[0]%16, e.start.Inverse(), &s.rest
	if e.held == 0 {
		raw = &s.first
	}
	before := [4]bell.Label{bell.I, back.Apply(1), back.Apply(2), back.Apply(3)}
	for i := range terms {
		t := &terms[i]
		own := before[t.parity>>shift&3] & 3
		t.parity &^= 3 << shift
		on, off := onAxes(t.parity, uint(e.axes))
		f := (on*s.step1 + off*s.step2) % fades
		pair := &raw[f]
		if l.source != nil {
			pair = s.pairOf(l.source, f)
		}
		t.factor *= pair[own]
	}
}

func (s *linkScorer) uncouple(terms []term, e *event) {
	a, b := 2*e.slot[0]%16, 2*e.slot[1]%16
	var toA, toB [4]uint // what each label at one end adds to the other
	for l := bell.Label(1); l < 4; l++ {
		if l != e.pauli[1] {
			toA[l] = uint(e.pauli[0]) << a
		}
		if l != e.pauli[0] {
			toB[l] = uint(e.pauli[1]) << b
		}
	}
	keep := [4]float64{1, s.keep, s.keep, s.keep}
	for i := range terms {
		t := &terms[i]
		atA, atB := t.parity>>a&3, t.parity>>b&3
		t.parity, t.factor = t.parity^toA[atB]^toB[atA], t.factor*keep[atA|atB]
	}
}

func (s *linkScorer) unsend(terms []term, e *event) []term {
	for i := range terms {
		on, off := onAxes(terms[i].parity, uint(e.axes))
		terms[i].factor *= s.waited[on][off]
	}
	for rest := occupied(uint(e.bases)); rest != 0; rest &= rest - 1 {
		basis := uint(e.bases) & (3 * (rest & -rest))
		for _, t := range terms {
			terms = append(terms, term{t.parity | basis, t.factor * s.readout})
		}
	}
	return terms
}
