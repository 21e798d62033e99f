// Paper redraws the four yield figures of Hostens, Dehaene and De Moor
// (quant-ph/0602205, Sec. VI), and adds simulated points for finite ensembles.
//
// Usage:
//
//	paper FOLDER
//
// It writes SVG files to the folder. "make figures" runs it.
package main

import (
	"bytes"
	"context"
	"fmt"
	"image/color"
	"log"
	"os"
	"path/filepath"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
	"example.com/ebit/sim/figure/internal/chart"
)

// The paper's best protocol and breeding, each after the best number of rounds of recurrence.
const (
	adaptiveAfterRecurrence = "recurrence:rounds=auto+adaptive"
	breedingAfterRecurrence = "recurrence:rounds=auto+breeding"
)

// Simulated points have the real decoder and the default failure budget.
const (
	seed         = 1
	small, large = 14, 20 // powers of two of pairs
	pairsInAll   = 1 << 23
)

const bars = "Lines: formulas, n → ∞. Markers: simulated, with one standard error where larger than the marker."

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: paper FOLDER")
	}
	for name, c := range map[string]*chart.Chart{
		"uniform": uniform(), "favouring": favouring(), "recurrence": recurrence(), "relative": relative(),
	} {
		var svg bytes.Buffer
		check(c.WriteSVG(&svg))
		check(os.WriteFile(filepath.Join(os.Args[1], name+".svg"), svg.Bytes(), 0o666))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// limit returns a protocol's asymptotic yield as a function of the Werner fidelity.
func limit(protocol string) func(float64) float64 {
	pipeline, err := protocols.Parse(protocol)
	check(err)
	return func(f float64) float64 {
		p, err := pipeline.Prepare(protocols.Input{State: bell.Werner(f)})
		check(err)
		return p.Predict().Yield
	}
}

func upperBound(f float64) float64 { return formula.UpperBound(bell.Werner(f)) }

type point struct {
	protocol string
	fidelity float64
	power    int
}

// simulated keeps the yields that two figures share.
var simulated = map[point]sim.Estimate{}

func simulate(p point) sim.Estimate {
	if _, ok := simulated[p]; !ok {
		r, err := sim.Run(context.Background(), sim.Config{
			Protocol: p.protocol, State: bell.Werner(p.fidelity), Pairs: 1 << p.power, Trials: min(pairsInAll>>p.power, 64), Seed: seed,
		})
		check(err)
		simulated[p] = r.Yield
	}
	return simulated[p]
}

// A figure is a chart against the Werner fidelity.
type figure struct{ chart.Chart }

func newFigure(title string, from, to float64, y chart.Axis) *figure {
	return &figure{chart.Chart{Title: title, X: chart.Axis{Label: "Fidelity F of the Werner state", Min: from, Max: to}, Y: y, Note: bars}}
}

func (f *figure) curve(style chart.Style, steps int, y func(float64) float64) {
	layer := chart.Layer{Style: style}
	for i := range steps + 1 {
		x := min(f.X.Max, f.X.Min+(f.X.Max-f.X.Min)*float64(i)/float64(steps))
		layer.Points = append(layer.Points, chart.Point{X: x, Y: y(x)})
	}
	f.Layers = append(f.Layers, layer)
}

func sizeMarker(power int) chart.Marker {
	if power == large {
		return chart.Shape(0)
	}
	return chart.Shape(1)
}

// points adds simulated yields, shown as they are or through a rising function.
func (f *figure) points(c color.Color, protocol string, power int, fidelities []float64, show func(fidelity, yield float64) float64) {
	layer := chart.Layer{Style: chart.Style{Color: c, Marker: sizeMarker(power)}}
	for _, x := range fidelities {
		e := simulate(point{protocol, x, power})
		layer.Points = append(layer.Points, chart.Point{X: x, Y: show(x, e.Mean), Low: show(x, e.Mean-e.StdErr), High: show(x, e.Mean+e.StdErr)})
	}
	f.Layers = append(f.Layers, layer)
}

func asIs(_, yield float64) float64 { return yield }

func (f *figure) key(style chart.Style, text string) {
	f.Legend = append(f.Legend, chart.Entry{Style: style, Text: text})
}

func (f *figure) keySizes(c color.Color, powers ...int) {
	for _, power := range powers {
		f.key(chart.Style{Color: c, Marker: sizeMarker(power)}, "n = "+chart.Power(2, power))
	}
}

func adaptive(q int, favour bool) string { return fmt.Sprintf("adaptive:q=%d:favour=%t", q, favour) }

// byBlockSize draws the adaptive protocol for q from 1 to 6, beside breeding.
func byBlockSize(title string, favour bool) *figure {
	f := newFigure(title, 0.73, 0.91, chart.Axis{Label: "Yield per input pair", Max: 0.5})
	colors := chart.Colors(6)
	for i, c := range colors {
		style := chart.Style{Color: c, Line: chart.Solid}
		if favour {
			f.curve(chart.Style{Color: c, Line: chart.Dotted}, 24, limit(adaptive(i+1, false)))
		}
		f.curve(style, 24, limit(adaptive(i+1, favour)))
		f.key(style, fmt.Sprint("q = ", i+1))
	}
	for _, q := range []int{1, 2, 6} {
		f.points(colors[q-1], adaptive(q, favour), large, []float64{0.76, 0.78, 0.8, 0.82, 0.84, 0.86, 0.88, 0.9}, asIs)
	}
	f.points(colors[5], adaptive(6, favour), small, []float64{0.77, 0.79, 0.81, 0.83, 0.85, 0.87, 0.89}, asIs)
	f.keySizes(chart.Grey, large, small)
	return f
}

func uniform() *chart.Chart {
	f := byBlockSize("The adaptive protocol on blocks of up to 2^q pairs", false)
	style := chart.Style{Color: chart.Ink, Line: chart.Dotted}
	f.curve(style, 24, limit("breeding"))
	f.key(style, "breeding")
	return &f.Chart
}

func favouring() *chart.Chart {
	f := byBlockSize("The adaptive protocol, favouring BPM on small numbers of pairs", true)
	f.key(chart.Style{Color: chart.Grey, Line: chart.Dotted}, "without favouring")
	return &f.Chart
}

var fidelities = []float64{0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95}

func recurrence() *chart.Chart {
	f := newFigure("Yield after the best number of rounds of recurrence", 0.55, 1, chart.Axis{Label: "Yield per input pair", Min: -0.02, Max: 1})
	colors, bound := chart.Colors(2), chart.Style{Color: chart.Grey, Line: chart.Dashed}
	for i, protocol := range []string{adaptiveAfterRecurrence, breedingAfterRecurrence} {
		style := chart.Style{Color: colors[i], Line: chart.Solid}
		f.curve(style, 90, limit(protocol))
		f.key(style, []string{"adaptive", "breeding"}[i])
	}
	f.curve(bound, 90, upperBound)
	f.key(bound, "upper bound 1 − h(F)")
	for _, power := range []int{small, large} {
		f.points(colors[1], breedingAfterRecurrence, power, fidelities, asIs)
		f.points(colors[0], adaptiveAfterRecurrence, power, fidelities, asIs)
	}
	f.keySizes(chart.Grey, large, small)
	return &f.Chart
}

func relative() *chart.Chart {
	f := newFigure("The adaptive protocol's gain over breeding's n → ∞ yield, both after recurrence", 0.575, 1, chart.Axis{Label: "Relative difference of the yields"})
	breeding, best := limit(breedingAfterRecurrence), limit(adaptiveAfterRecurrence)
	gain := func(fidelity, yield float64) float64 { return yield/breeding(fidelity) - 1 }
	style := chart.Style{Color: chart.Colors(1)[0], Line: chart.Solid}
	f.curve(style, 340, func(x float64) float64 { return gain(x, best(x)) })
	f.key(style, "n → ∞")
	f.points(style.Color, adaptiveAfterRecurrence, large, fidelities, gain)
	// Below this fidelity, recurrence leaves too little of a small ensemble to breed.
	f.points(style.Color, adaptiveAfterRecurrence, small, fidelities[2:], gain)
	f.keySizes(style.Color, large, small)
	return &f.Chart
}
