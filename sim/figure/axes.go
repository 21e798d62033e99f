package figure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"example.com/ebit/sim/figure/internal/chart"
	"example.com/ebit/sim/study"
)

// A datum is a point with its label.
type datum struct {
	*study.Point
	label Label
}

func label(points []study.Point) []datum {
	data := make([]datum, len(points))
	for i, l := range Labels(points) {
		data[i] = datum{&points[i], l}
	}
	return data
}

func filter(data []datum, keep func(datum) bool) []datum {
	return slices.DeleteFunc(slices.Clone(data), func(d datum) bool { return !keep(d) })
}

// groupBy returns the data with each key, in the order in which the keys occur.
func groupBy[K comparable](data []datum, key func(datum) K) [][]datum {
	var groups [][]datum
	index := map[K]int{}
	for _, d := range data {
		i, ok := index[key(d)]
		if !ok {
			i, groups = len(groups), append(groups, nil)
			index[key(d)] = i
		}
		groups[i] = append(groups[i], d)
	}
	return groups
}

// axes describes each variable.
var axes = map[Variable]struct {
	title string
	value func(datum) float64
	part  func(*Label) *string // that the axis makes needless
}{
	Fidelity: {"Input fidelity F", func(d datum) float64 { return max(d.State.I, d.State.X, d.State.Y, d.State.Z) }, func(l *Label) *string { return &l.State }},
	State:    {"Input state", nil, func(l *Label) *string { return &l.State }},
	Pairs:    {"Input pairs n", func(d datum) float64 { return float64(d.Pairs) }, func(l *Label) *string { return &l.Pairs }},

	GateNoise:    {"Gate noise", func(d datum) float64 { return d.Noise.Gate }, func(l *Label) *string { return &l.GateNoise }},
	ReadoutNoise: {"Readout noise", func(d datum) float64 { return d.Noise.Readout }, func(l *Label) *string { return &l.ReadoutNoise }},
	MemoryNoise:  {"Memory noise", func(d datum) float64 { return d.Noise.Memory }, func(l *Label) *string { return &l.MemoryNoise }},
}

// variables returns those that have several values, or failing that, one for the state.
func variables(data []datum) []Variable {
	first := Fidelity
	states := groupBy(data, func(d datum) string { return d.label.State })
	if len(states) <= 30 && slices.ContainsFunc(data, func(d datum) bool { return d.Name != "" }) {
		first = State
	}
	varying := slices.DeleteFunc([]Variable{first, GateNoise, ReadoutNoise, MemoryNoise, Pairs}, func(v Variable) bool {
		return len(groupBy(data, func(d datum) string { return *axes[v].part(&d.label) })) < 2
	})
	if len(varying) == 0 {
		return []Variable{first}
	}
	return varying
}

// quantities describes each quantity.
var quantities = map[Quantity]struct {
	title, bars string
	// measure returns a point without its X. Y is NaN if there is nothing to show.
	measure func(datum) chart.Point
	limit   func(datum) float64 // nil if no formula gives one
}{
	Yield: {"Yield per input pair", "Bars: one standard error, where larger than the marker.",
		func(d datum) chart.Point { return withError(d.Yield.Mean, d.Yield.StdErr) },
		func(d datum) float64 { return d.AsymptoticYield }},
	OutputFidelity: {"Output fidelity", "Bars: one binomial standard error, where larger than the marker.",
		func(d datum) chart.Point { return withError(outputFidelity(d)) },
		func(d datum) float64 { return d.AsymptoticOutput.I }},
	FailureRate: {"Failure rate per trial", "Bars: 95% intervals. Arrows: no failure, at the interval's upper end.", failureRate, nil},
}

func withError(y, stdErr float64) chart.Point {
	return chart.Point{Y: y, Low: y - stdErr, High: y + stdErr}
}

// outputFidelity returns NaN if no pair was delivered.
func outputFidelity(d datum) (fidelity, stdErr float64) {
	if d.Tally.Delivered == 0 {
		return math.NaN(), 0
	}
	f := d.OutputState.I
	return f, math.Sqrt(f * (1 - f) / float64(d.Tally.Delivered))
}

// failureRate has Clopper and Pearson's 95% interval, which never covers less.
func failureRate(d datum) chart.Point {
	k, n := float64(d.Failures), float64(d.Trials)
	p := chart.Point{Y: k / n, High: 1}
	if k < n {
		p.High = mathext.InvRegIncBeta(k+1, n-k, 0.975)
	}
	if k == 0 {
		return chart.Point{Y: p.High, Ceiling: true}
	}
	p.Low = mathext.InvRegIncBeta(k, n-k+1, 0.025)
	return p
}
