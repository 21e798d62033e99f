package anneal

import (
	"context"
	"math"
	"slices"

	"example.com/ebit/protocols/internal/portable"
)

// An objective is what one walk tries to lower: the logarithm of the infidelity, and
// penalties for what the circuit uses.
type objective struct {
	rawPairs int     // the raw pairs that are free
	perPair  float64 // the penalty for each one beyond them
	perGate  float64 // the penalty that removes idle gates, where their noise does not
	slope    float64 // the penalty for the logarithm of the cost
	floor    float64 // an infidelity below this gains nothing
	// A cost above the ceiling has the penalty steep for its logarithm, on top of the slope.
	ceiling, steep float64
	// gateShare is that of the cost which each gate adds to a circuit's price on the front.
	gateShare float64
}

func (a objective) price(s score) float64 {
	return s.cost * portable.MulAdd(a.gateShare, float64(s.gates), 1)
}

func (a objective) energy(s score) float64 {
	e := portable.MulAdd(a.perGate, float64(s.gates), log(max(s.infidelity, a.floor, leastInfidelity)))
	e = portable.MulAdd(a.perPair, float64(max(0, s.rawPairs-a.rawPairs)), e)
	if a.slope > 0 {
		e = portable.MulAdd(a.slope, log(s.cost), e)
	}
	if a.steep > 0 && s.cost > a.ceiling {
		e = portable.MulAdd(a.steep, log(s.cost/a.ceiling), e)
	}
	return e
}

// log is the natural logarithm, with the same bits on every CPU.
func log(x float64) float64 { return float64(portable.Log2(x) * math.Ln2) }

// A walk is one run of simulated annealing.
type walk struct {
	seed      uint64
	problem   int
	start     *candidate
	known     front // from earlier walks
	objective objective
	most      int     // raw pairs that no circuit may exceed
	hot, cold float64 // temperatures, which are changes of energy
	work      int64

	found  front // what beats known
	scored int64
	err    error // if it was cut short
	done   chan struct{}
}

func (k *walk) lacks(p point) bool { return k.known.lacks(p) && k.found.lacks(p) }

// mayLack is lacks for a point whose infidelity may be out by some doubt. A gain within
// that counts only if it saves gates.
func (k *walk) mayLack(p point, doubt float64) bool {
	const slack = 1e-9
	better, worse := p, p
	better.infidelity, better.price = p.infidelity-doubt, p.price*(1-slack)
	worse.infidelity, worse.price = p.infidelity+doubt, p.price*(1+slack)
	open := func(f front) bool {
		i := f.within(worse.price)
		return f.lacks(worse) || p.gates < f[i-1].gates && f.lacks(better)
	}
	return open(k.known) && open(k.found)
}

// A walker takes the walks of one circuit.
type walker struct {
	mutator
	scheduler
	scorer    *scorer
	codes     *codeScorer
	current   candidate
	proposals []move
}

func newWalker(m *hardware, countCost bool) *walker {
	w := &walker{mutator: mutator{hardware: m}, scorer: newScorer(m, countCost), scheduler: newScheduler(), codes: newCodeScorer(m)}
	w.proposals = usualMoves()
	offer := func(c move, weight int) { w.proposals = append(w.proposals, slices.Repeat([]move{c}, weight)...) }
	if m.biased {
		offer((*mutator).changeStart, 3)
	}
	if m.unequal {
		offer((*mutator).changeFirst, 1)
	}
	if m.sharesRounds() {
		offer((*mutator).changeWait, 4)
	}
	return w
}

// evaluate scores the mutator's candidate, and keeps it if it belongs on the front. It is not
// ok if the candidate is no circuit, or just the one that the walk is at. Above the energy
// hopeless, its infidelity may be understated.
func (w *walker) evaluate(k *walk, hopeless float64) (p point, ok bool) {
	w.scorer.work += int64(moveWork + scheduleWork*len(w.gates))
	if len(w.gates) > maxGates {
		return p, false
	}
	if p.rawPairs = w.schedule(w.hardware, &w.candidate, k.most); p.rawPairs == 0 {
		return p, false
	}
	p.gates = len(w.gates)
	if work, pays := w.codes.work(p.rawPairs, len(w.gates)); pays {
		if slices.Equal(w.steps, w.scorer.steps) {
			return p, false
		}
		var doubt float64
		p.infidelity, doubt, p.cost = w.codes.score(w.steps)
		w.scorer.work += work
		if p.price = k.objective.price(p.score); !k.mayLack(p, doubt) {
			k.scored++
			return p, true
		}
	}
	if p.infidelity, p.cost, ok = w.scorer.score(w.steps); !ok {
		return p, false
	}
	k.scored++
	if p.price = k.objective.price(p.score); w.scorer.results == spent {
		p.price = float64(p.rawPairs)
	}
	if w.byWorst && (k.objective.energy(p.score) < hopeless || k.lacks(p)) {
		p.infidelity = w.scorer.worst(w.steps)
	}
	if k.lacks(p) {
		p.candidate = w.clone()
		k.found = k.found.with(p)
	}
	return p, true
}

// The work of making a move, and of scheduling each gate.
const (
	moveWork     = 400
	scheduleWork = 40
)

func (w *walker) take(ctx context.Context, k *walk) error {
	w.source.Seed(k.seed, 1)
	w.spareBits = 0
	w.scorer.hold(nil) // so that the work does not depend on the walk before
	w.scorer.work = 0
	w.set(k.start)
	energy := math.Inf(1)
	if p, ok := w.evaluate(k, energy); ok {
		energy = k.objective.energy(p.score)
		w.scorer.hold(w.steps)
	}
	w.current.set(&w.candidate)
	for turn, at := 1, w.below(len(w.gates)); w.scorer.work < k.work; turn++ {
		if turn%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		// The place of the changes drifts, so that the scorer's vectors stay valid.
		at = (at + w.below(2)) % len(w.current.gates)
		w.set(&w.current)
		for more := true; more && len(w.gates) > 0; more = w.below(3) == 0 && len(w.gates) < maxGates {
			w.proposals[w.below(len(w.proposals))](&w.mutator, min(at+w.below(2), len(w.gates)-1))
		}
		p, ok := w.evaluate(k, portable.MulAdd(cutoff, k.temperature(w.scorer.work), energy))
		if !ok {
			continue
		}
		e := k.objective.energy(p.score)
		if !w.accepts(e-energy, k.temperature(w.scorer.work)) {
			continue
		}
		energy = e
		w.current.set(&w.candidate)
		w.scorer.hold(w.steps)
	}
	return nil
}

// temperature returns that after some work. Its inverse rises as the square of the work.
func (k *walk) temperature(work int64) float64 {
	done := float64(work) / float64(k.work)
	return 1 / portable.MulAdd(done*done, 1/k.cold, 1/k.hot)
}

// cutoff is the most temperatures by which a step may raise the energy.
const cutoff = 16

// accepts is the rule of Metropolis.
func (e *mutator) accepts(rise, temperature float64) bool {
	return rise <= 0 || rise <= cutoff*temperature && rise <= temperature*e.exponential()
}

// exponential returns a random number with the density e^−x.
func (e *mutator) exponential() float64 { return -log(float64(e.source.Uint64()>>11+1) / (1 << 53)) }
