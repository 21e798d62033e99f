package lab

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/sim/internal/times"
	"example.com/ebit/tableau/bitvec"
)

// timed is a noisy lab whose pairs come over a link, one at a time. It keeps the time, and
// adds the decay of every wait. docs/reference/link.md has the model.
//
// It knows how long each pair took to make. When two series of attempts meet, the pairs of
// the first wait that long for those of the second. A built-in stage says when it loads a
// pair. For any other, that is when a CNOT first needs it.
type timed struct {
	*noisy
	books
	decay  times.Decay
	decays bool
	random [chunk / 2]uint64

	// Times are in a unit of that many seconds, within which a pair and a round both fit a float32.
	unit, pair, round float64
	elapsed           float64
	// gathered is set once the whole ensemble has come. Only rounds take time then, and the books are closed.
	gathered bool
	// told is set if the stage says when it loads.
	told    bool
	waiting []protocols.Register
}

func newTimed(l *noisy, n protocols.Noise) *timed {
	round := n.WithDefaults().RoundTime
	unit := 1/n.PairRate + round
	var t1, t2 float64 // the rates at which a pair's parities fade, from both sides together
	for _, side := range n.Sides() {
		if side.T1 > 0 {
			t1 += unit / side.T1
		}
		if own := cmp.Or(side.T2, 2*side.T1); own > 0 {
			t2 += unit / own
		}
	}
	t := &timed{noisy: l, decays: t2 > 0, unit: unit, pair: 1 / n.PairRate / unit, round: round / unit}
	t.decay.SetRates(t1, t2)
	return t
}

func (l *timed) Load(x, z bitvec.Vector) protocols.Register {
	r := l.noisy.Load(x, z)
	l.memory.clear(true)
	l.memory.hold(r)
	l.clear(x.Len())
	l.elapsed, l.gathered, l.told = 0, false, false
	took := l.allot(x.Len(), 0)
	for part := range slices.Chunk(took, chunk) {
		random := l.random[:(len(part)+1)/2]
		l.faults.stream.Fill(random)
		times.Exponentials(part, random, float32(l.pair))
		l.elapsed += times.Sum(part)
	}
	l.enter(r, place{series: &series{took: took, width: 1, lanes: 1}, copies: 1})
	return r
}

// follows reports whether the books have these registers. If not, the whole ensemble has
// come, or the call is a mistake, which the lab within reports.
func (l *timed) follows(registers ...protocols.Register) bool {
	return !l.gathered && !slices.ContainsFunc(registers, func(r protocols.Register) bool { return l.at(r).series == nil })
}

// NextStage is [stage.Forwarder.NextStage].
func (l *timed) NextStage(r protocols.Register, perfect bool) {
	if l.follows(r) {
		p := l.single(r)
		l.settle(p.series)
		p.begun, p.checked, l.places[r].turn, l.told = false, false, turn{}, false
	}
	l.noisy.NextStage(r, perfect)
}

// Await is [stage.Forwarder.Await].
func (l *timed) Await(held, fresh protocols.Register) {
	if l.follows(held, fresh) {
		for _, r := range l.at(held).members {
			l.places[r].turn = turn{}
		}
		l.told = true
		l.meet(held, fresh)
	}
}

// meet makes one attempt of each two: the pairs of the first wait while those of the second are made.
func (l *timed) meet(first, second protocols.Register) {
	if a, b := l.at(first), l.at(second); a.series == b.series && a.copies == b.copies || l.Len(first) != l.Len(second) {
		return
	}
	a, b := l.single(first).series, l.single(second).series
	l.settle(a)
	l.settle(b)
	l.suffer(a, l.timesOf(b))
	a.addMore()
	a.more = b.took
	for len(b.members) > 0 {
		p := l.places[b.members[0]]
		p.series = a
		l.enter(b.members[0], p)
	}
	a.width, a.lanes, a.begun, a.checked = a.width+b.width, min(a.lanes, b.lanes), true, a.checked || b.checked
}

// suffer lets each attempt of a series wait for a time of its own.
func (l *timed) suffer(s *series, waits []float32) {
	if !l.decays {
		return
	}
	for _, r := range s.members {
		p, all := l.places[r], waits
		if p.copies > 1 {
			all = slices.Repeat(waits, p.copies)
		}
		m := l.faults.blank(2, len(all))
		l.decay.Draw(l.faults.stream, all, m[0], m[1])
		p.turn.apply(m[0], m[1])
		inject(l.Lab, r, m[0], m[1])
	}
}

// Gather is [stage.Forwarder.Gather]. The attempts that have begun come first.
func (l *timed) Gather() {
	if l.gathered {
		return
	}
	if l.gathered = true; !l.faults.forgetful {
		l.memory.clear(false)
	}
	if !l.decays {
		return
	}
	var all []*series
	for _, begun := range [...]bool{false, true} {
		for r, p := range slices.Backward(l.places) {
			if p.series != nil && p.begun == begun && p.members[0] == protocols.Register(r) {
				all = append(all, p.series)
			}
		}
	}
	later := 0.0
	for _, s := range all {
		l.settle(s)
		waits := l.allot(len(l.timesOf(s)), 0)
		share := 1 / s.lanes
		for i, took := range slices.Backward(s.took) {
			waits[i] = float32(later)
			later += float64(float64(took) * share)
		}
		l.suffer(s, waits)
	}
}

func (l *timed) Cut(r protocols.Register, at int) protocols.Register {
	tail := l.noisy.Cut(r, at)
	if l.follows(r) && tail >= 0 {
		l.cut(r, at, tail)
	}
	return tail
}

func (l *timed) Take(r protocols.Register, mask bitvec.Vector) protocols.Register {
	taken := l.noisy.Take(r, mask)
	if l.follows(r) && taken >= 0 {
		l.take(r, mask, taken)
	}
	return taken
}

func (l *timed) Join(r, tail protocols.Register) {
	n, more := l.Len(r), l.Len(tail)
	if l.noisy.Join(r, tail); l.follows(r, tail) && r != tail && l.Len(r) == n+more {
		l.join(r, tail, n, more)
	}
}

func (l *timed) Put(r protocols.Register, mask bitvec.Vector, from protocols.Register) {
	n, more := l.Len(r), l.Len(from)
	if l.noisy.Put(r, mask, from); l.follows(r, from) && r != from && l.Len(r) == n+more && mask.Len() == n+more && mask.Count() == more {
		l.put(r, mask, from)
	}
}

func (l *timed) Discard(r protocols.Register) {
	if l.noisy.Discard(r); l.follows(r) && l.Len(r) == 0 {
		l.end(r)
	}
}

func (l *timed) Rotate(r protocols.Register, by bell.Rotation) {
	if l.noisy.Rotate(r, by); l.follows(r) && !l.told && by <= bell.CycleXZY {
		l.places[r].turn = l.places[r].turn.then(by)
	}
}

// need loads the pairs of a two-qubit gate.
func (l *timed) need(a, b protocols.Register) {
	if l.follows(a, b) {
		l.meet(a, b)
		l.places[a].turn, l.places[b].turn = turn{}, turn{}
	}
}

func (l *timed) CX(control, target protocols.Register) {
	l.need(control, target)
	l.noisy.CX(control, target)
}

// Swap is [stage.Forwarder.Swap].
func (l *timed) Swap(a, b protocols.Register) {
	l.need(a, b)
	l.noisy.Swap(a, b)
}

func (l *timed) Couple(r protocols.Register, checks protocols.Checks, onto protocols.Register) {
	l.Gather()
	l.noisy.Couple(r, checks, onto)
}

func (l *timed) AEM(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
	if checks.Len() > 0 {
		l.Gather()
		l.elapsed += l.round
	}
	return l.noisy.AEM(r, checks)
}

// AEMs implements [stage.Batcher].
func (l *timed) AEMs(queries []stage.Query) ([]bitvec.Vector, error) {
	if slices.ContainsFunc(queries, func(q stage.Query) bool { return q.Checks.Len() > 0 }) {
		l.Gather()
		l.elapsed += l.round
	}
	return l.noisy.AEMs(queries)
}

// Is implements [stage.Batcher].
func (l *timed) Is(other protocols.Lab) bool { return other == l }

func (l *timed) BPM(r protocols.Register) (bitvec.Vector, error) {
	outcomes, err := l.noisy.BPM(r)
	switch {
	case err != nil:
	case l.follows(r):
		l.exchange(r, outcomes.Len() > 0)
	case outcomes.Len() > 0:
		l.elapsed += l.round
	}
	return outcomes, err
}

// exchange gives each attempt of a register that was measured its round of messages, in which
// its other pairs wait. If the books cannot tell which those are, all wait that have been loaded.
func (l *timed) exchange(r protocols.Register, measured bool) {
	s := l.at(r).series
	if !measured {
		l.end(r)
		return
	}
	known := len(s.members) > 1 && l.whole(s)
	l.settle(s)
	l.elapsed += float64(float64(len(s.took)) * l.round / s.lanes)
	l.end(r)
	l.waiting = l.waiting[:0]
	for _, held := range l.memory.pass() {
		if p := l.at(held); p.series == s || !known && p.series != nil && p.begun {
			l.waiting, l.places[held].turn = append(l.waiting, held), turn{}
			if p.checked = true; p.members[0] == held {
				p.late += float32(l.round)
			}
		}
	}
	if l.faults.forgetful && !l.perfect && len(l.waiting) > 0 {
		l.faults.wait(l.waiting)
	}
}

// mostWaits bounds the waits that a verdict has. More would cost as much as the trial.
const mostWaits = 256

func (l *timed) Deliver(r protocols.Register) (Verdict, error) {
	v, err := l.noisy.Deliver(r)
	if v.Seconds = l.elapsed * l.unit; err != nil || v.Delivered == 0 {
		return v, err
	}
	took := []float32{float32(l.elapsed)}
	if l.follows(r) {
		took = l.someTimes(l.at(r).series, mostWaits)
	}
	var room [4 * mostWaits]byte
	text := room[:0]
	for i, step := 0, (len(took)+mostWaits-1)/mostWaits; i < len(took); i += step {
		text = binary.LittleEndian.AppendUint32(text, math.Float32bits(float32(float64(took[i])*l.unit)))
	}
	v.waits = string(text)
	return v, nil
}

// Waits yields, for a trial on a link, the seconds that were waited for an output, or for
// outputs that came together. If there were many, it is a sample of them.
func (v Verdict) Waits(yield func(seconds float32) bool) {
	for text := v.waits; len(text) > 0 && yield(math.Float32frombits(binary.LittleEndian.Uint32([]byte(text[:4])))); {
		text = text[4:]
	}
}
