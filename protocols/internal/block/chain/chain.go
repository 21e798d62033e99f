// Package chain is the stage that runs error-detecting codes one after another, and
// keeps the correlated outputs of each block apart for good.
//
// Pairs travel in lanes. A block takes all its pairs from one lane, and gives one output
// to each of k new lanes, so no two pairs of a lane have a raw pair in common. They are
// independent, and every figure is exact at any number of pairs. The lanes are also what
// the memory holds. docs/methods/interconnects.md has the proof.
package chain

import (
	"context"
	"fmt"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/circuit"
	"example.com/ebit/protocols/internal/block/enumerator"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/option"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
)

// Options are those of [New].
var Options = []option.Option{{
	Name: "levels", Values: "codes joined by /, such as ZZ/XXXX,ZZZZ/17-9-4, as ebit design prints them",
	Canonical: func(text string) (string, error) {
		levels, err := Parse(text)
		return Spell(levels), err
	},
}}

// A Report describes a chain up to one of its levels.
type Report struct {
	// Figures are those of one block of the level.
	enumerator.Figures
	// Yield is the outputs for each raw pair.
	Yield float64
	// Memory is the most pairs held at once, and Lanes the lanes that the outputs go to.
	Memory, Lanes int
}

// Start returns the report of no level: the raw pairs, with their largest weight on Φ+.
func Start(s bell.State) Report {
	s = s.Shift(s.Likeliest())
	return Report{Figures: enumerator.Figures{Success: 1, Output: s, Worst: enumerator.Infidelity(s)}, Yield: 1, Memory: 1, Lanes: 1}
}

// Then returns the report after one more level, whose blocks have these figures and
// spend that many pairs on average.
func (r Report) Then(l Level, f enumerator.Figures, spent float64) Report {
	outputs := len(l.Code.Kept)
	memory, lanes := contract.Stack(r.Memory, r.Lanes, l.Code.Slots, outputs)
	return Report{f, r.Yield * f.Success * float64(outputs) / spent, memory, lanes}
}

// Evaluate returns the report of the raw pairs, and then that of each level.
func Evaluate(ctx context.Context, levels []Level, s bell.State, noise stage.Noise) ([]Report, error) {
	reports := []Report{Start(s)}
	for i, l := range levels {
		before := reports[i]
		switch {
		case l.Early && circuit.Waits(noise):
			return nil, fmt.Errorf("level %d: %w", i+1, errWaiting)
		case i+1 < len(levels) && !enumerator.IsExact(l.Code, noise):
			return nil, fmt.Errorf("level %d has too many checks for exact figures, which the next level needs: put it last", i+1)
		}
		input := before.Output.Rotate(l.Rotation)
		if before.Yield == 0 {
			input = bell.Werner(0.25) // no pair is left, and a code needs a state
		}
		f, err := enumerator.Selector(l.Code, noise)(ctx, enumerator.Equal(input))
		if err != nil {
			return nil, err
		}
		reports = append(reports, before.Then(l, f, l.Spending(noise)(input)))
	}
	return reports, nil
}

type chain struct {
	shift    bell.Label
	circuits []circuit.Circuit
	levels   []*circuit.Executor
	outlook  contract.Outlook
}

// New prepares a chain.
func New(v option.Values, in contract.Input) (contract.Stage, error) {
	levels, err := Parse(v["levels"])
	if err != nil {
		return nil, err
	}
	reports, err := Evaluate(in.Context, levels, in.State, in.Noise)
	if err != nil {
		return nil, err
	}
	c, last := chain{shift: in.State.Likeliest()}, reports[len(levels)]
	for i, l := range levels {
		ops := l.circuit()
		c.circuits, c.levels = append(c.circuits, ops), append(c.levels, circuit.NewExecutor(ops, fmt.Sprintf("level %d, ", i+1)))
		if ops.Size().Rounds > 1 && in.MaxRounds > 0 {
			return nil, fmt.Errorf("level %d: @early takes more rounds the more pairs there are, so it keeps to no cap: leave it out", i+1)
		}
	}
	c.outlook = contract.Outlook{
		Prediction: stage.Prediction{Yield: last.Yield, Output: last.Output, WorstInfidelity: last.Worst, Bound: last.Bound, Memory: last.Memory},
		Correlated: last.Lanes > 1, Lanes: last.Lanes, Rounds: len(levels),
	}
	if last.Lanes > 1 {
		c.outlook.Notes = fmt.Sprintf("The chain's outputs are correlated, in %d lanes. Their state is a mean: none has an infidelity above %.3g.", last.Lanes, last.Worst)
	}
	if in.OnLink() {
		err = onLink(&c.outlook, levels, in)
	}
	return c, err
}

func (c chain) Outlook() contract.Outlook { return c.outlook }

// Levels implements [circuit.Exporter].
func (c chain) Levels() (levels []circuit.Circuit, _ bool, _ error) {
	if levels = slices.Clone(c.circuits); len(levels) == 0 {
		levels = append(levels, circuit.Circuit{}.Load(bell.Identity, 0))
	}
	levels[0] = levels[0].Shifted(c.shift, c.shift)
	return levels, false, nil
}

func (c chain) Run(t *stage.Trial, r stage.Register) (_ stage.Register, err error) {
	step.Shift(t.Lab, r, c.shift)
	lanes := []stage.Register{r}
	for _, level := range c.levels {
		if lanes, err = level.Lanes(t, lanes); err != nil {
			return r, err
		}
	}
	return circuit.Shuffle(t, lanes), nil
}
