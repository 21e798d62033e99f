// Package anneal searches for distillation circuits that fit a few slots of memory.
//
// It takes many walks of simulated annealing, and scores every circuit exactly. The
// walks are numbered, and each is planned from the results of a fixed set of earlier
// ones. No float depends on the CPU. So an effort fixes the result on any machine.
// docs/methods/design.md gives the method and the results.
package anneal

import (
	"context"
	"math"
	"slices"
	"sync"

	"example.com/ebit/protocols/internal/block/circuit"
)

// A Goal is what a search is for.
type Goal uint8

// The goals.
const (
	Lowest   Goal = iota // the lowest infidelity
	Cheapest             // the lowest cost that reaches the target, or else the lowest infidelity
	Whole                // the front of infidelity against cost
)

// A Problem is one kind of input for the circuit, and the slots that it may use.
type Problem struct {
	Model   circuit.Model
	Outputs int
	Memory  int     // from Outputs + 1 to MaxMemory
	Price   float64 // of an input pair, in raw pairs
	Rounds  int     // that have gone into one, which must be fewer than the cap
}

// Options describe a search.
type Options struct {
	// Problems compete: the search spends most on those that do best. The first has the fewest outputs.
	Problems []Problem
	// Link, if it has a rate, makes the cost a time, and the search one for nested circuits.
	// A problem's Memory is then that of all the circuits together.
	Link      Link
	Goal      Goal
	RawPairs  int     // the most that a circuit loads, from one above any problem's outputs to MaxRawPairs
	MaxRounds int     // of messages, or 0 for no cap
	Target    float64 // the infidelity of the worst output, for Cheapest
	Effort    float64 // in units of about a second on one core
	Workers   int
	// Progress, if not nil, is told the effort so far and the figures of the circuit
	// that is best for the goal. Calls do not overlap.
	Progress func(effort, infidelity, cost float64)
}

// A Result is what a search found.
type Result struct {
	// Circuits has the best circuit, or for Whole the front, the cheapest first. It
	// is empty if no circuit that was tried can pass.
	Circuits []Circuit
	Effort   float64 // that finds them again
	Scored   int64   // circuits
}

// A Circuit solves one of the problems.
type Circuit struct {
	circuit.Circuit
	Problem int
	// Before holds the circuits, if any, that make the pairs which it loads, each from those of the last.
	Before []circuit.Circuit
}

// workPerEffort is the work of about a second.
const workPerEffort = 2_000_000_000

type search struct {
	Options
	hardware []*hardware
	fronts   []front // of each problem
	turns    []int   // the walks that each has been given
	stale    []int64 // the circuits that each has scored since it last came nearer
	all      front   // of them together, with prices in raw pairs
}

// Search takes walks until the effort is spent or ctx ends. It always takes the
// first, which lasts a millisecond.
func Search(ctx context.Context, o Options) Result {
	s := &search{Options: o, fronts: make([]front, len(o.Problems)), turns: make([]int, len(o.Problems)), stale: make([]int64, len(o.Problems))}
	for _, p := range o.Problems {
		m := newHardware(p.Model, p.Memory, p.Outputs)
		if o.Link.Rate > 0 {
			m.setLink(o.Link, p.Model)
		}
		m.byChecks = o.Goal == Cheapest && o.Target >= leastForCodes
		m.maxRounds, m.byWorst, s.hardware = max(0, o.MaxRounds-p.Rounds), o.Goal == Cheapest && p.Outputs > 1, append(s.hardware, m)
	}
	var result Result
	var work int64
	for k := range s.walks(ctx) {
		s.merge(k)
		work += k.work
		result.Effort, result.Scored = float64(work)/workPerEffort, result.Scored+k.scored
		if o.Progress != nil && len(s.all) > 0 {
			s.report(result.Effort)
		}
	}
	points := s.all
	if len(points) > 0 && o.Goal != Whole {
		best, scored := s.polish(s.best(), work)
		points, result.Scored = front{best}, result.Scored+scored
	}
	for _, p := range points {
		result.Circuits = append(result.Circuits, s.write(p))
	}
	return result
}

// report tells Progress of the best circuit.
func (s *search) report(effort float64) {
	best := s.best()
	p := s.Problems[best.problem]
	if s.Link.Rate > 0 {
		s.Progress(effort, best.infidelity, best.pairs*p.Price)
	} else if f, err := s.write(best).Evaluate(context.Background(), p.Model); err == nil {
		s.Progress(effort, f.Infidelity, f.Cost*p.Price)
	}
}

func (s *search) write(p point) Circuit {
	m := s.hardware[p.problem]
	if m.link == nil {
		return Circuit{Circuit: m.write(p.candidate), Problem: p.problem}
	}
	nest := m.writeNest(p.candidate)
	return Circuit{Circuit: nest[len(nest)-1], Problem: p.problem, Before: nest[:len(nest)-1]}
}

// A taker takes walks, one at a time.
type taker interface {
	// take anneals, and fills in the results of k, unless ctx ends first.
	take(ctx context.Context, k *walk) error
}

func (s *search) newTaker(problem int, countCost bool) taker {
	if m := s.hardware[problem]; m.link != nil {
		return newNestWalker(m)
	}
	return newWalker(s.hardware[problem], countCost)
}

// walks plans the walks, has the workers take them, and yields them in order.
func (s *search) walks(ctx context.Context) func(yield func(*walk) bool) {
	return func(yield func(*walk) bool) {
		ctx, cancel := context.WithCancel(ctx)
		queue := make(chan *walk, 512) // more than basisOf lets be under way
		var workers sync.WaitGroup
		defer workers.Wait()
		defer close(queue)
		defer cancel()
		for range s.Workers {
			workers.Go(func() { s.work(ctx, queue) })
		}
		var waiting []*walk
		left := int64(math.Round(s.Effort * workPerEffort))
		for ended, planned := 0, 0; ; ended++ {
			for ; basisOf(planned) <= ended && (workOf(planned) <= left || planned == 0); planned++ {
				k := s.plan(planned)
				left -= k.work
				waiting = append(waiting, k)
				queue <- k
			}
			if len(waiting) == 0 {
				return
			}
			k := waiting[0]
			if <-k.done; k.err != nil || !yield(k) {
				return
			}
			waiting = waiting[1:]
		}
	}
}

func (s *search) work(ctx context.Context, queue <-chan *walk) {
	walkers := make([]taker, len(s.hardware))
	for k := range queue {
		within := ctx
		if k.seed == 0 {
			within = context.WithoutCancel(ctx)
		}
		if k.err = within.Err(); k.err == nil {
			if walkers[k.problem] == nil {
				walkers[k.problem] = s.newTaker(k.problem, s.Goal != Lowest)
			}
			k.err = walkers[k.problem].take(within, k)
		}
		close(k.done)
	}
}

func (s *search) merge(k *walk) {
	own := slices.Clone(s.fronts[k.problem]) // walks under way read the old one
	before := math.Inf(1)
	if s.reached() && len(own) > 0 {
		before = s.distance(k.problem)
	}
	for _, p := range k.found {
		if p.problem = k.problem; p.rawPairs > s.RawPairs {
			continue
		}
		if own.lacks(p) {
			own = own.with(p)
		}
		if p.price *= coarse(s.Problems[k.problem].Price); s.all.lacks(p) {
			s.all = s.all.with(p)
		}
	}
	s.fronts[k.problem] = own
	const nearer = 0.02
	if s.stale[k.problem] += k.scored; s.reached() && s.distance(k.problem) < before-nearer {
		s.stale[k.problem] = 0
	}
}

// best returns the point that meets the goal, or for Whole the lowest infidelity.
func (s *search) best() point { return s.all.reaching(s.Target) }

// polish keeps the infidelity, and looks for fewer gates and for an order of the steps
// that finds odd outcomes sooner.
func (s *search) polish(p point, searched int64) (_ point, scored int64) {
	same := max(p.infidelity*(1+tie), s.Target)
	k := &walk{
		start: p.candidate, most: p.rawPairs, objective: objective{rawPairs: p.rawPairs, perGate: 2e-6, slope: 1e-4, floor: same},
		hot: 2e-6, cold: 2e-7, work: workPerEffort / 50,
	}
	// Perfect gates cost a search nothing, so its circuits have many more than they need.
	if m := s.hardware[p.problem]; s.reached() && m.link == nil {
		const gateShare, slope = 1e-4, 0.01
		k.objective.gateShare, k.objective.slope, k.objective.perGate = gateShare, slope, gateShare*slope
		k.hot, k.cold = k.objective.perGate, k.objective.perGate/8
		// This is on one core, and comes after the time is up or the search is interrupted.
		k.work = min(max(k.work, searched/20), workPerEffort)
	}
	if s.newTaker(p.problem, true).take(context.Background(), k) == nil {
		p.candidate = k.found.reaching(same).candidate
	}
	return p, k.scored
}
