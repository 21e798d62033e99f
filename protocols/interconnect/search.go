package interconnect

import (
	"cmp"
	"container/heap"
	"context"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/internal/block/chain"
	"example.com/ebit/protocols/internal/block/tolerance"
	"example.com/ebit/protocols/internal/contract"
)

// searchWork is what one search may spend at an effort of 1, in the units of
// [candidate.work]: about a second.
const searchWork = 2e8

// A designer searches chains, cheapest first, on quick estimates. It takes none as a
// solution before it has worked out the exact figures.
type designer struct {
	Request
	ctx        context.Context
	candidates []*candidate
	// hardest is the state at the top of the tolerance. Errors are for that, and costs for the request's own.
	hardest bell.State
	// hashes is set if a chain may end in hashing.
	hashes bool
	// best is the cheapest solution that meets the target, and lowest that with the least error.
	best, lowest *solution
	// beaten holds each solution that was the best, the latest last.
	beaten []*solution
	// opened holds the chains that have been continued.
	opened     []*prefix
	seen       map[string]bool // their spellings
	nearMisses []nearMiss
}

// A prefix is a chain with estimated figures.
type prefix struct {
	before *prefix // nil for the raw pairs
	level  *chain.Level
	depth  int
	// The Report has the errors for the hardest state, and the yield for the request's.
	chain.Report
	usual bell.State // what the chain makes of that
}

func (p *prefix) levels() (levels []chain.Level) {
	for ; p.before != nil; p = p.before {
		levels = append(levels, *p.level)
	}
	slices.Reverse(levels)
	return levels
}

func newDesigner(ctx context.Context, r Request) *designer {
	d := &designer{Request: r, ctx: ctx, seen: map[string]bool{}, hardest: tolerance.Top.Of(r.State, r.Tolerance)}
	d.lowest = d.evaluate(nil)
	return d
}

func (d *designer) design() {
	if d.consider(d.lowest); d.best != nil && d.Noise.Perfect() {
		return
	}
	if d.Memory == 1 {
		return
	}
	d.borrowQuietDesign()
	// Chains of the smallest codes are quickly searched, and bound the cost of the rest.
	// Recurrence alone comes first.
	all := d.candidateCodes()
	d.candidates = all[:1]
	d.search(2)
	d.opened, d.seen = nil, map[string]bool{}
	d.candidates, d.hashes = all, d.TargetInfidelity >= leastHashingError && !d.decaysOnLink()
	for _, largest := range []int{2, 5, d.Memory} {
		d.search(largest)
	}
	d.extendLastLevel()
	d.tailorLastLevel()
	d.stopEarly()
}

// borrowQuietDesign tries the design for perfect hardware, if the faults are far below the
// target. The search under noise has no time for its large codes.
func (d *designer) borrowQuietDesign() {
	const faultsInABlock, tries = 10, 3
	if d.Noise.Perfect() || faultsInABlock*contract.GateScramble(d.Noise) > d.TargetInfidelity {
		return
	}
	r := d.Request
	r.Noise = protocols.Noise{}
	quiet := newDesigner(d.ctx, r)
	quiet.design()
	chains := slices.DeleteFunc(quiet.beaten, func(s *solution) bool { return s.usual.hashing != nil })
	for _, s := range slices.Backward(chains[max(0, len(chains)-tries):]) {
		if d.best == nil && d.ctx.Err() == nil {
			d.consider(d.evaluate(s.levels))
		}
	}
}

// leastGain is the share by which an error must fall to be worth any higher cost.
const leastGain = 0.002

// consider keeps a solution if it is the cheapest or the purest so far.
func (d *designer) consider(s *solution) {
	if s == nil {
		return
	}
	if s.worst() <= d.TargetInfidelity && contract.Beats(d.best.cost(), s.cost()) {
		d.best, d.beaten = s, append(d.beaten, s)
	}
	if s.worst() < d.lowest.worst()*(1-leastGain) {
		d.lowest = s
	}
}

// pruned reports whether nothing that follows a prefix can beat the best solution.
// With noise the search goes on regardless, to find the floor.
func (d *designer) pruned(p *prefix) bool {
	return d.Noise.Perfect() && !contract.Beats(d.best.cost()*(p.Yield*formula.UpperBound(p.usual)), 1) && d.best != nil
}

// search continues each chain, unless a cheaper one is as good in every way. Only its
// last level may have blocks of more than largest pairs.
func (d *designer) search(largest int) {
	open, known := &queue{{Report: chain.Start(d.hardest), usual: chain.Start(d.State).Output}}, frontier{}
	for work := 0.0; open.Len() > 0 && work < searchWork*d.Effort && d.ctx.Err() == nil; {
		p := heap.Pop(open).(*prefix)
		if d.pruned(p) || !known.add(d.objectivesOf(p)) {
			continue
		}
		// An earlier search has tried the ways to end it, if it came this far.
		name := chain.Spell(p.levels())
		fresh := !d.seen[name]
		if d.seen[name] = true; fresh {
			d.opened = append(d.opened, p)
			d.tryHashing(p)
		}
		for _, candidate := range d.candidates {
			goesOn := candidate.level.Code.Slots <= largest
			if !fresh && !goesOn || !d.fits(p, candidate) {
				continue
			}
			for next := range candidate.after(p) {
				work += candidate.work
				if fresh {
					d.try(next)
				}
				room := next.Memory+next.Lanes <= d.Memory && next.depth < cmp.Or(min(d.MaxRounds, chain.MaxLevels), chain.MaxLevels)
				if goesOn && room && next.Output.I > 0.5 && !d.pruned(next) && !known.covers(d.objectivesOf(next)) {
					heap.Push(open, next)
				}
			}
		}
	}
}

// fits reports whether a candidate has room after a prefix, and could pay there.
func (d *designer) fits(p *prefix, candidate *candidate) bool {
	pairs, outputs := candidate.level.Code.Slots, len(candidate.level.Code.Kept)
	if memory, lanes := contract.Stack(p.Memory, p.Lanes, pairs, outputs); memory > d.Memory || lanes > chain.MaxLanes || d.tooLargeForLink(candidate.level) {
		return false
	}
	return !d.Noise.Perfect() || p.Yield*float64(outputs)/float64(pairs)*d.best.cost() > 1
}

// try evaluates a prefix if its estimate says that it is the cheapest or the purest so far.
func (d *designer) try(p *prefix) {
	cheapest := p.Worst <= d.TargetInfidelity && contract.Beats(d.best.cost()*p.Yield, 1)
	purest := (d.best == nil || !d.Noise.Perfect()) && p.Worst < d.lowest.worst()*(1-leastGain)
	if cheapest || purest {
		d.consider(d.evaluate(p.levels()))
	}
	d.noteNearMiss(p)
}
