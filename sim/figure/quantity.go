package figure

import (
	"maps"
	"math"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/figure/internal/chart"
)

// Quantities lists what a plot can have on its vertical axis.
func Quantities() []Quantity { return slices.Sorted(maps.Keys(quantities)) }

// A quantity describes a [Quantity].
type quantity struct {
	title, bars string
	scale       Scale
	// measure returns a point without its X. Y is NaN if there is nothing to show.
	measure func(datum) chart.Point
	// limit is nil if no formula gives one, and NaN if this one does not.
	limit func(protocols.Prediction) float64
}

const (
	trialBars = "Bars: 95% intervals."
	pairBars  = "Bars: 95% intervals, from the spread between trials."
)

var quantities = map[Quantity]quantity{
	Yield: {"Yield per input pair", "Bars: one standard error, where larger than the marker.", Linear,
		func(d datum) chart.Point {
			return chart.Point{Y: d.Yield.Mean, Low: d.Yield.Mean - d.Yield.StdErr, High: d.Yield.Mean + d.Yield.StdErr}
		},
		func(p protocols.Prediction) float64 { return known(p.Formula != protocols.NoFormula, p.Yield) }},
	Rate: {"Outputs in a second", "Net of borrowed ebits. Bars: one standard error, where larger than the marker.", Linear,
		func(d datum) chart.Point {
			return chart.Point{Y: known(d.onLink(), d.Rate.Mean), Low: d.Rate.Mean - d.Rate.StdErr, High: d.Rate.Mean + d.Rate.StdErr}
		},
		// The formula of a stage that ends in pure pairs leaves out the time of its rounds.
		func(p protocols.Prediction) float64 {
			return known(p.Rate > 0 && !p.Pure && p.Formula == protocols.Exact, p.Rate)
		}},
	Wait: {"Wait for an output (s)", "Markers: the median. Bars: up to the 99th percentile.", Log,
		func(d datum) chart.Point {
			return chart.Point{Y: known(d.Wait.Sample > 0, d.Wait.Median), Low: d.Wait.Median, High: d.Wait.P99}
		}, nil},
	OutputFidelity: {"Output fidelity", pairBars, Linear,
		func(d datum) chart.Point { return withInterval(d.OutputInfidelity.Complement()) },
		func(p protocols.Prediction) float64 { return known(p.Output != bell.State{}, p.Output.I) }},
	Infidelity: {"Output infidelity", pairBars, Log,
		func(d datum) chart.Point { return withInterval(d.OutputInfidelity) },
		func(p protocols.Prediction) float64 {
			return known(p.Output != bell.State{}, p.Output.X+p.Output.Y+p.Output.Z)
		}},
	FailureRate: {"Failure rate per trial", trialBars, Log,
		func(d datum) chart.Point { return withInterval(sim.Rate(d.Failures, d.Trials)) }, nil},
	AbortRate: {"Share of aborted trials", trialBars, Log,
		func(d datum) chart.Point { return withInterval(sim.Rate(d.Aborted, d.completeTrials())) }, nil},
	Rounds: {"Rounds of messages per trial", "Means, without error bars.", Log,
		func(d datum) chart.Point { return chart.Point{Y: d.Rounds} }, nil},
	Gates: {"Two-qubit gates per input pair, on one side", "Means, without error bars.", Linear,
		func(d datum) chart.Point { return chart.Point{Y: known(d.Tally.Complete(), d.Gates/pairsOf(d))} }, nil},
}

func known(is bool, x float64) float64 {
	if !is {
		return math.NaN()
	}
	return x
}

// withInterval makes a share of no events a limit, and no value.
func withInterval(s sim.Share) chart.Point {
	if s.Count == 0 && s.High > 0 {
		return chart.Point{Y: s.High, Ceiling: true}
	}
	return chart.Point{Y: known(s.Of > 0, s.Mean), Low: s.Low, High: s.High}
}

// completeTrials is 0 if the point's rows lack the sums of format 2.
func (d datum) completeTrials() int64 {
	if !d.Tally.Complete() {
		return 0
	}
	return d.Trials
}

// prediction returns what the results file has of the formulas.
func (d datum) prediction() protocols.Prediction {
	return protocols.Prediction{Yield: d.AsymptoticYield, Rate: d.AsymptoticRate, Output: d.AsymptoticOutput, Pure: d.Pure, Formula: d.Formula}
}

func (d datum) onLink() bool { return d.Noise.PairRate > 0 }

// ages reports whether the ensemble decays while it is collected, so that no formula is a limit of many pairs.
func (d datum) ages() bool { return d.onLink() && d.Noise.Decays() && d.aimsAtPure() }

// aimsAtPure reports whether the protocol ends in pure pairs, or would but for the noise.
func (d datum) aimsAtPure() bool { return d.Pure || d.Formula == protocols.Noiseless }
