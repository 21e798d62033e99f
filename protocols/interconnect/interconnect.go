// Package interconnect designs the cheapest way to a tiny error in a small memory, as
// the links between the modules of a fault-tolerant computer need.
//
// A design is a chain of recurrence, error-detecting codes and plans that stop a block
// early, which may end in variable-length hashing. It borrows nothing, and its error is
// exact or a proved bound. docs/methods/interconnects.md has the proof.
package interconnect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/chain"
	"example.com/ebit/protocols/internal/block/enumerator"
	"example.com/ebit/protocols/internal/block/tolerance"
)

// A Request says what to design for.
type Request struct {
	// State is that of the raw pairs, and Noise that of the hardware.
	State bell.State
	Noise protocols.Noise
	// Memory is the most pairs that may be held at once.
	Memory int
	// TargetInfidelity is the highest chance of an error that any one output may have.
	TargetInfidelity float64
	// Tolerance makes the target hold even if each of the three errors is likelier by up
	// to this share of the infidelity. The figures are still for State.
	Tolerance float64
	// MaxRounds, if set, is the most rounds of messages that a trial may take.
	MaxRounds int
	// Effort scales the work. The default of 1 takes a few seconds at most. The same
	// request gives the same design on any machine.
	Effort float64
}

// Limits of a [Request].
const (
	maxMemory = 1 << 20
	maxEffort = 1e6
	minTarget = 1e-100
)

// A Result is a protocol with its figures, which are those of its prediction.
type Result struct {
	// Protocol is in the form that [protocols.Parse] reads.
	Protocol string `json:"protocol"`
	// Infidelity is the mean over the outputs, and WorstInfidelity the highest of any.
	// If Bound is set they are upper bounds.
	Infidelity      float64 `json:"output_infidelity"`
	WorstInfidelity float64 `json:"worst_output_infidelity"`
	Bound           bool    `json:"bound"`
	// Approximate is set if they are estimates, for a chain too deep to follow on a link. It meets no target.
	Approximate    bool    `json:"approximate,omitzero"`
	PairsPerOutput float64 `json:"pairs_per_output"`
	// Rate is the outputs in a second, on a link.
	Rate float64 `json:"rate,omitzero"`
	// GatesPerOutput is the two-qubit gates on each side, those of failed blocks too.
	GatesPerOutput float64 `json:"gates_per_output"`
	Memory         int     `json:"memory"`
	// OutOfReach is set if no design was found that meets the target. This one then has
	// the lowest infidelity.
	OutOfReach bool `json:"out_of_reach,omitzero"`
	// Floor is the lowest infidelity that was found at any cost, if there is noise.
	Floor  float64 `json:"floor,omitzero"`
	Levels []Level `json:"levels"`
}

// A Level is one step of a design. Its figures after Success are for all the steps so far.
type Level struct {
	// Name says in a few words what it does.
	Name string `json:"name"`
	// Pairs is the size of a block, and Outputs the most that one can give.
	Pairs   int `json:"pairs"`
	Outputs int `json:"outputs"`
	// Success is the chance that a block gives any.
	Success        float64 `json:"success"`
	Infidelity     float64 `json:"output_infidelity"`
	PairsPerOutput float64 `json:"pairs_per_output"`
	Memory         int     `json:"memory"`
	// Bound is set if Infidelity is an upper bound.
	Bound bool `json:"bound"`
}

func (r Request) validate() error {
	if err := errors.Join(r.State.Validate(), r.Noise.Validate()); err != nil {
		return err
	}
	switch largest := r.State.Weights()[r.State.Likeliest()]; {
	case r.Memory < 1 || r.Memory > maxMemory:
		return fmt.Errorf("the memory is %d pairs: give from 1 to %d", r.Memory, maxMemory)
	case !(r.TargetInfidelity >= minTarget && r.TargetInfidelity < 1):
		return fmt.Errorf("the target infidelity is %v: give a number from %v to below 1, such as 1e-12", r.TargetInfidelity, minTarget)
	case r.MaxRounds < 0:
		return fmt.Errorf("at most %d rounds: give a number from 1 up, or 0 for no cap", r.MaxRounds)
	case !(r.Effort >= 0 && r.Effort <= maxEffort):
		return fmt.Errorf("the effort is %v: give a positive number up to %g", r.Effort, maxEffort)
	case largest <= 0.5:
		return fmt.Errorf("the largest weight of the state is %.6g: at 0.5 or below twirled pairs are not entangled, and no protocol distils them", largest)
	}
	return tolerance.Validate(r.State, r.Tolerance)
}

// Design returns the protocol with the fewest raw pairs for each output that it finds.
// On a link it is one that also bears the waits for its pairs. If ctx ends first, it returns the best so far.
func Design(ctx context.Context, r Request) (Result, error) {
	if err := r.validate(); err != nil {
		return Result{}, err
	}
	if r.Noise = r.Noise.WithDefaults(); r.Noise.PairRate > 0 {
		return designOnLink(ctx, r)
	}
	return designAtOnce(ctx, r)
}

// designAtOnce searches as if all pairs were there at once.
func designAtOnce(ctx context.Context, r Request) (Result, error) {
	typed := r.State
	r.State, r.Effort = bell.FromWeights(r.State.Weights()), cmp.Or(r.Effort, 1)
	d := newDesigner(ctx, r)
	d.design()
	d.confirm()
	found := cmp.Or(d.best, d.lowest)
	result, err := found.result(protocols.Input{State: typed, Noise: r.Noise, MaxRounds: r.MaxRounds})
	if result.OutOfReach = d.best == nil; !r.Noise.Perfect() {
		result.Floor = min(d.lowest.worst(), found.worst())
	}
	return result, err
}

// result describes a design, with the figures that its protocol has for everyone else.
func (s *solution) result(in protocols.Input) (Result, error) {
	r := Result{GatesPerOutput: s.gates(in.Noise), Levels: []Level{}}
	var stages []string
	if len(s.levels) > 0 || s.usual.hashing == nil {
		stages = append(stages, "chain:levels="+chain.Spell(s.levels))
	}
	for i, l := range s.levels {
		at := s.usual.reports[i+1]
		r.Levels = append(r.Levels, Level{nameOf(l), l.Code.Slots, len(l.Code.Kept), at.Success, enumerator.Infidelity(at.Output), 1 / at.Yield, at.Memory, at.Bound})
	}
	if h := s.usual.hashing; h != nil {
		stages = append(stages, "hashing-rule:rule="+h.String())
		r.Levels = append(r.Levels, Level{"variable-length hashing", h.Block, h.MostOutputs, h.Success, h.Error, s.cost(), s.usual.last().Memory + h.Block - 1, true})
	}
	protocol, err := prepare(strings.Join(stages, "+"), in)
	p := protocol.Predict()
	r.Protocol, r.Infidelity, r.Bound, r.Memory, r.Rate = protocol.String(), enumerator.Infidelity(p.Output), p.Bound, p.Memory, p.Rate
	r.PairsPerOutput, r.WorstInfidelity = min(1/p.Yield, math.MaxFloat64), max(p.WorstInfidelity, r.Infidelity)
	if err == nil && in.Noise.PairRate > 0 {
		r.Approximate, err = p.Approximate && in.Noise.Decays(), s.addWaits(&r, in)
	}
	return r, err
}

func prepare(protocol string, in protocols.Input) (protocols.Protocol, error) {
	pipeline, err := protocols.Parse(protocol)
	if err != nil {
		return protocols.Protocol{}, err
	}
	return pipeline.Prepare(in)
}

// gates returns the two-qubit gates for each output.
func (s *solution) gates(noise protocols.Noise) (perOutput float64) {
	for i, l := range s.levels {
		before, after := s.usual.reports[i], s.usual.reports[i+1]
		own := l.Gates(noise)(before.Output.Rotate(l.Rotation)) / (after.Success * float64(len(l.Code.Kept)))
		perOutput = float64(perOutput*before.Yield/after.Yield) + own
	}
	if h := s.usual.hashing; h != nil {
		perOutput = (float64(perOutput*float64(h.Block)) + h.Gates) / h.Outputs
	}
	return perOutput
}

func nameOf(l chain.Level) string {
	c := l.Code
	if c.Slots == 2 {
		return "recurrence"
	}
	name := fmt.Sprintf("[[%d,%d,%d]] code", c.Slots, len(c.Kept), enumerator.NewSpectrum(c, enumerator.Limits{Steps: 1e8, Errors: 1e8}).Distance)
	if l.Early {
		name += ", stops early"
	}
	return name
}
