package protocols

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/ebit/protocols/internal/contract"
)

// A point is a protocol by its yield and its infidelity.
type point struct {
	name              string
	yield, infidelity float64
	counted           bool
}

// front returns a note with the few protocols that none beats in both yield and infidelity,
// among the candidates that were counted and the stages that have a formula.
func (c choice) front(candidates []Candidate, winner int) string {
	done := candidates[winner].Protocol.withoutLast(c.in)
	var points []point
	add := func(p point) {
		points = rank(points, p, func(a, b point) bool { return contract.Beats(a.yield, b.yield) })
	}
	for i, candidate := range candidates {
		name := candidate.Protocol.typed()
		if i == winner {
			name = "this one"
		}
		if name != "" && candidate.Yield > 0 {
			add(point{name, candidate.Yield, candidate.Infidelity, true})
		}
	}
	const leastShare = 0.01 // of the pairs, that is worth a line
	for _, rival := range blockRivals(done.left(c.in)) {
		afterEachRound(done, rival, c.in, func(p Protocol) bool {
			if !p.unproven() && p.outlook.Expected() >= leastShare/10 {
				add(point{p.brief(), p.outlook.Yield * c.passed, p.infidelity(), false})
			}
			return p.outlook.Expected() < leastShare
		})
	}

	// A line has a clearly lower infidelity than the one before it, and no other has that at nearly its yield.
	const mostLines, clearly, nearly = 5, 0.7, 0.95
	raw := 1 - c.in.State.Weights()[c.in.State.Likeliest()]
	var lines []string
	own, note, caveat, bar := candidates[winner], "", "", raw
	for _, p := range points {
		if len(lines) == mostLines || !contract.Beats(bar, p.infidelity) || slices.ContainsFunc(points, func(q point) bool {
			return contract.Beats(q.yield, nearly*p.yield) && contract.Beats(clearly*p.infidelity, q.infidelity)
		}) {
			continue
		}
		how := "exact"
		if p.counted {
			how, caveat = "pilot", "A pilot's figures come from few trials. Its infidelity misses rare bursts of errors, and may be far too low."
		}
		lines, bar = append(lines, fmt.Sprintf("- %.2g at %.2g (%s): %s", p.yield, p.infidelity, how, p.name)), clearly*p.infidelity
		if own.Yield > 0 && contract.Beats(nearly*p.yield, own.Yield) && contract.Beats(clearly*own.Infidelity, p.infidelity) {
			note = "A protocol below is BETTER in both yield and infidelity."
		}
	}
	if own.Yield > 0 && own.Infidelity >= raw {
		note = "Its pairs are NO BETTER than those that it takes in."
	}
	if len(lines) == 0 {
		return note
	}
	measure := "yield"
	if byRate(c.in) {
		measure = "rate"
	}
	advice := fmt.Sprintf("It goes by %s alone, among the stages that would end in pure pairs. With --target-infidelity every stage competes. "+
		"None that it tried beats these in both yield and infidelity:", measure)
	return contract.Lines(note, advice, strings.Join(lines, "\n"), caveat)
}

// withoutLast returns the stages of p before its last.
func (p Protocol) withoutLast(in contract.Input) Protocol {
	done := start(in)
	for _, s := range p.stages[:len(p.stages)-1] {
		done = done.then(s, done.left(in))
	}
	return done
}

// typed returns what a user types to get a protocol that ends in "best" without it, or nothing for a plan.
func (p Protocol) typed() string {
	o := p.last().offer
	if o.name == "" {
		return ""
	}
	text := strings.TrimSuffix(p.brief(), "best") + o.name
	if o.rounds > 0 {
		text += fmt.Sprintf(" --max-rounds %d", o.rounds+p.outlook.Rounds-o.outlook.Rounds)
	}
	return text
}

// brief is [Protocol.name] without the options that have their defaults, but for each stage's first.
func (p Protocol) brief() string {
	specs := p.specs()
	for i, s := range specs {
		specs[i].values = maps.Clone(s.values)
		for _, o := range s.kind.options[min(1, len(s.kind.options)):] {
			if s.values[o.Name] == o.Default {
				delete(specs[i].values, o.Name)
			}
		}
	}
	return strings.TrimPrefix(Pipeline{specs}.String(), noRecurrence)
}
