package design

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/anneal"
	"example.com/ebit/protocols/internal/block/catalog"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/block/circuit"
	"example.com/ebit/protocols/internal/block/tolerance"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/link"
)

// A source is where a circuit gets its pairs: raw, or from circuits before it.
type source struct {
	before nest
	// model is the pairs as they come, at the top of the tolerance, with their largest weights on Φ+.
	model circuit.Model
	price float64 // of one of them, in raw pairs
}

// anneal searches for one circuit after each of the sources, or on a link for a nest. The cheapest design is first.
func (t task) anneal(ctx context.Context, search anneal.Options) (Result, error) {
	offered := []source{t.raw()}
	if noise := t.in.Noise.WithDefaults(); noise.PairRate > 0 && (t.target == 0 || t.target >= anneal.LeastOnLink) {
		// The search makes the whole nest at once, since a circuit's best input depends on how long that takes.
		search.Link = anneal.Link{Rate: noise.PairRate / t.raw().price, Round: noise.RoundTime, Flat: t.RawPairs > 0}
		search.Link.T1, search.Link.T2 = link.Raw(t.in.State, noise).Fading()
	} else {
		offered = t.sources()
	}
	var sources []source // of each problem
	for _, s := range offered {
		memory := t.Memory - s.before.memory() + 1
		slots := min(memory, MaxSlots)
		if search.Link.Rate == 0 {
			memory = slots
		}
		for outputs := max(1, t.Outputs); outputs < min(slots, search.RawPairs) && outputs <= cmp.Or(t.Outputs, slots); outputs++ {
			sources = append(sources, s)
			search.Problems = append(search.Problems, anneal.Problem{Model: s.model, Outputs: outputs, Memory: memory, Price: s.price, Rounds: len(s.before)})
		}
	}
	found := anneal.Search(ctx, search)
	r := Result{Effort: found.Effort, Scored: found.Scored}
	for _, c := range found.Circuits {
		n := slices.Concat(sources[c.Problem].before, c.Before, nest{c.Circuit})
		n[0] = t.shifted(n[0])
		d, err := t.describe(n)
		if err != nil {
			return Result{}, err
		}
		r.Designs = append(r.Designs, d)
	}
	return r, nil
}

// hardest returns the pairs at the top of the tolerance, with their largest weights on Φ+.
func (t task) hardest() protocols.Input {
	in := at(t.in, tolerance.Top, t.Tolerance)
	in.State, in.Partner = bell.FromWeights(in.State.Weights()), bell.FromWeights(in.Partner.Weights())
	in.State, in.Partner = in.State.Shift(in.State.Likeliest()), in.Partner.Shift(in.Partner.Likeliest())
	return in
}

func (t task) raw() source {
	return source{model: circuit.ModelOf(contract.Of(t.hardest())), price: 1 / cmp.Or(t.in.FilterSuccess, 1)}
}

// sources returns the raw pairs, double selection, and one to four rounds of recurrence. Each
// leaves a round of the cap.
func (t task) sources() []source {
	raw := t.raw()
	sources := []source{raw}
	if t.RawPairs > 0 || circuit.Waits(t.in.Noise) {
		return sources // each of these counts all that happens in one attempt
	}
	for _, family := range []struct {
		checks string
		rounds int
	}{{"double-selection", 1}, {"ZZ", 4}} {
		checks, _, _ := catalog.Read(family.checks)
		s := raw
		for range min(family.rounds, cmp.Or(t.in.MaxRounds, math.MaxInt)-1) {
			var ok bool
			if s, ok = s.then(check.Compile(checks)); !ok {
				break
			}
			sources = append(sources, s)
		}
	}
	return sources
}

// then returns the source that runs a code on the pairs of s, with their rarest error
// turned to Z, which recurrence cannot see. It is not ok if no block passes.
func (s source) then(code check.Code) (_ source, ok bool) {
	var c circuit.Circuit
	for slot := range code.Slots {
		pair, best := s.model.Rest, bell.Identity
		if slot == 0 {
			pair = s.model.First
		}
		for _, r := range []bell.Rotation{bell.SwapYZ, bell.SwapXZ} {
			if contract.Beats(pair.Rotate(best).Z, pair.Rotate(r).Z) {
				best = r
			}
		}
		c = c.Load(best, slot)
	}
	c = c.Check(code.Gates, code.Measured...)
	f, err := c.Evaluate(context.Background(), s.model)
	s.before, s.price, s.model.First, s.model.Rest = append(slices.Clip(s.before), c), s.price*f.Cost, f.Output, f.Output
	return s, err == nil && f.Output.Likeliest() == bell.I
}
