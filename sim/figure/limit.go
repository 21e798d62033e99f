package figure

import (
	"math"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim/figure/internal/chart"
)

// addReferences draws the upper bound on the yield, or the budget for failures.
// Both apply to protocols that end in pure pairs.
func (p *plot) addReferences(data []datum) {
	pure := filter(data, func(d datum) bool { return d.Pure })
	style := chart.Style{Color: chart.Grey, Line: chart.Dashed}
	if len(pure) == 0 || p.y == OutputFidelity {
		return
	}
	if p.y == FailureRate {
		for _, group := range groupBy(pure, func(d datum) float64 { return d.Budget }) {
			p.Layers = append(p.Layers, chart.Layer{Style: style, Across: true, Points: []chart.Point{{X: p.place(group[0]), Y: group[0].Budget}}})
		}
		p.Legend = append(p.Legend, chart.Entry{Style: style, Text: "failure budget"})
		return
	}
	var layer chart.Layer
	states := groupBy(pure, func(d datum) string { return p.series(d).State })
	for _, group := range states {
		layer = p.through(group, style, func(d datum) float64 { return formula.UpperBound(d.State) })
		if from, to := p.span(group); p.x == Fidelity && from < to {
			layer = chart.Layer{Style: style, Points: sample(from, to, func(f float64) float64 { return formula.UpperBound(bell.Werner(f)) })}
		}
		if layer.Label = when(len(states) > 1, group[0].label.State); layer.Marker == chart.Level {
			layer.Marker = chart.DashedLevel
		}
		p.Layers = append(p.Layers, layer)
	}
	p.Legend = append(p.Legend, chart.Entry{Style: layer.Style, Text: "upper bound 1 − h(F)"})
}

// addLimits draws what the formulas give for infinitely many pairs.
func (p *plot) addLimits(data []datum, curves curveCache) {
	entry := chart.Entry{Text: "formula, n → ∞"}
	for _, group := range groupBy(data, func(d datum) Label { d.label.Pairs = ""; return p.series(d) }) {
		style := chart.Style{Color: chart.Ink, Line: chart.Solid}
		layer := p.through(group, style, quantities[p.y].limit)
		if len(groupBy(group, p.colorKey)) == 1 {
			layer.Color, layer.Shift = p.style(group[0]).Color, p.shifts[p.colorKey(group[0])]
		}
		if from, to := p.span(group); p.x == Fidelity && layer.Line != chart.NoLine {
			if smooth := curves.werner(group[0], p.y, from, to); smooth != nil {
				layer.Points = smooth
			}
		}
		p.Layers, entry.Style = append(p.Layers, layer), layer.Style
	}
	entry.Color = chart.Ink
	p.Legend = append(p.Legend, entry)
}

func (p *plot) span(data []datum) (from, to float64) {
	sorted := sortedBy(data, p.place)
	return p.place(sorted[0]), p.place(sorted[len(sorted)-1])
}

// through returns a line through a value of each datum, or a short level at each
// where the values between have no meaning.
func (p *plot) through(data []datum, style chart.Style, value func(datum) float64) chart.Layer {
	layer := chart.Layer{Style: style, Across: p.x == Pairs}
	from, to := p.span(data)
	uneven := slices.ContainsFunc(data, func(d datum) bool { return !isWerner(d.State) })
	if p.x == State || p.x != Pairs && from == to || p.x == Fidelity && uneven {
		layer.Line, layer.Marker = chart.NoLine, chart.Level
	}
	type spot struct {
		x     float64
		state bell.State
	}
	for _, same := range groupBy(sortedBy(data, p.place), func(d datum) spot { return spot{p.place(d), d.State} }) {
		// The protocol that is chosen for the most pairs is the nearest to the limit.
		d := sortedBy(same, axes[Pairs].value)[len(same)-1]
		layer.Points = append(layer.Points, chart.Point{X: p.place(d), Y: value(d)})
	}
	return layer
}

// curveSteps is the number of straight pieces in a smooth curve. It is kept low
// since each end may try many values of the options that are "auto".
const curveSteps = 40

// sample evaluates a function of the fidelity, on all cores.
func sample(from, to float64, f func(fidelity float64) float64) []chart.Point {
	points := make([]chart.Point, curveSteps+1)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range points {
		group.Go(func() error {
			x := min(to, from+(to-from)*float64(i)/curveSteps)
			points[i] = chart.Point{X: x, Y: f(x)}
			return nil
		})
	}
	_ = group.Wait() // no call fails
	return points
}

// A curveCache holds curves that several plots or series share.
type curveCache map[curveKey][]chart.Point

type curveKey struct {
	protocol string
	noise    protocols.Noise
	y        Quantity
	from, to float64
}

// werner returns the limit of a datum's protocol over a range of Werner states.
// It returns nil if only the values in the results file will do: a search would
// take seconds for each point, and another release may have other formulas.
func (c curveCache) werner(d datum, y Quantity, from, to float64) []chart.Point {
	for stage := range strings.SplitSeq(d.Requested, "+") {
		if name, _, _ := strings.Cut(stage, ":"); name == "best" || name == "plan" {
			return nil
		}
	}
	limit := func(protocol string, state bell.State) float64 {
		pipeline, err := protocols.Parse(protocol)
		if err != nil {
			return math.NaN()
		}
		prepared, err := pipeline.Prepare(protocols.Input{State: state, Noise: d.Noise})
		switch {
		case err != nil:
			return math.NaN()
		case y == OutputFidelity:
			return prepared.Predict().Output.I
		}
		return prepared.Predict().Yield
	}
	if !(math.Abs(limit(d.Protocol, d.State)-quantities[y].limit(d)) < 1e-8) {
		return nil
	}
	key := curveKey{d.Requested, d.Noise, y, from, to}
	if c[key] == nil {
		c[key] = sample(from, to, func(f float64) float64 { return limit(d.Requested, bell.Werner(f)) })
	}
	return c[key]
}
