package anneal

import (
	"context"
	"math"
	"slices"

	"example.com/ebit/protocols/bell"
)

// A nestWalker takes walks on a link. Each changes the gates of all the circuits of a nest,
// and leaves their number as it is. All but the last have one output.
type nestWalker struct {
	mutator
	scorer linkScorer
	// current is the nest that the walk is at, the first circuit first. A trial shares its
	// levels before the one that changed, and takes the others from spare.
	current, trial, spare []*level
	proposals             []move
}

func newNestWalker(m *hardware) *nestWalker {
	w := &nestWalker{mutator: mutator{hardware: m}, scorer: linkScorer{linkModel: m.link, keep: 1 - m.scramble}}
	w.proposals = slices.Concat(usualMoves(), slices.Repeat([]move{(*mutator).changeStart}, 4), []move{(*mutator).turnStarts, (*mutator).delay, (*mutator).swapEnds})
	if m.dephase {
		w.proposals = append(w.proposals, slices.Repeat([]move{(*mutator).changeAxis}, 7)...)
	}
	return w
}

// turnStarts turns every pair that is loaded, as a gate at the end of the circuit before would.
func (e *mutator) turnStarts(int) {
	by := bell.Rotation(1 + e.below(5))
	for w := range e.wires {
		e.wires[w].start = then(by, e.wires[w].start)
	}
}

// delay moves the end of a round.
func (e *mutator) delay(i int) { e.gates[i].late = !e.gates[i].late }

// swapEnds changes which of two fresh pairs waits for the other.
func (e *mutator) swapEnds(i int) { slices.Reverse(e.gates[i].ends[:]) }

// changeAxis turns a pair for its wait after a gate, or for that before its first.
func (e *mutator) changeAxis(i int) {
	if end := &e.gates[i].ends[e.below(2)]; used(e.gates[:i])>>end.wire&1 == 0 && e.below(2) == 0 {
		e.wires[end.wire].axis = e.pauli()
	} else {
		end.axis = e.other(end.axis)
	}
}

// levels returns the candidates of a nest, the first circuit first.
func (d *candidate) levels() (nest []*candidate) {
	for ; d != nil; d = d.before {
		nest = append(nest, d)
	}
	slices.Reverse(nest)
	return nest
}

// nested returns the last of copies of some candidates, each of which loads from the one before.
func nested(levels ...*candidate) (last *candidate) {
	for _, d := range levels {
		d = d.clone()
		d.before, last = last, d
	}
	return last
}

func (w *nestWalker) take(ctx context.Context, k *walk) error {
	w.source.Seed(k.seed, 1)
	w.spareBits, w.scorer.work = 0, 0
	start := k.start.levels()
	for len(w.current) < len(start) {
		w.current, w.spare = append(w.current, new(level)), append(w.spare, new(level))
	}
	w.current, w.spare = w.current[:len(start)], w.spare[:len(start)]
	for i, d := range start {
		w.current[i].set(d)
	}
	w.set(start[0])
	p, ok := w.evaluate(k, 0)
	if !ok {
		return nil
	}
	w.accept(0)
	for turn, energy := 1, k.objective.energy(p.score); w.scorer.work < k.work; turn++ {
		if turn%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		changed := w.below(len(w.current))
		if other := w.below(len(w.current)); len(w.current[other].gates) > len(w.current[changed].gates) {
			changed = other
		}
		w.set(&w.current[changed].candidate)
		for more, at := true, w.below(len(w.gates)); more && len(w.gates) > 0; more = w.below(3) == 0 && len(w.gates) < maxGates {
			w.proposals[w.below(len(w.proposals))](&w.mutator, min(at+w.below(2), len(w.gates)-1))
		}
		if p, ok = w.evaluate(k, changed); !ok {
			continue
		}
		if e := k.objective.energy(p.score); w.accepts(e-energy, k.temperature(w.scorer.work)) {
			energy = e
			w.accept(changed)
		}
	}
	return nil
}

// accept moves the walk to the trial, whose levels differ from that one on.
func (w *nestWalker) accept(changed int) {
	for i := changed; i < len(w.current); i++ {
		w.current[i], w.spare[i] = w.spare[i], w.current[i]
	}
}

// evaluate scores the nest that has the mutator's candidate at one level, and keeps it if it
// belongs on the front. It is not ok if that is no nest, or does not fit.
func (w *nestWalker) evaluate(k *walk, changed int) (p point, ok bool) {
	w.scorer.work += moveWork
	if !w.assemble(changed, k.most) {
		return p, false
	}
	last := w.trial[len(w.trial)-1]
	if work, pays := traceWork(last); pays && w.byChecks {
		w.scorer.trace(last)
		w.scorer.work += work
	} else {
		w.scorer.pairOf(last, 0)
	}
	for _, l := range w.trial {
		p.rawPairs, p.gates = max(p.rawPairs, l.loads), p.gates+len(l.gates)
	}
	if p.infidelity, p.cost, p.pairs = last.mean, last.time/float64(last.outputs), last.rawPairs; w.byWorst {
		p.infidelity = last.worst
	}
	if !(p.cost < math.MaxFloat64 && p.infidelity < 1) {
		return p, false
	}
	k.scored++
	if p.infidelity, p.price = max(p.infidelity, LeastOnLink/10), p.cost; k.lacks(p) {
		for _, l := range w.trial {
			d := l.clone()
			d.before, p.candidate = p.candidate, d
		}
		k.found = k.found.with(p)
	}
	return p, true
}

// assemble sets the trial, and reports whether it is within the limits.
func (w *nestWalker) assemble(changed, mostLoads int) bool {
	w.trial = append(append(w.trial[:0], w.current[:changed]...), w.spare[changed:]...)
	memory, rounds := 1, 0
	var source *level
	for i, l := range w.trial {
		if i >= changed {
			if l.set(&w.current[i].candidate); i == changed {
				l.set(&w.candidate)
			}
			w.scorer.work += int64(2 * scheduleWork * len(l.gates))
			if len(l.gates) > maxGates || !l.compile() {
				return false
			}
			if i == changed && w.maxRounds > 0 && rounds+l.rounds+len(w.trial)-1-i > w.maxRounds { // a new check would never fit
				for g := range l.gates {
					l.gates[g].late = true
				}
				if !l.compile() {
					return false
				}
			}
			w.scorer.attach(l, source)
		}
		memory += l.slots - 1
		if source, rounds = l, rounds+l.rounds; memory > w.memory || l.loads > mostLoads {
			return false
		}
	}
	return w.maxRounds == 0 || rounds <= w.maxRounds
}
