package design

import (
	"cmp"
	"context"
	"math"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/interconnect"
	"example.com/ebit/protocols/internal/block/circuit"
)

// UsualEffort is what [Cheapest] spends on circuits for a target, if it is given neither an
// effort nor a time. Chains then get an effort of 1.
const UsualEffort = 12

// A Choice is a circuit or a chain of codes. One of the two is nil.
type Choice struct {
	Circuit *Result
	Chain   *interconnect.Result
	// Floor is the lowest infidelity that was found at any cost, if there is noise and
	// chains were searched.
	Floor float64
	// Cheaper, if not nil, reaches the target at a lower cost, or at all, but is ruled out
	// by RawPairs, Outputs or CircuitOnly.
	Cheaper *Design
}

// Best returns the protocol and the figures of the choice, of either kind, and whether it
// misses the target. Of a front, it returns the purest.
func (c Choice) Best() (_ Design, outOfReach bool) {
	if r := c.Chain; r != nil {
		return Design{
			Protocol: r.Protocol, Infidelity: r.Infidelity, WorstInfidelity: r.WorstInfidelity,
			GatesPerOutput: r.GatesPerOutput, PairsPerOutput: r.PairsPerOutput, Rate: r.Rate, Memory: r.Memory,
		}, r.OutOfReach
	}
	return c.Circuit.Designs[len(c.Circuit.Designs)-1], c.Circuit.OutOfReach
}

// cost returns what the search lowers, which is infinite if the target is missed.
func (c Choice) cost() float64 {
	d, missed := c.Best()
	switch {
	case missed:
		return math.Inf(1)
	case d.Rate > 0:
		return 1 / d.Rate
	}
	return d.PairsPerOutput
}

// Cheapest returns the protocol with which every output reaches the input's target from
// the fewest raw pairs, or on a link at the highest rate, or else the one that comes nearest.
// It is the better of a circuit
// with any number of outputs and the chain of [interconnect.Design]. Each search has the
// whole effort or time. With no target it is just [Find].
//
// RawPairs, Outputs and CircuitOnly each ask for a circuit. A shorter search without them
// then looks for [Choice.Cheaper].
func Cheapest(ctx context.Context, in protocols.Input, o Options) (Choice, error) {
	if targetOf(in) == 0 {
		found, err := Find(ctx, in, o)
		return Choice{Circuit: &found}, err
	}
	if o.RawPairs == 0 && o.Outputs == 0 && !o.CircuitOnly {
		return choose(ctx, in, o)
	}
	narrow, err := findCircuit(ctx, in, o)
	if err != nil {
		return Choice{}, err
	}
	const noticeable, mostEffort = 1.01, 2
	if o.Time > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Time)
		defer cancel()
	}
	o.RawPairs, o.Outputs, o.Progress, o.Time, o.Effort = 0, 0, nil, 0, min(cmp.Or(o.Effort, 1), mostEffort)
	if wide, err := choose(ctx, in, o); err == nil && wide.cost()*noticeable < narrow.cost() {
		d, _ := wide.Best()
		narrow.Cheaper = &d
	}
	return narrow, nil
}

// choose lets circuits and chains compete.
func choose(ctx context.Context, in protocols.Input, o Options) (Choice, error) {
	// Except on a link, only a circuit's figures count all the time that its pairs wait.
	if in.Partner != (bell.State{}) || o.Memory < 2 || circuit.Waits(in.Noise) && in.Noise.PairRate == 0 && o.Memory <= MaxSlots {
		return findCircuit(ctx, in, o)
	}
	found, err := findChain(ctx, in, o)
	chain := Choice{Chain: &found, Floor: found.Floor}
	if err != nil {
		return chain, err
	}
	circuits, err := findBeside(ctx, in, o, chain)
	if err != nil {
		return chain, nil //nolint:nilerr // The chain stands whatever the circuits lack.
	}
	// A circuit is easier to build, so it wins a tie.
	const tie = 1 + 1e-9
	best, missed := circuits.Best()
	circuits.Floor = min(chain.Floor, best.WorstInfidelity)
	if missed {
		chain.Floor = circuits.Floor
	}
	if !missed && circuits.cost() <= chain.cost()*tie || missed && found.OutOfReach && best.WorstInfidelity <= found.WorstInfidelity*tie {
		return circuits, nil
	}
	return chain, nil
}

// findBeside searches circuits. In a memory that is larger than one can use, it takes a
// short look first, and leaves it at that if the chain is far ahead.
func findBeside(ctx context.Context, in protocols.Input, o Options, chain Choice) (Choice, error) {
	const look, farAhead = 0.5, 1.5
	if o.Memory > MaxSlots && in.Noise.PairRate == 0 && (o.Time > 0 || o.Effort == 0 || o.Effort > look) {
		short := o
		short.Time, short.Effort, short.Progress = 0, look, nil
		if c, err := findCircuit(ctx, in, short); err != nil || c.cost() >= chain.cost()*farAhead && (in.Noise.Perfect() || !chain.Chain.OutOfReach) {
			return c, err
		}
	}
	return findCircuit(ctx, in, o)
}

func findCircuit(ctx context.Context, in protocols.Input, o Options) (Choice, error) {
	o.Effort = cmp.Or(o.Effort, UsualEffort)
	found, err := find(ctx, in, o)
	return Choice{Circuit: &found}, err
}

// findChain ends by itself in seconds, so o.Time only cuts it short.
func findChain(ctx context.Context, in protocols.Input, o Options) (interconnect.Result, error) {
	if o.Time > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Time)
		defer cancel()
	}
	// Filters raise the cost of every chain alike, and slow a link down.
	success, noise := cmp.Or(in.FilterSuccess, 1), in.Noise
	noise.PairRate *= success
	found, err := interconnect.Design(ctx, interconnect.Request{
		State: in.State, Noise: noise, Memory: o.Memory, TargetInfidelity: targetOf(in), Tolerance: o.Tolerance, MaxRounds: in.MaxRounds, Effort: o.Effort,
	})
	found.PairsPerOutput = min(found.PairsPerOutput/success, math.MaxFloat64)
	for i := range found.Levels {
		found.Levels[i].PairsPerOutput = min(found.Levels[i].PairsPerOutput/success, math.MaxFloat64)
	}
	return found, err
}
