package anneal

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"example.com/ebit/protocols/bell"
)

// planNest is [search.plan] on a link. It also chooses the number of circuits.
func (s *search) planNest(k *walk, rng *rand.Rand) {
	k.objective = objective{rawPairs: s.RawPairs, floor: s.Target, slope: spread(rng, 0.2, 3)}
	k.cold = spread(rng, 0.004, 3)
	// The first walks begin at each number of rounds of DEJMPS, so that no design is worse.
	before, seeding := s.turns[k.problem]-1, k.problem == 0 && s.turns[0] <= s.deepest(0)
	if !seeding {
		before = rng.IntN(1 + s.room(k.problem, 1))
	}
	// A walk keeps its number of circuits, so a problem's trial takes each number in turn.
	trial := !seeding && s.reached() && s.turns[k.problem] <= fairTrial
	if trial {
		before = (s.turns[k.problem] - 1) % (1 + s.room(k.problem, 1))
	}
	k.start = nested(append(slices.Repeat([]*candidate{oneCheck(1)}, before), oneCheck(s.Problems[k.problem].Outputs))...)
	if len(k.known) > 0 && !seeding {
		p := s.focus(k.known, rng)
		const span, lnSpan = 1.5, 0.405
		slope := min(max(k.known.fall(p.price/span, p.price*span)/(2*lnSpan), 0.01), 4)
		k.objective.slope, k.cold = slope*spread(rng, 0.15, 3), slope*spread(rng, 0.003, 3)
		if s.Goal == Whole {
			k.objective.floor = p.infidelity * spread(rng, 0.6, 1)
		} else if rng.IntN(2) == 0 { // the front has a step for each number of raw pairs
			k.objective.rawPairs, k.objective.perPair = min(p.rawPairs+rng.IntN(4)/3, s.RawPairs), slope*spread(rng, 0.3, 1)
			k.objective.slope *= spread(rng, 1.0/8, 3)
		}
		switch start := rng.IntN(5); {
		case trial && s.room(k.problem, 1) >= s.turns[k.problem]-1:
		case start < 2:
			k.start = p.candidate
		case start == 2:
			k.start = s.reshaped(k.problem, p.candidate, rng)
		}
	}
	if !seeding {
		s.undercuts(k, rng)
	}
	k.hot, k.objective.perGate = 10*k.cold, k.cold/8
}

// oneCheck is a round of DEJMPS, for any number of outputs.
func oneCheck(outputs int) *candidate {
	d := firstCandidate(outputs)
	d.outputs = outputs
	for w := range outputs + 1 {
		d.wires[w].start, d.wires[w].axis = bell.SwapYZ, bell.Y
	}
	return d
}

// deepest returns the most circuits that a nest may have.
func (s *search) deepest(problem int) int {
	m := s.hardware[problem]
	if m.link.flat {
		return 1
	}
	return min(maxLevels, m.memory-m.outputs, cmp.Or(m.maxRounds, maxLevels))
}

// room returns how many more circuits might pay in a nest that has so many.
func (s *search) room(problem, levels int) int {
	if len(s.all) == 0 {
		return 0
	}
	best, most := s.best(), 1
	for float64(int(2)<<most) < best.price && most < maxLevels { // each circuit at least doubles the time
		most++
	}
	if best.infidelity > s.Target {
		most = max(most, len(best.candidate.levels())+1)
	}
	return max(0, min(most, s.deepest(problem))-levels)
}

// reshaped returns a nest with one circuit more or less, or with a fresh one in place of another.
func (s *search) reshaped(problem int, last *candidate, rng *rand.Rand) *candidate {
	levels := last.levels()
	switch at := rng.IntN(len(levels)); {
	case rng.IntN(3) == 0 && s.room(problem, len(levels)) > 0:
		levels = slices.Insert(levels, at, oneCheck(1))
	case rng.IntN(2) == 0 && at < len(levels)-1:
		levels = slices.Delete(levels, at, at+1)
	default:
		levels[at] = oneCheck(levels[at].outputs)
	}
	return nested(levels...)
}
