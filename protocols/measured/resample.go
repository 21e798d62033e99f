package measured

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/ebit/protocols/bell"
)

// ErrorBars say how far shot noise may have put the figures of a [Preparation] from
// what its steps give on the true state. They are root mean squares, so they include bias.
type ErrorBars struct {
	Fidelity float64 `json:"fidelity"`
	// Yield is that of [Preparation.Yield].
	Yield float64 `json:"yield"`
	// Excess bounds, with 95% confidence, by how much any of the three errors is more likely
	// than the preparation says.
	Excess    float64 `json:"excess"`
	Resamples int     `json:"resamples"`
}

// ResampleOptions say how error bars are found.
type ResampleOptions struct {
	// Resamples is the number of fits. Zero means 200, which fixes a bar to about 7%.
	Resamples int
}

// Resample draws the counts of s again and again, and fits a state to each draw. The draws have a
// fixed seed. It returns nil unless s was read from counts.
//
// Rotations that are chosen to suit a fit flatter it. So each draw gets the steps of p and then
// rotations of its own, and what these promise is compared with what they give on the state
// that was drawn from.
//
// Shot noise also makes equal errors look unequal, which flatters the yield. Draws about the fit
// show too little of that, since its errors are unequal already. So half of the draws are from
// the most even state that the counts allow, and each bar is the larger of the two.
func (s State) Resample(p Preparation, o ResampleOptions) *ErrorBars {
	if s.counts == nil || !s.counts.whole {
		return nil
	}
	if o.Resamples < 1 {
		o.Resamples = 200
	}
	half := (o.Resamples + 1) / 2
	a, b := s.resample(s.asCounted(), p, half), s.resample(s.evenedOut(), p, half)
	return &ErrorBars{max(a.Fidelity, b.Fidelity), max(a.Yield, b.Yield), max(a.Excess, b.Excess), 2 * half}
}

// A hypothesis is a state that may be the true one, and the mean of each count under it.
type hypothesis struct {
	state Matrix
	means []float64
}

func (s State) asCounted() hypothesis {
	h := hypothesis{state: s.Matrix}
	for _, t := range s.counts.tallies {
		h.means = append(h.means, max(t.n, 1)) // what was never seen may yet have a mean of one count
	}
	return h
}

// evenedOut moves the fit towards the rotated Werner state with the same fidelity, until the deviance
// has risen by 1 for each parameter, as it does on average from a fit to the true state. It then
// adds two standard errors of white noise, as Wilson's interval does: a fit that has seen too
// few errors would also get too small a bar.
func (s State) evenedOut() hypothesis {
	parameters := 15.0
	if s.Partial {
		parameters = 3
	}
	best, l := prepareSingly(s.Matrix, nil), newLikelihood(s.counts.tallies)
	werner, _ := fromWeights(bell.Werner(best.State.I))
	even := l.mixWithin(parameters, s.Matrix, werner.Matrix.after(both(best.Rotations).adjoint()))
	h := hypothesis{state: l.mixWithin(2*2, even, maximallyMixed)}
	l.devianceOf(h.state)
	for _, mean := range l.expected {
		h.means = append(h.means, max(rounded(mean), roundoff))
	}
	return h
}

// mixWithin mixes as much of the other state into m as raises the deviance by at most that much.
func (l *likelihood) mixWithin(rise float64, m, other Matrix) Matrix {
	mixed := func(share float64) Matrix { return m.times(1 - share).plus(other.times(share)) }
	most, share := rounded(l.devianceOf(m)+rise), 0.0
	for step := 0.5; step > 1e-7; step /= 2 {
		if rounded(l.devianceOf(mixed(share+step))) <= most {
			share += step
		}
	}
	return mixed(share)
}

func (s State) resample(h hypothesis, p Preparation, draws int) ErrorBars {
	source, drawn := rand.NewPCG(0, 0), slices.Clone(s.counts.tallies)
	truth, success := normalized(p.apply(h.state))
	var fidelities, yields, excesses []float64
	for range draws {
		for k, mean := range h.means {
			drawn[k].n = distuv.Poisson{Lambda: mean, Src: source}.Rand()
		}
		l := newLikelihood(drawn)
		fit, passed := normalized(p.apply(settled(l.maximize(h.state, 0.003/math.Sqrt(1+l.total)), s.Partial)))
		promised := prepareSingly(fit, nil)
		given := State{Matrix: promised.apply(truth)}.Weights()
		fidelities, excesses = append(fidelities, promised.State.I-given.I), append(excesses, largestExcess(fit, truth))
		yields = append(yields, passed*roughYield(promised.State)-success*roughYield(given))
	}
	slices.Sort(excesses)
	return ErrorBars{rootMeanSquare(fidelities), rootMeanSquare(yields), tidy(excesses[draws*95/100]), draws}
}

// normalized returns m with the trace 1, and the trace that it had.
func normalized(m Matrix) (Matrix, float64) {
	if !(m.trace() > 0) {
		return maximallyMixed, 0
	}
	return m.times(1 / m.trace()), m.trace()
}

// largestExcess returns by how much the weight of an error differs between two states, at most,
// under any rotations that leave Φ+ alone.
func largestExcess(a, b Matrix) float64 {
	difference := a.plus(b.times(-1)).inBellBasis().realPart()
	for i := range 4 {
		difference[0][i], difference[i][0] = 0, 0
	}
	values, _ := difference.eigen()
	return max(slices.Max(values[:]), -slices.Min(values[:]))
}

func rootMeanSquare(values []float64) float64 {
	return tidy(norm(values) / math.Sqrt(float64(max(1, len(values)))))
}
