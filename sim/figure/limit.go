package figure

import (
	"cmp"
	"maps"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
	"example.com/ebit/sim/figure/internal/chart"
	"example.com/ebit/sim/study"
)

// addReferences draws the upper bound on the yield, or the budget for failures.
// Both apply to protocols that end in pure pairs.
func (p *plot) addReferences(data []datum) {
	style := chart.Style{Color: chart.Grey, Line: chart.Dashed}
	if pure := filter(data, func(d datum) bool { return d.Pure }); p.y == FailureRate && len(pure) > 0 {
		if p.x == "failure" {
			p.Layers = append(p.Layers, p.through(pure, style, func(d datum) float64 { return d.Budget }))
			pure = nil
		}
		for _, group := range groupBy(pure, func(d datum) float64 { return d.Budget }) {
			p.Layers = append(p.Layers, chart.Layer{Style: style, Across: true, Points: []chart.Point{{X: p.place(group[0]), Y: group[0].Budget}}})
		}
		p.Legend = append(p.Legend, chart.Entry{Style: style, Text: "failure budget"})
	}
	pure := filter(data, datum.aimsAtPure)
	if p.y != Yield || len(pure) == 0 {
		return
	}
	var layer chart.Layer
	input := func(d datum) string {
		return join(when(p.x != Fidelity && p.x != State, d.state()), when(p.x != "partner", d.parts["partner"]))
	}
	states := groupBy(pure, input)
	for _, group := range states {
		bound := func(s bell.State) float64 { return sim.Config{State: s, Partner: group[0].Partner}.UpperBound() }
		layer = p.through(group, style, func(d datum) float64 { return d.config.UpperBound() })
		if from, to := p.span(group); p.x == Fidelity && from < to && !slices.ContainsFunc(group, datum.filtered) {
			layer = chart.Layer{Style: style, Points: sample(from, to, func(f float64) float64 { return bound(bell.Werner(f)) })}
		}
		if layer.Label = when(len(states) > 1, input(group[0])); layer.Marker == chart.Level {
			layer.Marker = chart.DashedLevel
		}
		p.Layers = append(p.Layers, layer)
	}
	p.Legend = append(p.Legend, chart.Entry{Style: layer.Style, Text: "upper bound " + cmp.Or(afterWhat(pure), "1 − h(F)")})
}

func (d datum) filtered() bool { return d.FilterSuccess > 0 }

// afterWhat says that bounds are not those of the states as measured, if any was.
func afterWhat(data []datum) string {
	if slices.ContainsFunc(data, func(d datum) bool { return d.Checked }) {
		return "after any filters or check, and the twirl"
	} else if slices.ContainsFunc(data, datum.filtered) {
		return "after any filters and the twirl"
	}
	return when(slices.ContainsFunc(data, func(d datum) bool { return d.Twirled }), "after the twirl")
}

// addBounds draws the bounds for a fixed number of outputs, against the pairs.
func (p *plot) addBounds(data []datum) {
	input := func(d datum) string { return join(d.state(), d.parts["failure"]) }
	groups := groupBy(filter(data, func(d datum) bool { return d.Partner == bell.State{} && !d.filtered() }), input)
	from, to := p.span(data)
	for _, b := range []struct {
		chart.Entry
		yield func(bell.State, int, float64) float64
	}{
		{chart.Entry{Style: chart.Style{Color: chart.Grey, Line: chart.DashDot}, Text: "converse for a fixed output"}, formula.Converse},
		{chart.Entry{Style: chart.Style{Color: chart.Grey, Line: chart.Dotted}, Text: "random hashing"}, formula.RandomHashing},
	} {
		for _, group := range groups {
			points := sample(math.Log2(from/1.2), math.Log2(min(1.2*to, sim.MaxPairs)), func(x float64) float64 {
				return b.yield(group[0].State, int(math.Round(math.Exp2(x))), group[0].Budget)
			})
			for i := range points {
				points[i].X = math.Round(math.Exp2(points[i].X))
			}
			p.Layers = append(p.Layers, chart.Layer{Style: b.Style, Points: points, Label: when(len(groups) > 1, input(group[0]))})
		}
		b.Text = join(b.Text, afterWhat(slices.Concat(groups...)))
		p.Legend = append(p.Legend, b.Entry)
	}
}

// addLimits draws what the formulas give for infinitely many pairs.
func (p *plot) addLimits(data []datum, curves curveCache) {
	limit := func(d datum) float64 { return known(!d.ages(), quantities[p.y].limit(d.prediction())) }
	list, entries := parts(p.x), map[string]chart.Style{}
	if p.x != Pairs {
		list = list[:len(list)-1] // the last is the pairs
	}
	data = filter(data, func(d datum) bool { return limit(d) > 0 || p.Y.Base == 0 && limit(d) <= 0 })
	estimated := (p.y == Yield || p.y == Rate) && slices.ContainsFunc(data, func(d datum) bool { return d.AsymptoticStdErr > 0 })
	for _, group := range groupBy(data, joined(list)) {
		text, style := "formula"+when(estimated, " or estimate")+", n → ∞", chart.Style{Color: chart.Ink, Line: chart.Solid}
		if slices.ContainsFunc(group, func(d datum) bool { return d.Formula == protocols.Noiseless }) {
			text, style.Line = "noiseless limit, n → ∞", chart.DashDot
		} else if p.y != Yield && p.y != Rate && slices.ContainsFunc(group, func(d datum) bool { return d.Bound }) {
			text, style.Line = "bound from the formula", chart.Dashed
		}
		layer := p.through(group, style, limit)
		if layer.Marker == chart.Level && style.Line != chart.Solid {
			layer.Marker = chart.DashedLevel
		}
		if entries[text] = layer.Style; len(groupBy(group, p.colorKey)) == 1 {
			layer.Color, layer.Shift = p.style(group[0]).Color, p.shifts[p.colorKey(group[0])]
		}
		if from, to := p.span(group); p.x == Fidelity && layer.Line != chart.NoLine {
			if smooth := curves.werner(group[0], p.y, from, to); smooth != nil {
				layer.Points = smooth
			}
		} else if p.x.setting().Role == sim.Hardware && layer.Line != chart.NoLine {
			layer.Points = p.fillIn(group, layer.Points)
		}
		p.Layers = append(p.Layers, layer)
	}
	for _, text := range slices.Sorted(maps.Keys(entries)) {
		p.Legend = append(p.Legend, chart.Entry{Style: entries[text], Text: text})
	}
}

// through returns a line through a value of each datum, or a short level at each
// where the values between have no meaning.
func (p *plot) through(data []datum, style chart.Style, value func(datum) float64) chart.Layer {
	layer := chart.Layer{Style: style, Across: p.x == Pairs}
	from, to := p.span(data)
	uneven := slices.ContainsFunc(data, func(d datum) bool { return !isWerner(d.State) || d.filtered() })
	if len(p.X.Names) > 0 || p.x != Pairs && from == to || p.x == Fidelity && uneven {
		layer.Line, layer.Marker = chart.NoLine, chart.Level
	}
	type spot struct {
		x     float64
		state study.State
	}
	for _, same := range groupBy(sortedBy(data, p.place), func(d datum) spot {
		return spot{p.place(d), study.State{Weights: d.State, FilterSuccess: d.FilterSuccess}}
	}) {
		// The protocol that is chosen for the most pairs is the nearest to the limit.
		d := sortedBy(same, pairsOf)[len(same)-1]
		layer.Points = append(layer.Points, chart.Point{X: p.place(d), Y: value(d)})
	}
	return layer
}

// curveSteps is the number of straight pieces in a smooth curve. It is kept low
// since each end may try many values of the options that are "auto".
const curveSteps = 40

// sample evaluates a function, on all cores.
func sample(from, to float64, f func(x float64) float64) []chart.Point {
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
	input    protocols.Input
	y        Quantity
	from, to float64
}

// werner returns the limit of a datum's protocol over a range of Werner states.
// It returns nil if only the values in the results file will do.
func (c curveCache) werner(d datum, y Quantity, from, to float64) []chart.Point {
	if d.searches() || !agrees(limitOf(d.Protocol, *d.config, y), quantities[y].limit(d.prediction())) {
		return nil
	}
	input := d.config.Input()
	input.State, input.Pairs = bell.State{}, 0
	key := curveKey{d.Requested, input, y, from, to}
	if c[key] == nil {
		c[key] = sample(from, to, func(f float64) float64 {
			config := *d.config
			config.State = bell.Werner(f)
			return limitOf(d.Requested, config, y)
		})
	}
	return c[key]
}

// fillIn adds the limit of a group's protocol between the values of a setting that were swept.
// It adds nothing to a level line, or where only the values in the results file will do.
func (p *plot) fillIn(group []datum, swept []chart.Point) []chart.Point {
	s, d := p.x.setting(), group[0]
	numbers := filter(group, func(d datum) bool { return p.place(d) == s.Number(d.config) }) // no outliers
	if len(numbers) == 0 || d.searches() || !slices.ContainsFunc(swept, func(at chart.Point) bool { return at.Y != swept[0].Y }) {
		return swept
	}
	limit := func(x float64) float64 {
		config := *d.config
		if err := s.Set(&config, strconv.FormatFloat(x, 'g', -1, 64)); err != nil {
			return math.NaN()
		}
		return limitOf(d.Requested, config, p.y)
	}
	from, to := p.span(numbers)
	if from == to || slices.ContainsFunc(swept, func(at chart.Point) bool { return at.X >= from && at.X <= to && !agrees(limit(at.X), at.Y) }) {
		return swept
	}
	place := func(x float64) float64 { return x }
	if p.X.Base != 0 {
		from, to, place = math.Log(from), math.Log(to), math.Exp
	}
	all := slices.Clone(swept)
	for _, at := range sample(from, to, func(x float64) float64 { return limit(place(x)) })[1:curveSteps] {
		if at.X = place(at.X); at.Y > 0 || at.Y <= 0 && p.Y.Base == 0 {
			all = append(all, at)
		}
	}
	return slices.SortedStableFunc(slices.Values(all), func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
}

// searches reports whether the protocol comes from a search, which would take seconds for each point of a curve.
func (d datum) searches() bool {
	return slices.ContainsFunc(strings.Split(d.Requested, "+"), func(stage string) bool {
		name, _, _ := strings.Cut(stage, ":")
		return name == "best" || name == "plan"
	})
}

// agrees reports whether a limit is that of the results file. Another release may have had other formulas.
func agrees(limit, stored float64) bool { return math.Abs(limit-stored) <= 1e-8*math.Abs(stored) }

// limitOf returns what the formulas give for a protocol on infinitely many pairs, or NaN.
func limitOf(protocol string, c sim.Config, y Quantity) float64 {
	pipeline, err := protocols.Parse(protocol)
	if err != nil {
		return math.NaN()
	}
	in := c.Input()
	in.Pairs = 0
	prepared, err := pipeline.Prepare(in)
	return known(err == nil, quantities[y].limit(prepared.Predict()))
}
