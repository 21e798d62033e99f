package figure

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/ebit/protocols"
	"example.com/ebit/sim"
	"example.com/ebit/sim/study"
)

// ReportOptions describe a report.
type ReportOptions struct {
	// Title defaults to a general one.
	Title string
	// Notices, such as those of [study.Results], are shown at the top.
	Notices []string
}

// A page is what the template shows.
type page struct {
	Title, Summary    string
	Notices           []string
	Figures           []pageFigure
	Results           pageTable
	Pure, Noisy, Link pageTable
	States            pageTable
	Protocols         pageTable
	Commands          []string
}

type pageFigure struct {
	Caption string
	SVG     string // with all its text escaped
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
	data := label(points)
	p := page{Title: cmp.Or(o.Title, "Entanglement distillation study"), Notices: slices.Clone(o.Notices), Commands: study.Commands(points, "results.csv")}
	p.summarize(data)
	p.tabulate(data)
	p.compare(data)
	p.tabulateLink(filter(data, datum.onLink))
	if err := p.drawAll(data); err != nil {
		return err
	}
	_, err := io.WriteString(w, p.html())
	return err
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
	for _, c := range sim.Caveats() {
		note(strings.TrimSuffix(c.Text, "."), func(d datum) bool { return c.Applies(d.Result) })
	}
	note("Some trials are missing, as when a shard was not merged. The commands below run those too", func(d datum) bool { return d.Missing > 0 })
	note("Rows of results format 1 have no count of gates, and nothing to make an error bar of the fidelity from", func(d datum) bool { return !d.Tally.Complete() })
}

// cells returns those that begin a row of each table: the point, and its yield with any caveats.
func (d datum) cells() []string {
	yield := d.YieldText()
	for _, c := range d.Caveats() {
		yield += "\n" + c.Mark
	}
	return []string{d.label().Setup(), d.state(), strings.TrimPrefix(d.parts["pairs"], "n = "), fmt.Sprint(d.Trials), minus(yield)}
}

func header(more ...string) []string {
	return append([]string{"Protocol", "State", "Pairs", "Trials", "Yield"}, more...)
}

func (p *page) tabulate(data []datum) {
	p.Results = pageTable{Header: header("Delivered", "AEM", "BPM", "Rounds", "Most rounds", "Gates", "Aborted"), Labels: 2}
	for _, d := range data {
		counted := d.Tally.Complete()
		p.Results.add(append(d.cells(), number(d.Delivered, 1), number(d.AEM, 1), number(d.BPM, 1), number(d.Rounds, 1),
			when(counted, fmt.Sprint(d.MostRounds)), when(counted, number(d.Gates, 1)), when(counted, fmt.Sprint(d.Aborted)))...)
	}
	p.States = pageTable{Header: []string{"State", "Φ+ (I)", "Ψ+ (X)", "Ψ− (Y)", "Φ− (Z)", "Entropy", "Upper bound"}, Labels: 1}
	for _, group := range groupBy(sortedBy(data, fidelityOf), datum.state) {
		s := group[0].State
		p.States.add(group[0].state(), number(s.I, 6), number(s.X, 6), number(s.Y, 6), number(s.Z, 6), number(s.Entropy(), 5),
			join(number(sim.Config{State: s, FilterSuccess: group[0].FilterSuccess}.UpperBound(), 5), afterWhat(group)))
	}
	// A protocol that is not the same for all its points is listed for each.
	p.Protocols = pageTable{Header: []string{"Protocol", "Where", "Ran as"}, Labels: 3}
	for _, same := range groupBy(data, func(d datum) string { return d.label().Setup() }) {
		ran := func(d datum) string { return strings.TrimSpace(d.Protocol + "\n" + d.Notes) }
		if len(groupBy(same, ran)) == 1 {
			p.Protocols.add(same[0].label().Setup(), "everywhere", ran(same[0]))
			continue
		}
		for _, d := range same {
			p.Protocols.add(d.label().Setup(), join(d.state(), d.parts["pairs"]), ran(d))
		}
	}
}

func (p *page) compare(data []datum) {
	p.Pure = pageTable{Header: header("Formula", "Difference", "Share", "Failures", "Rate", "Budget"), Labels: 2}
	p.Noisy = pageTable{Header: header("Formula", "Output infidelity", "Formula", "z"), Labels: 2}
	for _, d := range data {
		row := append(d.cells(), minus(d.LimitText()))
		if d.Pure {
			rate := sim.Rate(d.Failures, d.Trials)
			interval := fmt.Sprintf("%.2g to %.2g", rate.Low, rate.High)
			if rate.Count == 0 {
				interval = fmt.Sprintf("< %.2g", rate.High)
			}
			compared := d.Formula == protocols.Exact
			p.Pure.add(append(row, when(compared, number(d.Yield.Mean-d.AsymptoticYield, 5)),
				when(d.AsymptoticYield > 0 && d.Yield.Mean > 0, number(100*d.Yield.Mean/d.AsymptoticYield, 1)+"%"),
				fmt.Sprintf("%d of %d", d.Failures, d.Trials), interval, fmt.Sprint(d.Budget)+when(d.OverBudget, ", exceeded"))...)
			continue
		}
		counted, limit := d.OutputInfidelity, quantities[Infidelity].limit(d.prediction())
		p.Noisy.add(append(row, counted.String(), when(limit >= 0, when(d.Bound, "≤ ")+when(d.Approximate, "≈ ")+fmt.Sprintf("%.6g", limit)),
			when(limit >= 0 && !d.Bound && !d.Approximate && counted.High > 0 && !counted.Few(), number((counted.Mean-limit)/counted.StdErr, 1)))...)
	}
}

func (p *page) tabulateLink(data []datum) {
	p.Link = pageTable{Header: header("Outputs in a second", "Formula", "Infidelity", "Median wait (s)", "99% within (s)"), Labels: 2}
	for _, d := range data {
		limit, waited := quantities[Rate].limit(d.prediction()), d.Wait.Sample > 0
		p.Link.add(append(d.cells(), minus(d.RateText()), when(limit > 0, fmt.Sprintf("%.6g", limit)), d.OutputInfidelity.String(),
			when(waited, fmt.Sprint(d.Wait.Median)), when(waited, fmt.Sprint(d.Wait.P99)))...)
	}
}

func number(x float64, places int) string { return minus(fmt.Sprintf("%.*f", places, x)) }

func minus(text string) string {
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		return "−" + rest
	}
	return text
}

// drawAll plots any rate and the yield against each variable, then the failures of protocols
// that end in pure pairs, and the output of the others.
func (p *page) drawAll(data []datum) error {
	pure, noisy := filter(data, func(d datum) bool { return d.Pure }), filter(data, func(d datum) bool { return !d.Pure })
	output := OutputFidelity
	if slices.ContainsFunc(noisy, func(d datum) bool { return d.Delivered > 0 && d.OutputInfidelity.Mean < 1e-3 }) {
		output = Infidelity
	}
	curves, all := curveCache{}, len(Variables())
	for _, part := range []struct {
		data []datum
		y    Quantity
		most int // variables
	}{
		{filter(data, datum.onLink), Rate, all}, {filter(data, datum.aimsAtPure), Yield, all}, {pure, FailureRate, 1},
		{noisy, output, all}, {filter(data, func(d datum) bool { return !d.aimsAtPure() }), Yield, 1},
	} {
		if len(part.data) == 0 {
			continue
		}
		xs := variables(part.data)
		for _, x := range xs[:min(len(xs), part.most)] {
			if err := p.draw(part.data, x, part.y, part.most == all, curves); err != nil {
				return err
			}
		}
	}
	return nil
}

// draw adds one plot, or one for each protocol if they would crowd each other.
func (p *page) draw(data []datum, x Variable, y Quantity, everyAxis bool, curves curveCache) error {
	const mostSeries, mostPlots, mostStates = 12, 12, 7
	title := x.title()
	if title[1] >= 'a' { // T1 keeps its capital
		title = strings.ToLower(title[:1]) + title[1:]
	}
	caption := quantities[y].title + " against " + title
	states := groupBy(sortedBy(data, fidelityOf), datum.state)
	if x != Fidelity && x != State && len(states) > mostStates {
		data, caption = nil, fmt.Sprintf("%s, for %d of the %d states", caption, mostStates, len(states))
		for i := range mostStates {
			data = append(data, states[i*(len(states)-1)/(mostStates-1)]...)
		}
	}
	facets := groupBy(data, func(d datum) string { return d.protocol("") })
	if len(groupBy(data, joined(parts(x)))) <= mostSeries || len(facets) > mostPlots {
		facets = [][]datum{data}
	}
	for _, facet := range facets {
		if everyAxis && !x.varies(facet) && variables(facet)[0].varies(facet) {
			continue // its points would all stand at one place, and another plot shows them
		}
		var svg strings.Builder
		if err := newPlot(facet, Options{X: x, Y: y}, curves).WriteSVG(&svg); err != nil {
			return err
		}
		p.Figures = append(p.Figures, pageFigure{caption, svg.String()})
	}
	return nil
}
