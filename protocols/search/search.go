// Package search looks for the branching plan with the highest yield on a
// Bell-diagonal state.
//
// The paper makes a BPM only where its outcomes are equiprobable, and only on one
// kind of parity. The search tries any check that commutes with those before
// it, by BPM or by partial breeding, on blocks of up to ten pairs. It follows
// both outcomes, parts the pieces that have become independent, and gathers
// them into new blocks. docs/methods/search.md gives the method and the results.
package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/plan"
	"example.com/ebit/protocols/stage"
)

// MaxEffort is the largest [Options.Effort], which takes days.
const MaxEffort = 1 << 18

// Options say how hard to search, and for how many pairs.
type Options struct {
	// Effort bounds the work, in units of about a second. It fixes the result on
	// every CPU. Zero means 1.
	Effort float64
	// Time, if not zero, takes the place of Effort: the search starts again with
	// ever more effort until the time is used up.
	Time time.Duration
	// Pairs is the number of pairs that the plan will run on, or 0 for the limit.
	// The fewer there are, the fewer steps are worth taking.
	Pairs float64
	// Overhead estimates the checks that partial breeding wastes on a string with
	// that many bits of information. It matters only with Pairs, and may be nil.
	Overhead func(information float64) float64
	// MaxRounds, if not zero, is the most rounds of messages that the plan may take,
	// its breeding included. With Pairs, it leaves the decoder as many as pay.
	MaxRounds int
	// Decoder is the one that a plan under such a cap is for. Nil means that of decode.New.
	Decoder stage.Decoder
	// Twins lets groups of two pairs end in the twin protocol, where that gains. Such a
	// plan needs a lab that is a stage.Measurer, and its yield is an estimate.
	Twins bool
	// Remember has the process keep what it finds, in up to about 100 MB, and not
	// search again for the same state, Pairs and Effort, whatever the cap.
	//
	// Deprecated: ebit's own machinery. Keep the plan that a search returns.
	Remember bool
	// Progress, if not nil, is told of each plan that is the best so far.
	Progress func(Result)
}

// A Result is the best plan that a search found.
type Result struct {
	Plan *plan.Plan
	// Yield is the plan's yield as the number of pairs grows, as [plan.Plan.Yield] gives it.
	Yield float64
	// Effort is the [Options.Effort] that finds this plan again.
	Effort float64
}

// Find searches for the best plan for a state. If ctx ends, it returns the best
// plan so far, and the context's error only if it has none.
func Find(ctx context.Context, state bell.State, o Options) (Result, error) {
	if err := state.Validate(); err != nil {
		return Result{}, err
	}
	switch {
	case !(o.Effort >= 0 && o.Effort <= MaxEffort):
		return Result{}, fmt.Errorf("the effort is %v: give a number from 0 to %d, such as 1", o.Effort, MaxEffort)
	case o.Time < 0:
		return Result{}, fmt.Errorf("the time is %v: give a positive one, such as 10s", o.Time)
	case o.MaxRounds < 0:
		return Result{}, fmt.Errorf("at most %d rounds: give a number from 1 up, or 0 for no cap", o.MaxRounds)
	case !(o.Pairs >= 0) || math.IsInf(o.Pairs, 0):
		return Result{}, fmt.Errorf("%v pairs: give a positive number, or 0 for the limit", o.Pairs)
	}
	state = bell.FromWeights(state.Weights())

	deadline := time.Now().Add(o.Time)
	effort, limited := cmp.Or(o.Effort, 1), ctx
	if o.Time > 0 {
		// The first search is so short that it may run past the deadline.
		effort = 1.0 / 64
	}
	timed, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	var best Result
	var highest float64
	for ; ; limited = timed {
		start := time.Now()
		r, expected, err := find(limited, state, o, effort)
		switch {
		case limited.Err() != nil && best.Plan != nil:
			return best, nil
		case err != nil:
			return Result{}, err
		case best.Plan == nil || above(expected, highest):
			if best, highest = r, expected; o.Progress != nil {
				o.Progress(best)
			}
		}
		// Go up by fours, which passes through 1, and end with a doubling if only that fits.
		switch room := float64(time.Until(deadline)) / float64(time.Since(start)+1); {
		case room < 1.5 || effort >= MaxEffort:
			return best, nil
		case room < 4:
			effort *= 2
		default:
			effort = min(4*effort, MaxEffort)
		}
	}
}

// find returns the plan for one effort, and the yield by which to compare it with others.
func find(ctx context.Context, state bell.State, o Options, effort float64) (_ Result, expected float64, _ error) {
	if o.MaxRounds > 0 || o.Twins {
		return within(ctx, state, o, effort)
	}
	found, err := searchFor(ctx, state, o, style{}, effort)
	return Result{(*plan.Plan)(found.plan), found.yield, effort}, found.yield, err
}
