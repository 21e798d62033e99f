package search

import (
	"math"
	"math/bits"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/internal/breed/twin"
	"example.com/ebit/protocols/internal/portable"
)

// estimate guesses what a single pair is worth, in microseconds. It only steers
// the search: a pair that a plan sends on gets a search of its own.
func (s *solver) estimate(b *blockState) float64 {
	worth, seen := s.singles[b.key]
	if !seen {
		state := sorted(b.chances)
		if b.limit == none {
			worth = s.byKnownProtocols(state)
			// A search closes some of the gap to the upper bound.
			worth += 0.1 * min(worth, max(0, formula.UpperBound(state)-worth))
		} else {
			worth = s.inRounds(state, b.limit.left())
		}
		if len(s.singles) < maxSolutions {
			s.singles[b.key] = worth
		}
	}
	return worth
}

// heuristic guesses what two or three noisy pairs are worth once they have been
// gathered again and again, which is too deep for a first look to find. Such a
// block can be twirled into an isotropic state, so the guess is a share of that
// state's upper bound, fitted to the yields that searches reach.
func heuristic(b *blockState) float64 {
	f, pairs, dimension := slices.Max(b.chances), float64(b.open), float64(int(1)<<b.open)
	if b.held > 0 || b.limit != none && b.limit.left() < 3 || b.open > 3 || f*dimension <= 1 {
		return 0
	}
	bound := 1 - (entropy(f, max(0, 1-f))+(1-f)*portable.Log2(dimension-1))/pairs
	if bound < 0.01 {
		return 0 // the fit is too high here
	}
	return pairs * min(0.8*bound, 1.15*math.Pow(bound, 1.6))
}

// sorted relabels a pair so that I ≥ X ≥ Y ≥ Z.
func sorted(chances []float64) bell.State {
	w := [4]float64(chances)
	slices.Sort(w[:])
	return bell.State{I: w[3], X: w[2], Y: w[1], Z: w[0]}
}

// recur returns the sorted output of a round of recurrence on a sorted state,
// and the chance that the round succeeds.
func recur(s bell.State) (bell.State, float64) {
	i, x, y, z := float64(s.I*s.I)+float64(s.Z*s.Z), float64(s.X*s.X)+float64(s.Y*s.Y), float64(2*s.X*s.Y), float64(2*s.I*s.Z)
	sum := i + x + y + z
	return sorted([]float64{i / sum, x / sum, y / sum, z / sum}), sum
}

// byKnownProtocols returns about the best yield on a sorted state of recurrence,
// the adaptive protocol, and the four-pair protocol with an adaptive ending.
func (s *solver) byKnownProtocols(state bell.State) float64 {
	if state.I < 0.5+1e-6 {
		return 0
	}
	s.work += overhead
	best, w := 0.0, state.Weights()
	if h := entropy(w[:]...); h < 1.25 {
		s.work += 4 * overhead
		best = max(0, 1-(1+s.penalty)*h+max(adaptiveGain(w[:], int(bell.X), 1), adaptiveGain(w[:], int(bell.Z), 1)))
		if s.twins {
			best = max(best, twin.LeastWorth(twin.Raw(state))/2)
		}
	}
	if state.I > 0.9 || best > 0.5*formula.UpperBound(state)+0.1 {
		return best
	}
	next, success := recur(state)
	afterRound := s.byKnownProtocols(next)
	best = max(best, success/2*afterRound)
	if state.I < 0.65 {
		return best
	}

	// Four errors that sum to I are (a, a+d, b, b+d), and the two pairs left hold d and a+b.
	s.work += 4 * overhead
	var kept [16]float64
	chance := 0.0
	for d := range 4 {
		for a := range 4 {
			for b := range 4 {
				p := w[a] * w[a^d] * w[b] * w[b^d]
				kept[d&1|(a^b)&2|(a^b)&1<<2|d&2<<2] += p
				chance += p
			}
		}
	}
	for i := range kept {
		kept[i] /= chance
	}
	both := 2 - (1+s.penalty)*entropy(kept[:]...) + adaptiveGain(kept[:], 0b0011, 2)
	if s.twins {
		both = max(both, twin.LeastWorth(kept))
	}
	return max(best, (chance*max(0, both)+2*success*(1-success)*afterRound)/4)
}

// inRounds returns about the best yield on a sorted state of so many rounds of BPM, and breeding.
func (s *solver) inRounds(state bell.State, rounds int) float64 {
	s.work += 4 * overhead
	w := state.Weights()
	best := 1 - (1+s.penalty)*entropy(w[:]...)
	if rounds > 0 {
		// Each round gains about four tenths of what is left of the adaptive protocol's gain.
		missed := 1.0
		for range rounds {
			missed *= 0.6
		}
		best += (1 - missed) * max(adaptiveGain(w[:], int(bell.X), 1), adaptiveGain(w[:], int(bell.Z), 1))
		next, success := recur(state)
		best = max(best, success/2*s.inRounds(next, rounds-1))
	}
	return max(0, min(best, formula.UpperBound(state)))
}

// The entropy of a bit, given evidence with the log-likelihood ratio L, is
//
//	∫₀^∞ φ(ω) dω / ((1+ω²) cosh(πω/2) ln 2),  φ(ω) = E[exp(−L/2) cos(ωL/2)],
//
// and φ multiplies over independent evidence. The trapezoid rule at ω = 0, ½, 1, …
// takes the integral to about 1e-4.
const points = 10

var quadrature = func() (weights [points]float64) {
	for i := range weights {
		omega := float64(i) / 2
		weights[i] = 0.5 / ((1 + omega*omega) * math.Cosh(math.Pi*omega/2) * math.Ln2)
	}
	weights[0] /= 2
	return weights
}()

// adaptiveGain returns what the adaptive protocol on the check v gains over
// breeding, without favouring. The gain of a bracket is the entropy of the bit
// that its BPM destroyed, so the brackets' polynomial in docs/methods/adaptive.md need
// only be evaluated at φ.
func adaptiveGain(chances []float64, v, open int) float64 {
	var phi [2][points]float64
	var class [2]float64
	mask := outcomeMask(v, open)
	for g, p := range chances {
		if q := chances[g^v]; g < g^v {
			parity := bits.OnesCount(uint(g&mask)) & 1
			class[parity] += p + q
			// cos(iθ) by Chebyshev's recurrence.
			cos, now := math.Cos((portable.Log2(p)-portable.Log2(q))*math.Ln2/4), 2*math.Sqrt(p*q)
			for i, next := 0, now*cos; i < points; i, now, next = i+1, next, 2*cos*next-now {
				phi[parity][i] += now
			}
		}
	}
	if min(class[0], class[1]) < 1e-12 {
		return 0
	}
	for i := range points {
		phi[0][i] /= class[0]
		phi[1][i] /= class[1]
	}
	gain, odd, segments := 0.0, class[1], 1.0
	for range 6 {
		split := 2 * odd * (1 - odd)
		bothOdd, eta := odd*odd/(1-split), 0.0
		for step, reach, w := 0, 0.5, bothOdd; step < 4; step++ {
			differ := 2 * w * (1 - w)
			eta, reach, w = eta+reach*differ, reach*(1-differ)/2, w*w/(1-differ)
		}
		segments /= 2
		for i, weight := range quadrature {
			x, y := phi[0][i], phi[1][i]
			gain += segments * (split + (1-split)*eta) * weight * (x + y) / 2
			phi[0][i], phi[1][i] = eta/2*(x+y)+(1-bothOdd-eta/2)*x*x+(bothOdd-eta/2)*y*y, (x+y)/2
		}
		odd = split
	}
	return gain
}
