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
	"math"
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
	small, large = 14, 20  // powers of two of pairs
	pairsInAll   = 1 << 24 // for each point
)

const yieldLabel = "Yield per input pair"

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
			Protocol: p.protocol, State: bell.Werner(p.fidelity), Pairs: 1 << p.power, Trials: min(pairsInAll>>p.power, 128), Seed: seed,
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

func (f *figure) curve(style chart.Style, pieces int, y func(float64) float64) {
	layer := chart.Layer{Style: style}
	for i := range pieces + 1 {
		x := min(f.X.Max, f.X.Min+(f.X.Max-f.X.Min)*float64(i)/float64(pieces))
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

// steps returns n fidelities from the first on.
func steps(first, step float64, n int) (fidelities []float64) {
	for i := range n {
		fidelities = append(fidelities, math.Round((first+float64(i)*step)*1e4)/1e4)
	}
	return fidelities
}

// blockSizes draws the adaptive protocol for q from 1 to 6. Its points lie a step
// apart, with those of the small ensemble in between.
func (f *figure) blockSizes(favour bool, step float64) {
	colors, n := chart.Colors(6), int(math.Round((f.X.Max-f.X.Min)/step))
	for i, c := range colors {
		style := chart.Style{Color: c, Line: chart.Solid}
		if favour {
			f.curve(chart.Style{Color: c, Line: chart.Dotted}, 24, limit(adaptive(i+1, false)))
		}
		f.curve(style, 24, limit(adaptive(i+1, favour)))
		f.key(style, fmt.Sprint("q = ", i+1))
	}
	for _, q := range []int{1, 2, 3, 6} {
		f.points(colors[q-1], adaptive(q, favour), large, steps(f.X.Min+step/2, step, n), asIs)
	}
	f.points(colors[5], adaptive(6, favour), small, steps(f.X.Min+step, step, n-1), asIs)
	f.keySizes(chart.Grey, large, small)
}

func uniform() *chart.Chart {
	f := newFigure("The adaptive protocol, for each block size", 0.73, 0.91, chart.Axis{Label: yieldLabel, Max: 0.5})
	f.blockSizes(false, 0.02)
	style := chart.Style{Color: chart.Ink, Line: chart.Dotted}
	f.curve(style, 24, limit("breeding"))
	f.key(style, "breeding")
	return &f.Chart
}

// favouring stays near the thresholds, where the small gain can be seen.
func favouring() *chart.Chart {
	f := newFigure("The adaptive protocol, favouring BPM on small numbers of pairs", 0.74, 0.79, chart.Axis{Label: yieldLabel, Max: 0.11})
	f.blockSizes(true, 0.01)
	f.key(chart.Style{Color: chart.Grey, Line: chart.Dotted}, "without favouring")
	return &f.Chart
}

// afterRecurrence has the fidelities for each size. Below 0.7, recurrence leaves
// too little of a small ensemble to breed.
var afterRecurrence = map[int][]float64{large: steps(0.6, 0.025, 16), small: steps(0.7125, 0.025, 12)}

func recurrence() *chart.Chart {
	f := newFigure("Yield after the best number of rounds of recurrence", 0.55, 1, chart.Axis{Label: yieldLabel, Min: -0.02, Max: 1})
	colors, bound := chart.Colors(2), chart.Style{Color: chart.Grey, Line: chart.Dashed}
	for i, protocol := range []string{adaptiveAfterRecurrence, breedingAfterRecurrence} {
		style := chart.Style{Color: colors[i], Line: chart.Solid}
		f.curve(style, 90, limit(protocol))
		f.key(style, []string{"adaptive", "breeding"}[i])
	}
	f.curve(bound, 90, upperBound)
	f.key(bound, "upper bound 1 − h(F)")
	for _, power := range []int{small, large} {
		f.points(colors[1], breedingAfterRecurrence, power, afterRecurrence[power], asIs)
		f.points(colors[0], adaptiveAfterRecurrence, power, afterRecurrence[power], asIs)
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
	for _, power := range []int{small, large} {
		f.points(style.Color, adaptiveAfterRecurrence, power, afterRecurrence[power], gain)
	}
	f.keySizes(style.Color, large, small)
	return &f.Chart
}
