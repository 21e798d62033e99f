// Package design searches for the distillation circuit that does best in a memory of
// a few slots, for a given state and given noise. [Cheapest] lets chains of codes compete
// with it. docs/methods/design.md has the method.
package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/anneal"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/block/circuit"
	"example.com/ebit/protocols/internal/block/tolerance"
)

// Limits of the search.
const (
	MaxSlots    = anneal.MaxMemory // of one circuit
	MaxRawPairs = anneal.MaxRawPairs
	MaxEffort   = 1 << 18
	// frontRawPairs bounds the circuits of a front. Under noise, longer ones gain little at a huge cost.
	frontRawPairs = 24
)

// Options say what to design, and how hard to search.
//
// If the input has a target, the goal is the fewest raw pairs per output with which every
// output reaches it. Otherwise it is the lowest infidelity from RawPairs, or without those, the
// whole front of infidelity against cost. If its noise has a PairRate, the cost is the
// time for each output, and the search nests circuits to any depth that pays.
type Options struct {
	// Memory is the most pairs that may be held at once. With neither a target nor a link it is at most [MaxSlots].
	Memory int
	// RawPairs, if set, is the most that one attempt may load.
	RawPairs int
	// Outputs is the pairs that an attempt delivers. Zero means 1 to [Find], and to
	// [Cheapest] with a target any number.
	Outputs int
	// Tolerance makes the target hold even if each of the three errors is likelier by up
	// to this share of the input's infidelity. The figures are still for the input itself.
	Tolerance float64
	// CircuitOnly keeps [Cheapest] from choosing a chain of codes.
	CircuitOnly bool
	// Effort bounds the work, in units of about a second on one core. It fixes the
	// result on every machine. Zero means 1, or see [UsualEffort].
	Effort float64
	// Time, if not zero, takes the place of Effort.
	Time time.Duration
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// Progress, if not nil, is told the effort so far, and the figures of the best circuit.
	Progress func(effort, infidelity, pairsPerOutput float64)
}

// A Design is a protocol with its exact figures.
type Design struct {
	// Protocol is for [protocols.Parse], and needs no file.
	Protocol string `json:"protocol"`
	// Infidelity is the mean over the outputs, and WorstInfidelity the highest of any.
	Infidelity      float64 `json:"output_infidelity"`
	WorstInfidelity float64 `json:"worst_output_infidelity"`
	// GatesPerOutput is the two-qubit gates on each side, those of failed attempts too.
	GatesPerOutput float64 `json:"gates_per_output,omitzero"`
	PairsPerOutput float64 `json:"pairs_per_output"`
	// Rate is the outputs in a second, on a link.
	Rate   float64 `json:"rate,omitzero"`
	Memory int     `json:"memory"`
	// Before is the stage, if any, that makes the pairs which the circuit loads. Unlike
	// a part of the circuit, it is repeated alone when it fails.
	Before string `json:"before,omitempty"`
	// Circuit is the text for a file of the stage circuit. The rest describes one
	// attempt of it.
	Circuit       string  `json:"circuit,omitempty"`
	Success       float64 `json:"success,omitzero"`
	BlockFidelity float64 `json:"block_fidelity,omitzero"`
	RawPairs      int     `json:"raw_pairs,omitzero"`
	Outputs       int     `json:"outputs,omitzero"`
	Gates         int     `json:"gates,omitzero"`
	Rounds        int     `json:"rounds,omitzero"`
}

// A Result is what a search found.
type Result struct {
	// Designs has the best design, or the front with the cheapest first.
	Designs []Design
	// OutOfReach is set if no design met the target. The one given has the lowest infidelity.
	OutOfReach bool
	// Effort is the [Options.Effort] that finds them again.
	Effort float64
	// Scored counts the circuits that the search scored.
	Scored int64
}

// Find searches for the best circuit. If ctx ends, it returns the best so far.
func Find(ctx context.Context, in protocols.Input, o Options) (Result, error) {
	o.Outputs = cmp.Or(o.Outputs, 1)
	return find(ctx, in, o)
}

// A task is what a search is asked. Its input has no target.
type task struct {
	Options
	in     protocols.Input
	target float64
}

func newTask(in protocols.Input, o Options) (task, error) {
	t := task{o, in, targetOf(in)}
	if err := o.validate(t.target > 0, in.Noise.PairRate > 0); err != nil {
		return t, err
	}
	if _, err := predict("recurrence:rounds=0", in); err != nil && !errors.As(err, new(*protocols.OutOfReachError)) {
		return t, err
	}
	t.in.Target, t.in.TargetInfidelity = 0, 0
	if err := tolerance.Validate(in.State, o.Tolerance); err != nil || in.Partner == (bell.State{}) {
		return t, err
	}
	return t, tolerance.Validate(in.Partner, o.Tolerance)
}

// find is [Find], but takes no Outputs to mean any number.
func find(ctx context.Context, in protocols.Input, o Options) (Result, error) {
	t, err := newTask(in, o)
	if err != nil {
		return Result{}, err
	}
	search := anneal.Options{
		Goal: anneal.Whole, RawPairs: cmp.Or(o.RawPairs, frontRawPairs), MaxRounds: in.MaxRounds,
		Effort: cmp.Or(o.Effort, 1), Workers: cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), Progress: o.Progress,
	}
	switch {
	case t.target > 0:
		// The search rounds its inputs, so it keeps a hair inside the target.
		search.Goal, search.RawPairs, search.Target = anneal.Cheapest, cmp.Or(o.RawPairs, MaxRawPairs), t.target*(1-1e-10)
	case o.RawPairs > 0:
		search.Goal = anneal.Lowest
	}
	if o.Time > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Time)
		defer cancel()
		search.Effort = MaxEffort
	}

	// No circuit at all is a rival too: gates may do more harm than good.
	outputs := max(1, o.Outputs)
	idle, err := t.describe(nest{t.shifted(circuit.Circuit{}.Load(bell.Identity, check.Slots(outputs)...))})
	r := Result{Designs: []Design{idle}}
	if err != nil || t.meets(idle) || search.RawPairs == outputs {
		r.OutOfReach = t.target > 0 && !t.meets(idle)
		return r, err
	}
	found, err := t.anneal(ctx, search)
	if err != nil {
		return Result{}, err
	}
	r.Effort, r.Scored = found.Effort, found.Scored
	for _, d := range found.Designs {
		if t.purity(d) < t.purity(r.Designs[len(r.Designs)-1])*(1-1e-9) {
			r.Designs = append(r.Designs, d)
		}
	}
	if search.Goal != anneal.Whole {
		r.Designs = r.Designs[len(r.Designs)-1:]
	}
	r.OutOfReach = t.target > 0 && !t.meets(r.Designs[0])
	return r, nil
}

// purity returns the infidelity by which a design is judged. With a target, that is of its
// worst output, anywhere within the tolerance.
func (t task) purity(d Design) float64 {
	switch {
	case t.target == 0:
		return d.Infidelity
	case t.Tolerance == 0:
		return d.WorstInfidelity
	}
	return worstWithin(d.Protocol, t.in, t.Tolerance)
}

func (t task) meets(d Design) bool { return t.purity(d) <= t.target }

// targetOf returns the infidelity to reach, or 0 if there is none.
func targetOf(in protocols.Input) float64 {
	if in.Target > 0 {
		return 1 - in.Target
	}
	return in.TargetInfidelity
}

func (o Options) validate(hasTarget, onLink bool) error {
	switch {
	case o.Memory < 2:
		return fmt.Errorf("a memory of %d: give at least 2 slots, since a check spends one pair on another", o.Memory)
	case o.Memory > MaxSlots && !hasTarget && !onLink:
		return fmt.Errorf("a memory of %d is too many slots for the search of circuits: give 2 to %d, or for a larger memory a target infidelity", o.Memory, MaxSlots)
	case o.Tolerance != 0 && !hasTarget:
		return errors.New("a tolerance says where the target must still hold: add a target, as in --target-infidelity 1e-3")
	case o.Outputs < 0 || o.Outputs >= min(o.Memory, MaxSlots):
		return fmt.Errorf("%d outputs: give 1 to %d, so that a slot is left for checks", o.Outputs, min(o.Memory, MaxSlots)-1)
	case o.RawPairs != 0 && (o.RawPairs < max(1, o.Outputs) || o.RawPairs > MaxRawPairs):
		return fmt.Errorf("%d raw pairs: give from the number of outputs, %d, to %d", o.RawPairs, max(1, o.Outputs), MaxRawPairs)
	case !(o.Effort >= 0 && o.Effort <= MaxEffort):
		return fmt.Errorf("the effort is %v: give a number from 0 to %d, such as 1", o.Effort, MaxEffort)
	case o.Time < 0:
		return fmt.Errorf("the time is %v: give a positive one, such as 10s", o.Time)
	case o.Workers < 0 || o.Workers > 4096:
		return fmt.Errorf("%d workers: give 1 to 4096, or 0 for all cores", o.Workers)
	}
	return nil
}

func predict(protocol string, in protocols.Input) (protocols.Prediction, error) {
	parsed, err := protocols.Parse(protocol)
	if err != nil {
		return protocols.Prediction{}, err
	}
	prepared, err := parsed.Prepare(in)
	return prepared.Predict(), err
}
