package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"example.com/ebit/sim"
	"example.com/ebit/sim/figure/internal/chart"
)

// A plot is a chart in the making. What tells its series apart is shared out
// between colour and marker, so that the legend lists each value once.
type plot struct {
	chart.Chart
	x       Variable
	y       Quantity
	places  map[string]int // of the states, if they are the axis
	varying []func(datum) string
	colors  map[string]color.Color
	markers map[string]chart.Marker
	shifts  map[string]float64 // by colour, to set the series of a state side by side
	crowded bool
}

func newPlot(data []datum, x Variable, y Quantity, curves curveCache) *plot {
	p := &plot{x: x, y: y}
	p.setAxes(data)
	p.setStyles(data)
	p.addReferences(data)
	if quantities[y].limit != nil {
		p.addLimits(data, curves)
	}
	p.addSeries(data)
	p.Note = quantities[y].bars
	if slices.ContainsFunc(data, func(d datum) bool { return d.Decoder == sim.Ideal }) {
		p.Note += " The ideal decoder sees the errors: it is a yardstick, not a protocol."
	}
	if slices.ContainsFunc(data, func(d datum) bool { return d.Perfect != "" }) {
		p.Note += " Only recurrence and code stages suffer the noise."
	}
	if y == Yield && slices.ContainsFunc(data, func(d datum) bool { return !d.Pure }) {
		p.Note += " The yield of a protocol that ends in noisy pairs counts those, and the bound on pure pairs does not apply."
	}
	if y == OutputFidelity && slices.ContainsFunc(data, func(d datum) bool { return d.Tally.Delivered == 0 }) {
		p.Note += " Points with no surviving pair are left out."
	}
	return p
}

func (p *plot) setAxes(data []datum) {
	p.X.Label, p.Y.Label = axes[p.x].title, quantities[p.y].title
	if p.y == FailureRate {
		p.Y.Base = 10
	}
	if p.x == State {
		p.places = map[string]int{}
		for _, d := range sortedBy(data, axes[Fidelity].value) {
			if _, ok := p.places[d.label.State]; !ok {
				p.places[d.label.State], p.X.Names = len(p.places), append(p.X.Names, d.label.State)
			}
		}
		return
	}
	sorted := sortedBy(data, p.place)
	low, high := p.place(sorted[0]), p.place(sorted[len(sorted)-1])
	switch {
	case p.x == Fidelity && slices.ContainsFunc(data, func(d datum) bool { return p.place(d) > d.State.I }):
		p.X.Label = "Largest weight F of the input state"
	case p.x == Pairs && !slices.ContainsFunc(data, func(d datum) bool { return d.Pairs&(d.Pairs-1) != 0 }):
		p.X.Base = 2
	case p.x == Pairs, p.x != Fidelity && low > 0 && high > 20*low:
		p.X.Base = 10
	}
}

// place returns a datum's coordinate on the horizontal axis.
func (p *plot) place(d datum) float64 {
	if p.x == State {
		return float64(p.places[d.label.State])
	}
	return axes[p.x].value(d)
}

func sortedBy(data []datum, key func(datum) float64) []datum {
	return slices.SortedStableFunc(slices.Values(data), func(a, b datum) int { return cmp.Compare(key(a), key(b)) })
}

// series returns a datum's label, less what the axis shows.
func (p *plot) series(d datum) Label {
	*axes[p.x].part(&d.label) = ""
	return d.label
}

// setStyles sets the title to what is common, and the legend to what varies.
func (p *plot) setStyles(data []datum) {
	for _, part := range []func(Label) string{
		func(l Label) string { return l.Protocol }, func(l Label) string { return l.State },
		func(l Label) string { return l.GateNoise }, func(l Label) string { return l.ReadoutNoise },
		func(l Label) string { return l.MemoryNoise }, func(l Label) string { return l.Pairs },
	} {
		if of := func(d datum) string { return part(p.series(d)) }; len(groupBy(data, of)) > 1 {
			p.varying = append(p.varying, of)
		} else {
			p.Title = join(p.Title, of(data[0]))
		}
	}
	if p.x != Pairs {
		data = sortedBy(data, axes[Pairs].value)
	}
	byColor, byMarker := groupBy(data, p.colorKey), groupBy(data, p.markerKey)
	p.colors, p.markers, p.shifts = map[string]color.Color{}, map[string]chart.Marker{}, map[string]float64{}
	for i, c := range chart.Colors(len(byColor)) {
		p.colors[p.colorKey(byColor[i][0])] = c
		if p.x == State {
			p.shifts[p.colorKey(byColor[i][0])] = spread(i, len(byColor), 14, 240/float64(len(p.places)))
		}
	}
	for i, group := range byMarker {
		p.markers[p.markerKey(group[0])] = chart.Shape(i)
	}
	for _, group := range byColor {
		entry := chart.Entry{Style: p.style(group[0]), Text: cmp.Or(p.colorKey(group[0]), "simulated")}
		if len(p.varying) > 1 {
			entry.Line, entry.Marker = chart.Solid, chart.NoMarker
		}
		p.Legend = append(p.Legend, entry)
	}
	for _, group := range byMarker {
		if len(p.varying) > 1 {
			p.Legend = append(p.Legend, chart.Entry{Style: chart.Style{Color: chart.Grey, Marker: p.style(group[0]).Marker}, Text: p.markerKey(group[0])})
		}
	}
	p.crowded = max(len(byColor), len(byMarker)) > chart.Shapes
}

// markerKey is the last part of the label that varies.
func (p *plot) markerKey(d datum) string {
	if len(p.varying) == 0 {
		return ""
	}
	return p.varying[len(p.varying)-1](d)
}

// colorKey is the other parts that vary, or the only one.
func (p *plot) colorKey(d datum) (key string) {
	if len(p.varying) < 2 {
		return p.markerKey(d)
	}
	for _, of := range p.varying[:len(p.varying)-1] {
		key = join(key, of(d))
	}
	return key
}

func (p *plot) style(d datum) chart.Style {
	return chart.Style{Color: p.colors[p.colorKey(d)], Marker: p.markers[p.markerKey(d)]}
}

func (p *plot) addSeries(data []datum) {
	all := groupBy(data, p.series)
	for i, series := range all {
		layer := chart.Layer{Style: p.style(series[0]), Shift: p.shifts[p.colorKey(series[0])]}
		if p.y == FailureRate {
			layer.Shift = spread(i, len(all), 6, 30) // since many rates are the same
		} else if p.x != Fidelity && p.x != State {
			layer.Line = chart.Dotted
		}
		for _, d := range sortedBy(series, p.place) {
			point := quantities[p.y].measure(d)
			if point.X = p.place(d); !math.IsNaN(point.Y) {
				layer.Points = append(layer.Points, point)
			}
		}
		p.Layers = append(p.Layers, layer)
	}
}

// spread returns the offset of the ith of n series that stand a step apart, or
// closer if they would exceed the room.
func spread(i, n int, step, room float64) float64 {
	return (float64(i) - float64(n-1)/2) * min(step, room/float64(n))
}
