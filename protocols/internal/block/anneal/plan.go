package anneal

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/portable"
)

// The temperatures come from trials on Werner pairs at F = 0.9 with 1% noise, where
// walks did best if they ended near a fiftieth of the gain from one more raw pair.
// They and the penalties are ratios to that gain, so that they serve other states and
// other noise, and each walk draws its own from a wide range, so that none needs
// to be exact. TestPublishedCircuits shows the effect of a change.

// workOf returns the work of walk i. Early walks are short, for a quick first answer.
func workOf(i int) int64 { return int64(min(i+1, 1000)) * workPerEffort / 1000 }

// basisOf returns how many of the first walks have ended when walk i is planned.
// The rest may run at the same time as it, which is what lets all cores work while
// their number has no effect on the result.
func basisOf(i int) int { return max(0, i-min(3+i/4, 255)) }

// plan chooses the start, the objective and the temperatures of walk i.
func (s *search) plan(i int) *walk {
	rng := rand.New(rand.NewPCG(uint64(i), 0))
	k := &walk{seed: uint64(i), problem: s.inTurn(i), most: s.RawPairs, work: workOf(i), done: make(chan struct{})}
	if len(s.all) > 0 && rng.IntN(2) == 0 && (s.Goal != Cheapest || s.turns[k.problem] > 0) {
		k.problem = s.focus(s.all, rng).problem
	}
	s.turns[k.problem]++
	k.known = s.fronts[k.problem]
	if s.Link.Rate > 0 {
		s.planNest(k, rng)
		return k
	}
	outputs := s.Problems[k.problem].Outputs
	const usualGain = 0.3 // in the logarithm of the infidelity, from one more raw pair
	gain := usualGain
	if s.Goal == Lowest {
		if k.objective.rawPairs = s.RawPairs; rng.IntN(5) == 0 {
			k.most = max(outputs+1, s.RawPairs-1-rng.IntN(1+s.RawPairs/3))
			k.objective.rawPairs = k.most
		}
		if n := float64(k.most); len(k.known) > 0 {
			fewer := min(n-1, float64(int(0.75*n)))
			gain = max(k.known.fall(fewer, n)/(n-fewer), 0.05/n)
			if rng.IntN(2) == 0 {
				k.start = k.known.at(n - float64(rng.IntN(2))).candidate
			}
		}
		if rng.IntN(2) == 0 { // a pair too many is a way from one circuit to another
			k.most, k.objective.perPair = k.most+2, gain*spread(rng, 1, 1)
		}
	} else {
		k.objective.rawPairs, k.objective.floor, k.objective.slope = s.RawPairs, s.Target, 0.5
		if len(k.known) > 0 {
			p := s.focus(k.known, rng)
			const span, lnSpan = 1.5, 0.405
			slope := max(k.known.fall(p.price/span, p.price*span)/(2*lnSpan), 0.005)
			// One more raw pair adds about a fifth to the cost of a noisy circuit, and its
			// share to that of a clean one.
			gain, k.objective.slope = slope*max(0.15, 1/float64(p.rawPairs)), slope*spread(rng, 0.25, 3)
			switch rng.IntN(4) {
			case 0, 1: // the front has a step for each number of raw pairs
				k.objective.rawPairs, k.objective.perPair = min(p.rawPairs+rng.IntN(4)/3, s.RawPairs), gain*spread(rng, 2, 1)
				k.objective.slope *= spread(rng, 1.0/16, 3)
			case 2: // and hollows between the steps
				k.objective.floor = max(s.Target, p.infidelity)
			}
			if rng.IntN(3) > 0 {
				k.start = p.candidate
			}
		}
		if s.undercuts(k, rng) && rng.IntN(2) == 0 {
			gain = max(gain, usualGain)
		}
	}
	fresh := k.start == nil
	if fresh {
		k.start = firstCandidate(outputs)
	}
	k.cold = gain * spread(rng, 1.0/160, 3)
	k.hot = 10 * k.cold
	if m := s.hardware[k.problem]; m.scramble == 0 || len(k.known) > 0 && 30*m.scramble < k.known[len(k.known)-1].infidelity {
		k.objective.perGate = k.cold * spread(rng, 0.5, 3)
	}
	// One slot less makes a walk four times as fast, and in a large memory it costs little.
	if k.start = k.start.clone(); rng.IntN(2) == 0 {
		k.start.spare = 0
	} else if fresh && s.Problems[k.problem].Memory >= max(5, outputs+3) {
		k.start.spare = 1
	}
	return k
}

// undercuts now and then lets a walk spend all that would still beat the best circuit, once
// that meets the target. The front rises in cliffs, which a walk along its slope does not climb.
func (s *search) undercuts(k *walk, rng *rand.Rand) bool {
	if !s.reached() || s.turns[k.problem] > fairTrial && rng.IntN(5) < 2 {
		return false
	}
	k.objective = objective{
		rawPairs: s.RawPairs, floor: s.Target, slope: min(k.objective.slope, 0.25),
		ceiling: 0.99 * s.best().price / coarse(s.Problems[k.problem].Price), steep: 30,
	}
	return true
}

// reached reports whether there is a target, and a circuit that meets it.
func (s *search) reached() bool {
	return s.Goal == Cheapest && len(s.all) > 0 && s.best().infidelity <= s.Target
}

// fairTrial is the walks that a problem gets before it is judged.
const fairTrial = 3

// inTurn returns the problem whose turn it is. Once a target is reached, the turns go to
// the rivals of the best problem that could beat it, and more often to those that come near.
func (s *search) inTurn(i int) int {
	if s.Goal != Cheapest {
		return i % len(s.Problems)
	}
	reached := s.reached()
	var open []int
	for j, p := range s.Problems {
		// More outputs are never purer, so they wait until then.
		if !reached && p.Outputs == s.Problems[0].Outputs ||
			reached && j != s.best().problem && coarse(p.Price)*float64(p.Outputs+1) < s.best().price*float64(p.Outputs) {
			open = append(open, j)
		}
	}
	if len(open) == 0 {
		return s.best().problem
	}
	if !reached {
		return open[i%len(open)]
	}
	// A rival's turns are in inverse proportion to the square of its distance, once it has had a
	// few. The first walks are too short to judge it by, and small circuits are soon exhausted.
	const near, staleForATurn = 0.25, 20_000
	burden := func(j int) float64 {
		turns, d := float64(s.turns[j]), 1.0
		if s.turns[j] >= fairTrial {
			d = min(max(d, s.distance(j)/near), turns)
		}
		return (turns + float64(s.stale[j])/staleForATurn) * d * d
	}
	mine := slices.MinFunc(open, func(a, b int) int { return cmp.Compare(burden(a), burden(b)) })
	if best := s.best().problem; burden(mine) > burden(best) {
		return best
	}
	return mine
}

// distance returns how far a problem's front is from reaching the target at the best price,
// as a logarithm of the infidelity. It takes that to fall as the square of the price.
func (s *search) distance(problem int) float64 {
	least, best := math.Inf(-1), s.best().price/coarse(s.Problems[problem].Price)
	for i, p := range s.fronts[problem] {
		if d := portable.MulAdd(2, log(max(p.price/best, 0.7)), log(max(p.infidelity/s.Target, 1))); i == 0 || d < least {
			least = d
		}
	}
	return least
}

// focus returns a point that is worth improving.
func (s *search) focus(f front, rng *rand.Rand) point {
	switch s.Goal {
	case Lowest:
		return f.at(float64(s.RawPairs))
	case Cheapest:
		return f.at(f.reaching(s.Target).price * spread(rng, 0.7, 1))
	}
	octaves := 1
	for f[0].price*float64(int64(1)<<octaves) < f[len(f)-1].price && octaves < 40 {
		octaves++
	}
	// Most users want the cheap end, where the front also bends most.
	return f.at(f[0].price * spread(rng, 1, 1+rng.IntN(octaves)))
}

// spread returns a random number from low to so many octaves above it.
func spread(rng *rand.Rand, low float64, octaves int) float64 {
	return low * float64(int64(1)<<rng.IntN(octaves)) * float64(64+rng.IntN(64)) / 64
}

// firstCandidate checks the parity of the outputs with one more pair.
func firstCandidate(outputs int) *candidate {
	d := &candidate{first: end{axis: bell.Z}}
	for w := range outputs {
		d.gates = append(d.gates, gate{ends: [2]end{{uint8(w), bell.Z, bell.Z}, {uint8(outputs), bell.X, bell.Z}}})
	}
	d.wires[outputs].basis = bell.Z
	return d
}
