package anneal

import (
	"math"
	"math/bits"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/circuit"
	"example.com/ebit/protocols/internal/portable"
)

// The figures on a link are those of package link, by the same method. Here a circuit stays
// in the Walsh basis throughout and allocates nothing, since it is scored a million times.

// A Link makes raw pairs one at a time.
type Link struct {
	Rate float64 // pairs in a second
	// T1 and T2 are the rates at which a waiting pair's parities fade: that on its axis, and the other two.
	T1, T2 float64
	Round  float64 // seconds
	// Flat allows just one circuit.
	Flat bool
}

// LeastOnLink is the lowest infidelity that the search on a link can tell from its rounding.
const LeastOnLink = 1e-11

// Limits of a nest.
const (
	maxLevels = 6 // whose slots must stay below fadeStride
	// A fade counts the parities that wait for a pair, in all later circuits: each that T1
	// governs as fadeStride, and each that T2 does as 1.
	fadeStride = 32
	fades      = fadeStride * fadeStride
)

// parities holds, for each Pauli, the mean of e^(−sT) over the pairs of a source, negated
// where a pair's error anticommutes with it. T is the time that the pair took, and s a fade.
type parities [4]float64

// A linkModel holds what the link and the memory do at each fade. Its times are in that of a raw pair.
type linkModel struct {
	flat         bool
	round        float64
	step1, step2 int // by which a parity raises the fade: 0 if it does not fade
	first, rest  [fades]parities
	inRound      [fades]float64 // e^(−st) for a round
	// waited is what a round leaves of a parity, by its pairs on their axes and off them.
	waited  [MaxMemory + 1][MaxMemory + 1]float64
	readout float64 // what a BPM leaves of its parity
	// symmetric is set if no rotation changes a raw pair.
	symmetric bool
}

func (m *hardware) setLink(link Link, model circuit.Model) {
	t1, t2 := coarse(link.T1/link.Rate), coarse(link.T2/link.Rate)
	l := &linkModel{flat: link.Flat, round: coarse(link.Round * link.Rate), readout: 1 - 2*coarse(model.Misread)}
	if t1 > 0 {
		l.step1 = fadeStride
	}
	if t2 > 0 {
		l.step2 = 1
	}
	first, rest := paritiesOf(model.First), paritiesOf(model.Rest)
	for f := range fades {
		s := float64(float64(f/fadeStride)*t1) + float64(float64(f%fadeStride)*t2)
		for p := range rest {
			l.first[f][p], l.rest[f][p] = first[p]/(1+s), rest[p]/(1+s)
		}
		l.inRound[f] = 1 - portable.Decayed(s*l.round)
	}
	for on, left := 0, 1.0; on <= MaxMemory; on, left = on+1, left*(1-4*m.across) {
		for off, both := 0, left; off <= MaxMemory; off, both = off+1, both*(1-2*(m.along+m.across)) {
			l.waited[on][off] = both
		}
	}
	l.symmetric = first[bell.X] == first[bell.Y] && first[bell.Y] == first[bell.Z] && !m.biased
	// A nest has its own rules for rounds and for the first pair, and its later circuits get biased pairs.
	m.link, m.dephase = l, m.dephase || math.Abs(t1-t2) > 1e-9*t2
	m.waits, m.unequal, m.biased = false, false, true
}

func paritiesOf(s bell.State) parities {
	x, y, z := coarse(s.X), coarse(s.Y), coarse(s.Z)
	return parities{bell.I: 1, bell.X: 1 - 2*(y+z), bell.Y: 1 - 2*(x+z), bell.Z: 1 - 2*(x+y)}
}

// A linkScorer follows levels through their events.
type linkScorer struct {
	*linkModel
	keep   float64 // the chance that a gate does not scramble
	stamps uint64
	work   int64
	terms  []term
}

// eventWork is the work of an event apart from its vector.
const eventWork = 30

// attach gives a level its source, and forgets what it has made.
func (s *linkScorer) attach(l, source *level) {
	s.stamps++
	l.source, l.stamp = source, s.stamps
}

// pairOf returns the parities of a pair that a level makes.
func (s *linkScorer) pairOf(l *level, fade int) *parities {
	if l.stamps[fade] != l.stamp {
		s.follow(l, fade)
	}
	return &l.made[fade]
}

// follow works out what a level makes at a fade, and at 0 its figures too. Its vector holds
// the mean of each parity of the held pairs, over the attempts that go on.
func (s *linkScorer) follow(l *level, fade int) {
	v, held := &l.vector, uint(0)
	v[0] = 1
	var failed, loads, rounds float64
	for i := range l.events {
		e := &l.events[i]
		switch held = uint(e.held); e.kind {
		case loading:
			loads += v[0]
			s.load(l, e, fade)
			s.work += eventWork + 14<<bits.OnesCount(held)
		case coupling:
			s.couple(v, e)
			s.work += eventWork + 3<<bits.OnesCount(held)/2
		case sending:
			before := v[0]
			held = s.send(v, e, s.inRound[fade])
			rounds, failed = rounds+before, failed+float64(before*s.inRound[fade])-v[0]
			s.work += eventWork + 10<<bits.OnesCount(held)
		}
	}
	// Any number of attempts may fail first.
	scale := 1 / max(1-failed, 1e-12)
	made, worst := parities{v[0] * scale}, 0.0
	for rest := occupied(held); rest != 0; rest &= rest - 1 {
		p0, p1, p2, p3 := v.four(0, offsetsOf(uint8(bits.TrailingZeros(rest)/2), bell.X))
		worst = max(worst, float64(3*p0)-p1-p2-p3)
		made[bell.X], made[bell.Z], made[bell.Y] = made[bell.X]+p1, made[bell.Z]+p2, made[bell.Y]+p3
	}
	for p := 1; p < len(made); p++ {
		made[p] *= scale / float64(l.outputs)
	}
	if l.made[fade], l.stamps[fade] = made, l.stamp; fade != 0 {
		return
	}
	l.mean, l.worst = 0.75-(made[1]+made[2]+made[3])/(4*made[0]), worst/(4*v[0])
	s.charge(l, loads, rounds, v[0])
}

// charge sets the time and the raw pairs of a level, from the mean loads and rounds of an attempt.
func (s *linkScorer) charge(l *level, loads, rounds, success float64) {
	const leastSuccess = 1e-6 // below which the rounding shows
	if l.time, l.rawPairs = 1, 1; l.source != nil {
		l.time, l.rawPairs = l.source.time, l.source.rawPairs
	}
	l.time, l.rawPairs = (float64(loads*l.time)+float64(rounds*s.round))/success, loads*l.rawPairs/success/float64(l.outputs)
	if !(success > leastSuccess) {
		l.time = math.Inf(1)
	}
}

// offsetsOf returns the places of a slot's labels, in the order of [kernel] for the Pauli p.
func offsetsOf(slot uint8, p bell.Label) offsets {
	q, shift := p%3+1, 2*slot%16
	return offsets{uint(p) << shift, uint(q) << shift, uint(p^q) << shift}
}

// onAxes counts the pairs of a parity that it takes on their axes, and those that it takes off them.
func onAxes(parity, axes uint) (on, off int) {
	all := occupied(parity)
	off = bits.OnesCount(occupied(parity^axes) & all)
	return bits.OnesCount(all) - off, off
}

// load takes the new pair at the fade of each parity that waits for it.
func (s *linkScorer) load(l *level, e *event, fade int) {
	v, at, back := &l.vector, offsetsOf(e.slot[0], bell.X), e.start.Inverse()
	x, z, y := back.Apply(bell.X)&3, back.Apply(bell.Z)&3, back.Apply(bell.Y)&3
	raw := &s.rest
	if e.held == 0 {
		raw = &s.first
	}
	for r := uint(0); ; {
		on, off := onAxes(r, uint(e.axes))
		f := (fade + on*s.step1 + off*s.step2) % fades
		pair := &raw[f]
		if l.source != nil {
			pair = s.pairOf(l.source, f)
		}
		mean := v[r&lastIndex]
		v.put(r, at, mean*pair[bell.I], mean*pair[x], mean*pair[z], mean*pair[y])
		if r = next(r, uint(e.held)); r == 0 {
			return
		}
	}
}

// couple moves the parities as a gate moves labels. A fault wipes out each one that has either pair.
func (s *linkScorer) couple(v *vector, e *event) {
	a, b, k := offsetsOf(e.slot[0], e.pauli[0]), offsetsOf(e.slot[1], e.pauli[1]), s.keep
	others := uint(e.held) &^ (a.p | a.q | b.p | b.q)
	for r := uint(0); ; {
		p00, p01, p02, p03 := v.four(r, b)
		p10, p11, p12, p13 := v.four(r|a.p, b)
		p20, p21, p22, p23 := v.four(r|a.q, b)
		p30, p31, p32, p33 := v.four(r|a.pq, b)
		v.put(r, b, p00, k*p01, k*p12, k*p13)
		v.put(r|a.p, b, k*p10, k*p11, k*p02, k*p03)
		v.put(r|a.q, b, k*p21, k*p20, k*p33, k*p32)
		v.put(r|a.pq, b, k*p31, k*p30, k*p23, k*p22)
		if r = next(r, others); r == 0 {
			return
		}
	}
}

// send keeps the attempts whose checks seem even, lets their pairs wait for the round, and returns their slots.
func (s *linkScorer) send(v *vector, e *event, inRound float64) (held uint) {
	held = uint(e.held)
	for rest := occupied(uint(e.bases)); rest != 0; rest &= rest - 1 {
		slot := 3 * (rest & -rest)
		held &^= slot
		for r, basis := uint(0), uint(e.bases)&slot; ; {
			v[r&lastIndex] = portable.MulAdd(s.readout, v[(r|basis)&lastIndex], v[r&lastIndex]) / 2
			if r = next(r, held); r == 0 {
				break
			}
		}
	}
	for r := uint(0); ; {
		on, off := onAxes(r, uint(e.axes))
		v[r&lastIndex] *= inRound * s.waited[on][off]
		if r = next(r, held); r == 0 {
			return held
		}
	}
}
