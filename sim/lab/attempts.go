package lab

import (
	"math"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/sim/internal/times"
	"example.com/ebit/tableau/bitvec"
	"example.com/ebit/tableau/hugepage"
)

// On a link, a stage makes one attempt after another, though its calls take them all at once.
// The types here keep the books of that: which registers hold the pairs of the same
// attempts, and how long each attempt took.

const chunk = times.Chunk

// A series is some attempts, in order. Position i of each of its members belongs to attempt i.
type series struct {
	members []protocols.Register
	// took has the time from the end of one attempt to that of the next, with those that
	// failed in between. Read it through [books.timesOf], since it is nil until from is settled.
	took []float32
	from *selection
	// more and late are yet to be added to them: for the pairs that were loaded last, and for rounds of messages.
	more []float32
	late float32
	// width is the pairs that an attempt holds, with any that are no longer members. Those
	// have gone to lanes of their own, which share the link's time with this one.
	width int
	lanes float64
	// begun is set once its pairs have been loaded in this stage, and checked after a round.
	begun, checked bool
	// last lets the other members follow the first into the same series.
	last move
}

// A move is a Cut, Take, Join or Put, and the series that came of it.
type move struct {
	epoch int
	at    int
	mask  bitvec.Vector
	with  *series
	into  [2]*series
}

// A selection is the two sides of a Take. Their times are worked out when they are needed,
// which they never are if the pairs are discarded, or put back.
type selection struct {
	of        *series
	epoch     int
	mask      bitvec.Vector
	sides     [2]*series
	discarded [2]bool
}

// A place is where a register stands in the books.
type place struct {
	*series
	// copies is the number of the series' registers that it joins, end to end.
	copies int
	turn   turn
}

type books struct {
	// places is by the name of a register, which our labs count from 0.
	places []place
	// epoch rises when time passes, after which no register can catch up with a move.
	epoch int

	room, spare []float32   // storage for a trial's times, and the part that is free
	masks       []uint64    // storage for its first masks
	series      [128]series // storage for its first series, and the part that is free
	unused      []series
}

// clear begins a trial on that many pairs.
func (b *books) clear(pairs int) {
	clear(b.places)
	b.places, b.epoch = b.places[:0], 1
	if len(b.room) < 2*pairs+256 {
		b.room = hugepage.Make[float32](2*pairs + pairs/32 + 256)
	}
	b.spare, b.unused = b.room, b.series[:]
	b.masks = slices.Grow(b.masks[:0], pairs/16+16)
}

// allot returns storage for n times, and for slack more.
func (b *books) allot(n, slack int) []float32 {
	if n+slack > len(b.spare) {
		return make([]float32, n, n+slack)
	}
	some := b.spare[: n : n+slack]
	b.spare = b.spare[n+slack:]
	return some
}

// keep returns a copy of a mask, which lasts for the trial.
func (b *books) keep(mask bitvec.Vector) bitvec.Vector {
	at := len(b.masks)
	if at+len(mask.Words()) > cap(b.masks) {
		return mask.Clone()
	}
	b.masks = append(b.masks, mask.Words()...)
	return bitvec.FromWords(b.masks[at:], mask.Len())
}

// at returns the place of a register, whose series is nil if there is no such register.
func (b *books) at(r protocols.Register) place {
	if uint(r) < uint(len(b.places)) {
		return b.places[r]
	}
	return place{}
}

// enter moves r to a place.
func (b *books) enter(r protocols.Register, p place) {
	b.leave(r)
	for int(r) >= len(b.places) {
		b.places = append(b.places, place{})
	}
	b.places[r], p.members = p, append(p.members, r)
}

func (b *books) leave(r protocols.Register) {
	if p := b.at(r); p.series != nil {
		p.members = slices.DeleteFunc(p.members, func(member protocols.Register) bool { return member == r })
		b.places[r] = place{}
	}
}

// end takes the pairs of r from their attempts.
func (b *books) end(r protocols.Register) {
	p := b.at(r)
	b.leave(r)
	if p.width = max(1, p.width-p.copies); p.from != nil {
		p.from.discarded[slices.Index(p.from.sides[:], p.series)] = true
	}
}

// like returns a series with no members, and with other times.
func (b *books) like(s *series, took []float32) *series {
	if len(b.unused) == 0 {
		b.unused = make([]series, 1)
	}
	next := &b.unused[0]
	*next, b.unused = series{members: next.members[:0], took: took, width: s.width, lanes: s.lanes, begun: s.begun, checked: s.checked}, b.unused[1:]
	return next
}

// timesOf settles the times of a series.
func (b *books) timesOf(s *series) []float32 {
	if s.from != nil {
		s.took, s.from = b.selected(s, len(s.from.of.took)), nil
	}
	if s.addMore(); s.late > 0 {
		times.Delay(s.took, s.took, s.late)
		s.late = 0
	}
	return s.took
}

func (s *series) addMore() {
	if s.more != nil {
		times.Add(s.took, s.more)
		s.more = nil
	}
}

// selected works out the times of one side of a selection, among the first n of all. If its pairs
// were chosen by their outcomes, or the others are gone, whoever asks for one waits through the
// others too. Those after its last count for its first, as they would in a stream with no end.
func (b *books) selected(s *series, n int) []float32 {
	from, ones := s.from, s.from.mask.Count()
	pick, other, most := times.Selection{Late: from.of.late}, 0, ones
	if s == from.sides[0] {
		pick.Invert, other, most = math.MaxUint64, 1, from.mask.Len()-ones
	}
	if from.of.checked || from.discarded[other] {
		pick.Carries = math.MaxUint64
	}
	took, kept := b.allot(min(most, n), times.Slack), 0
	for at := 0; at < n; at += chunk {
		more := from.of.more
		if more != nil {
			more = more[at:]
		}
		kept += pick.Pick(took[kept:cap(took)], from.of.took[at:min(at+chunk, n)], more, from.mask.Words()[at/64:])
	}
	if kept > 0 {
		took[0] += float32(pick.Carried)
	}
	return took[:kept]
}

// someTimes returns the times of a series, or at least its first n if that saves work.
func (b *books) someTimes(s *series, n int) []float32 {
	if s.from != nil && s.late == 0 && len(s.from.of.took) > chunk {
		if some := b.selected(s, chunk); len(some) >= n {
			return some
		}
	}
	return b.timesOf(s)
}

// single returns the place of r, with one pair for each attempt. If r joins several, each
// has a lane of its own from now on.
func (b *books) single(r protocols.Register) place {
	p := b.at(r)
	if p.copies > 1 {
		apart := b.like(p.series, slices.Repeat(b.timesOf(p.series), p.copies))
		apart.lanes, apart.width = p.lanes*float64(p.width), 1
		p = place{apart, 1, p.turn}
		b.enter(r, p)
	}
	return p
}

// whole reports whether every pair of the attempts is in a member.
func (b *books) whole(s *series) bool { return b.held(s) == s.width }

func (b *books) held(s *series) (pairs int) {
	for _, r := range s.members {
		pairs += b.places[r].copies
	}
	return pairs
}

// settle readies a series for time to pass. Only more and late are left to add.
func (b *books) settle(s *series) {
	if held := b.held(s); held > 0 {
		s.lanes, s.width = s.lanes*float64(s.width)/float64(held), held
	}
	if b.epoch++; s.from != nil {
		b.timesOf(s)
	}
}

// follow returns the series that a move leads to, which lead works out for the first member to make it.
func (b *books) follow(s *series, m move, lead func(mask bitvec.Vector) [2]*series) [2]*series {
	last := &s.last
	if last.epoch != b.epoch || last.at != m.at || last.with != m.with || last.mask.Len() != m.mask.Len() || !last.mask.Equal(m.mask) {
		m.epoch, m.mask = b.epoch, b.keep(m.mask)
		m.into = lead(m.mask)
		*last = m
	}
	return last.into
}

func (b *books) cut(r protocols.Register, at int, tail protocols.Register) {
	p := b.at(r)
	head, rest := p.turn.split(func(pair int) bool { return pair >= at })
	if n := len(b.timesOf(p.series)); at > 0 && at < n*p.copies && at%n == 0 { // it undoes a Join
		b.enter(r, place{p.series, at / n, head})
		b.enter(tail, place{p.series, p.copies - at/n, rest})
		return
	}
	p = b.single(r)
	into := b.follow(p.series, move{at: at}, func(bitvec.Vector) [2]*series {
		return [2]*series{b.like(p.series, p.took[:at:at]), b.like(p.series, slices.Clip(p.took[at:]))}
	})
	b.enter(r, place{into[0], 1, head})
	b.enter(tail, place{into[1], 1, rest})
}

func (b *books) take(r protocols.Register, mask bitvec.Vector, taken protocols.Register) {
	p := b.single(r)
	if p.from != nil { // selections must not pile up
		b.timesOf(p.series)
	}
	into := b.follow(p.series, move{at: -1, mask: mask}, func(mask bitvec.Vector) [2]*series {
		from := &selection{of: p.series, epoch: b.epoch, mask: mask, sides: [2]*series{b.like(p.series, nil), b.like(p.series, nil)}}
		from.sides[0].from, from.sides[1].from = from, from
		return from.sides
	})
	rest, chosen := p.turn.split(mask.Bit)
	b.enter(r, place{into[0], 1, rest})
	b.enter(taken, place{into[1], 1, chosen})
}

// join takes the lengths that r and tail had.
func (b *books) join(r, tail protocols.Register, n, more int) {
	p, q := b.at(r), b.at(tail)
	switch {
	case more == 0:
	case n == 0:
		b.enter(r, q)
	default:
		turned := p.turn.merge(q.turn, n+more, func(pair int) bool { return pair >= n })
		if p.series == q.series {
			b.enter(r, place{p.series, p.copies + q.copies, turned})
			break
		}
		p, q = b.single(r), b.single(tail)
		b.enter(r, place{b.follow(p.series, move{at: -2, with: q.series}, func(bitvec.Vector) [2]*series {
			took := b.timesOf(p.series)
			if cap(took) < n+more {
				took = append(b.allot(0, n+more+(n+more)/8), took...)
			}
			p.took = slices.Clip(p.took) // its room is taken
			return [2]*series{b.pooled(p.series, q.series, append(took, b.timesOf(q.series)...))}
		})[0], 1, turned})
	}
	b.leave(tail)
}

func (b *books) put(r protocols.Register, mask bitvec.Vector, from protocols.Register) {
	p, q := b.single(r), b.single(from)
	turned := p.turn.merge(q.turn, mask.Len(), mask.Bit)
	b.leave(from)
	if s := p.from; s != nil && s == q.from && s.epoch == b.epoch && s.sides[0] == p.series && s.mask.Equal(mask) {
		b.enter(r, place{s.of, 1, turned})
		return
	}
	b.enter(r, place{b.follow(p.series, move{at: -3, mask: mask, with: q.series}, func(bitvec.Vector) [2]*series {
		took := b.allot(mask.Len(), 0)
		times.Merge(took, b.timesOf(p.series), b.timesOf(q.series), mask.Words())
		return [2]*series{b.pooled(p.series, q.series, took)}
	})[0], 1, turned})
}

// pooled returns the series of the attempts of two.
func (b *books) pooled(s, t *series, took []float32) *series {
	if len(t.took) > len(s.took) {
		s, t = t, s
	}
	both := b.like(s, took)
	both.width, both.begun, both.checked = min(s.width, t.width), s.begun || t.begun, s.checked || t.checked
	both.lanes *= float64(s.width) / float64(both.width)
	return both
}
