package measured

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// counts are the data that a state is fitted to.
type counts struct {
	tallies []tally
	// whole is set if they are numbers of events, and not rates or shares.
	whole bool
}

// eigenkets has the states with the outcomes 0 and 1 for X, Y and Z.
var eigenkets = [3][2]ket{
	{{math.Sqrt2 / 2, math.Sqrt2 / 2}, {math.Sqrt2 / 2, -math.Sqrt2 / 2}},
	{{math.Sqrt2 / 2, math.Sqrt2 / 2 * 1i}, {math.Sqrt2 / 2, -math.Sqrt2 / 2 * 1i}},
	{{1, 0}, {0, 1}},
}

func (k ket) bloch() []float64 {
	return operatorOf(func(i, j int) complex128 { return product(k[i], cmplx.Conj(k[j])) }).bloch()
}

// basis returns 0, 1 or 2 if k is nearest to an eigenstate of X, Y or Z.
func (k ket) basis() int {
	v := k.bloch()
	return slices.Index(v, slices.MaxFunc(v, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
}

func (t tally) setting() int { return 3*t.alice.basis() + t.bob.basis() }

func settingName(setting int) string {
	return pauliLetters[1+setting/3:][:1] + pauliLetters[1+setting%3:][:1]
}

// arrange gives each setting a rate of its own, if all have their four outcomes. That
// allows for unequal numbers of shots, and for a source that drifts. It returns the
// number of runs, and whether there are only XX, YY and ZZ.
func (c *counts) arrange() (runs int, partial bool, err error) {
	var outcomes [maxRuns]int
	var events [maxRuns]float64
	for _, t := range c.tallies {
		outcomes[t.setting()]++
		events[t.setting()] += t.n
	}
	partial = outcomes == [maxRuns]int{0: 4, 4: 4, 8: 4}
	var missing []string
	for setting, n := range outcomes {
		if n == 0 && !partial || n == 4 && events[setting] == 0 {
			missing = append(missing, settingName(setting))
		}
	}
	switch whole := !slices.ContainsFunc(outcomes[:], func(n int) bool { return n != 0 && n != 4 }); {
	case whole && missing != nil:
		return 0, false, fmt.Errorf("there are no counts in the bases %s: give all nine settings, or just XX, YY and ZZ", strings.Join(missing, ", "))
	case whole && (partial || c.rank() == 16):
		for i, t := range c.tallies {
			c.tallies[i].run = t.setting()
		}
		return len(c.tallies) / 4, partial, nil
	case c.rank() < 16:
		return 0, false, fmt.Errorf("these %d projectors do not fix a state, since only %d are independent: it takes 16, such as all pairs of H, V, D and R", len(c.tallies), c.rank())
	case slices.Max(events[:]) == 0:
		return 0, false, errors.New("all the counts are 0")
	}
	return 1, false, nil
}

// rank returns how many of the projectors are linearly independent, by the method of Gram
// and Schmidt. Each has the length 2, and is written with a few decimals at least.
func (c *counts) rank() (rank int) {
	const negligible = 4e-3
	var rows [][]float64
	for _, t := range c.tallies {
		alice, bob, row := append(t.alice.bloch(), 1), append(t.bob.bloch(), 1), make([]float64, 16)
		for i := range row {
			row[i] = alice[i/4] * bob[i%4]
		}
		rows = append(rows, row)
	}
	for ; rank < len(rows); rank++ {
		longest := slices.Clone(slices.MaxFunc(rows, func(a, b []float64) int { return cmp.Compare(norm(a), norm(b)) }))
		if !(norm(longest) > negligible) {
			break
		}
		for _, row := range rows {
			floats.AddScaled(row, -floats.Dot(row, longest)/floats.Dot(longest, longest), longest)
		}
	}
	return rank
}

var maximallyMixed = Matrix{{0.25}, {1: 0.25}, {2: 0.25}, {3: 0.25}}

// state fits the likeliest state. It also returns the deviance, if that is more than chance explains.
func (c *counts) state() (s State, misfit float64, err error) {
	runs, partial, err := c.arrange()
	if err != nil {
		return State{}, 0, err
	}
	l := newLikelihood(c.tallies)
	s = State{Matrix: settled(l.maximize(maximallyMixed, 1e-10), partial), Partial: partial, counts: c}

	// A state at the edge of the possible ones has fewer than 15 parameters to fit with.
	freedom := float64(max(0, len(c.tallies)-runs-15) + 6)
	if deviance := l.deviance(); !c.whole || deviance > freedom+5*math.Sqrt(2*freedom) {
		misfit = deviance
	}
	switch share := l.misplaced(); {
	case misfit > 0 && !(share <= maxNegativity):
		return State{}, misfit, fmt.Errorf("no state gives these counts: the likeliest one puts %.0f%% of them elsewhere. Check the labels and the times. "+
			"Φ+ gives equal outcomes in XX and ZZ, and unequal ones in YY", 100*share)
	case !c.whole:
		s.noticef("The numbers are rates or shares, and not whole counts. Error bars need the counts themselves.")
	case misfit > 0:
		s.noticef("No state fits these counts to within their shot noise: the likeliest one puts %.2g%% of them elsewhere. "+
			"The source may drift, or the detectors or settings be off. Error bars do not include that.", 100*share)
	}
	return s, misfit, nil
}

// settled rounds the expectations of a fitted state to six decimals, so that the last bits of
// a CPU's arithmetic do not show. Of a partial state it keeps what a twirl would.
func settled(fitted Matrix, partial bool) Matrix {
	var m Matrix
	for i := range 16 {
		if pauli := tensor(paulis[i/4], paulis[i%4]); !partial || i/4 == i%4 {
			m = m.plus(pauli.times(math.Round(fitted.mul(pauli).trace()*1e6) / 4e6))
		}
	}
	s, _ := State{}.nearest(m) // it is within 1e-5 of a state
	return s.Matrix
}
