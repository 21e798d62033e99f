package figure

import (
	"cmp"
	_ "embed" // for the page's template
	"errors"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
	"example.com/ebit/sim/study"
)

//go:embed report.html
var reportTemplate string

// ReportOptions describe a report.
type ReportOptions struct {
	// Title defaults to a general one.
	Title string
	// Notices, such as those of [study.Results], are shown at the top.
	Notices []string
}

// A page is what the template shows.
type page struct {
	Title, Summary string
	Notices        []string
	Figures        []pageFigure
	Results        pageTable
	Pure, Noisy    pageTable
	States         pageTable
	Protocols      pageTable
	Commands       []string
}

type pageFigure struct {
	Caption string
	SVG     template.HTML
}

// A pageTable has Labels columns of text, and then numbers.
type pageTable struct {
	Header []string
	Labels int
	Rows   [][]string
}

func (t *pageTable) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Report writes one HTML page, which loads nothing and runs no script. It has the
// plots, the tables, the comparison with the formulas, and the commands that give
// the same points again.
func Report(w io.Writer, points []study.Point, o ReportOptions) error {
	if len(points) == 0 {
		return errors.New("there is no point to report")
	}
	t, err := template.New("report").Parse(reportTemplate)
	if err != nil {
		return err
	}
	data := label(points)
	p := page{Title: cmp.Or(o.Title, "Entanglement distillation study"), Notices: slices.Clone(o.Notices), Commands: study.Commands(points, "results.csv")}
	p.summarize(data)
	p.tabulate(data)
	p.compare(data)
	if err := p.drawAll(data); err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (p *page) summarize(data []datum) {
	var trials int64
	for _, d := range data {
		trials += d.Trials
	}
	list := func(key func(datum) string) string {
		var values []string
		for _, group := range groupBy(data, key) {
			values = append(values, key(group[0]))
		}
		return join(values...)
	}
	p.Summary = fmt.Sprintf("Points: %d. Trials: %d. Seed: %s. Simulated by ebit %s.", len(data), trials,
		list(func(d datum) string { return fmt.Sprint(d.Seed) }), list(func(d datum) string { return d.Release }))
	note := func(text string, applies func(datum) bool) {
		if n := len(filter(data, applies)); n > 0 {
			p.Notices = append(p.Notices, fmt.Sprintf("%s (%d of %d points).", text, n, len(data)))
		}
	}
	note("The ideal decoder sees the errors, so it is a yardstick and not a protocol", func(d datum) bool { return d.Decoder == sim.Ideal })
	note("Only recurrence and code stages suffer the noise, and other stages assume perfect operations", func(d datum) bool { return d.Perfect != "" })
	note("Some trials are missing, as when a shard was not merged. The commands below run those too", func(d datum) bool { return d.Missing > 0 })
	note("Failures are significantly above the budget", overBudget)
}

func overBudget(d datum) bool { return d.Pure && failureRate(d).Low > d.Budget }

func (p *page) tabulate(data []datum) {
	p.Results = pageTable{Header: []string{"Protocol", "State", "Pairs", "Trials", "Yield", "Delivered", "AEM", "BPM", "Rounds"}, Labels: 2}
	for _, d := range data {
		p.Results.add(d.label.Setup(), d.label.State, formatPairs(d.Pairs), fmt.Sprint(d.Trials), withStdErr(d.Yield.Mean, d.Yield.StdErr),
			number(d.Delivered, 1), number(d.AEM, 1), number(d.BPM, 1), number(d.Rounds, 1))
	}
	p.States = pageTable{Header: []string{"State", "Φ+ (I)", "Ψ+ (X)", "Ψ− (Y)", "Φ− (Z)", "Entropy", "Upper bound"}, Labels: 1}
	for _, group := range groupBy(sortedBy(data, axes[Fidelity].value), func(d datum) string { return d.label.State }) {
		s := group[0].State
		p.States.add(group[0].label.State, number(s.I, 6), number(s.X, 6), number(s.Y, 6), number(s.Z, 6), number(s.Entropy(), 5), number(formula.UpperBound(s), 5))
	}
	// A protocol that is not the same for all its points is listed for each.
	p.Protocols = pageTable{Header: []string{"Protocol", "Where", "Ran as"}, Labels: 3}
	for _, same := range groupBy(data, func(d datum) string { return d.label.Setup() }) {
		ran := func(d datum) string { return strings.TrimSpace(d.Protocol + "\n" + d.Notes) }
		if len(groupBy(same, ran)) == 1 {
			p.Protocols.add(same[0].label.Setup(), "everywhere", ran(same[0]))
			continue
		}
		for _, d := range same {
			p.Protocols.add(d.label.Setup(), join(d.label.State, d.label.Pairs), ran(d))
		}
	}
}

func (p *page) compare(data []datum) {
	p.Pure = pageTable{Header: []string{"Protocol", "State", "Pairs", "Yield", "Formula", "Difference", "Share", "Failures", "Rate", "Budget"}, Labels: 2}
	p.Noisy = pageTable{Header: []string{"Protocol", "State", "Pairs", "Yield", "Formula", "Output fidelity", "Formula", "z"}, Labels: 2}
	for _, d := range data {
		row := []string{d.label.Setup(), d.label.State, formatPairs(d.Pairs), withStdErr(d.Yield.Mean, d.Yield.StdErr), number(d.AsymptoticYield, 5)}
		if d.Pure {
			rate := failureRate(d)
			interval := fmt.Sprintf("%.2g to %.2g", rate.Low, rate.High)
			if rate.Ceiling {
				interval = fmt.Sprintf("< %.2g", rate.Y)
			}
			p.Pure.add(append(row, number(d.Yield.Mean-d.AsymptoticYield, 5), when(d.AsymptoticYield > 0 && d.Yield.Mean > 0, number(100*d.Yield.Mean/d.AsymptoticYield, 1)+"%"),
				fmt.Sprintf("%d of %d", d.Failures, d.Trials), interval, fmt.Sprint(d.Budget)+when(overBudget(d), ", exceeded"))...)
			continue
		}
		fidelity, stdErr := outputFidelity(d)
		limit := d.AsymptoticOutput.I
		if math.IsNaN(fidelity) {
			p.Noisy.add(append(row, "no survivor", number(limit, 6), "")...)
			continue
		}
		spread := math.Sqrt(limit * (1 - limit) / float64(d.Tally.Delivered))
		p.Noisy.add(append(row, withStdErr(fidelity, stdErr), number(limit, 6), when(spread > 0, number((fidelity-limit)/spread, 1)))...)
	}
}

func number(x float64, places int) string {
	return strings.Replace(fmt.Sprintf("%.*f", places, x), "-", "−", 1)
}

// withStdErr shows two digits of an error, and the value to the same place.
func withStdErr(x, stdErr float64) string {
	if stdErr == 0 {
		return number(x, 5)
	}
	places := max(1, 1-int(math.Floor(math.Log10(stdErr))))
	return number(x, places) + " ± " + number(stdErr, places)
}

// drawAll plots the yield against each variable, then the failures of protocols
// that end in pure pairs, and the output fidelity of the others.
func (p *page) drawAll(data []datum) error {
	pure, noisy := filter(data, func(d datum) bool { return d.Pure }), filter(data, func(d datum) bool { return !d.Pure })
	curves := curveCache{}
	for _, part := range []struct {
		data []datum
		y    Quantity
		most int // variables
	}{{pure, Yield, len(axes)}, {pure, FailureRate, 1}, {noisy, OutputFidelity, len(axes)}, {noisy, Yield, 1}} {
		if len(part.data) == 0 {
			continue
		}
		xs := variables(part.data)
		for _, x := range xs[:min(len(xs), part.most)] {
			if err := p.draw(part.data, x, part.y, curves); err != nil {
				return err
			}
		}
	}
	return nil
}

// draw adds one plot, or one for each protocol if they would crowd each other.
func (p *page) draw(data []datum, x Variable, y Quantity, curves curveCache) error {
	const mostSeries, mostPlots, mostStates = 12, 12, 7
	title := axes[x].title
	caption := quantities[y].title + " against " + strings.ToLower(title[:1]) + title[1:]
	states := groupBy(sortedBy(data, axes[Fidelity].value), func(d datum) string { return d.label.State })
	if x != Fidelity && x != State && len(states) > mostStates {
		data, caption = nil, fmt.Sprintf("%s, for %d of the %d states", caption, mostStates, len(states))
		for i := range mostStates {
			data = append(data, states[i*(len(states)-1)/(mostStates-1)]...)
		}
	}
	facets := groupBy(data, func(d datum) string { return d.label.Protocol })
	if len(groupBy(data, (&plot{x: x}).series)) <= mostSeries || len(facets) > mostPlots {
		facets = [][]datum{data}
	}
	for _, facet := range facets {
		var svg strings.Builder
		if err := newPlot(facet, x, y, curves).WriteSVG(&svg); err != nil {
			return err
		}
		p.Figures = append(p.Figures, pageFigure{caption, template.HTML(svg.String())}) // the canvas has escaped all text
	}
	return nil
}
