package interconnect

import (
	"context"
	"math"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/chain"
	"example.com/ebit/protocols/internal/block/tolerance"
	"example.com/ebit/protocols/internal/hash/variable"
)

// A solution is a design with its exact figures: for the request's state, and for that at
// the top of the tolerance.
type solution struct {
	levels         []chain.Level
	usual, hardest figures
}

// figures are those of a design on one state.
type figures struct {
	reports []chain.Report // of the raw pairs, then of each level
	hashing *variable.Rule // follows the levels, unless it is nil
}

func (f figures) last() chain.Report { return f.reports[len(f.reports)-1] }

func (f figures) worst() float64 {
	if f.hashing != nil {
		return f.hashing.Error
	}
	return f.last().Worst
}

// cost returns the raw pairs for each output. No solution costs without end.
func (s *solution) cost() float64 {
	switch {
	case s == nil:
		return math.MaxFloat64
	case s.usual.hashing != nil:
		return float64(s.usual.hashing.Block) / s.usual.hashing.Outputs / s.usual.last().Yield
	}
	return 1 / s.usual.last().Yield
}

func (s *solution) worst() float64 { return s.hardest.worst() }

// evaluate returns a chain with its exact figures, or nil if it has none.
func (d *designer) evaluate(levels []chain.Level) *solution {
	if slices.ContainsFunc(levels, d.tooLargeForLink) {
		return nil
	}
	hardest, ok := d.figuresOn(levels, d.hardest)
	usual := hardest
	if ok && d.Tolerance > 0 {
		usual, ok = d.figuresOn(levels, d.State)
	}
	if !ok {
		return nil
	}
	return &solution{levels, usual, hardest}
}

func (d *designer) figuresOn(levels []chain.Level, s bell.State) (_ figures, ok bool) {
	const leastYield = 1e-100 // keeps costs finite
	reports, err := chain.Evaluate(context.WithoutCancel(d.ctx), levels, s, d.Noise)
	return figures{reports: reports}, err == nil && reports[len(levels)].Yield >= leastYield
}

// confirm falls back on the cheapest solution that meets the target at every corner of the tolerance.
func (d *designer) confirm() {
	d.best = nil
	for _, s := range slices.Backward(d.beaten) {
		misses := func(c tolerance.Corner) bool {
			f, ok := d.figuresOn(s.levels, c.Of(d.State, d.Tolerance))
			if ok && s.usual.hashing != nil {
				f.hashing = s.usual.hashing.On(f.last().Output, d.Noise)
			}
			return !ok || f.worst() > d.TargetInfidelity
		}
		if !slices.ContainsFunc(tolerance.Corners(d.Tolerance)[1:], misses) {
			d.best = s
			return
		}
	}
}
