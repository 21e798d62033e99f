// Package twin is the twin protocol, which docs/methods/twin.md derives.
//
// A twin is two pairs with two commuting operators, XX and ZZ for a Werner state. Their
// outcomes are its syndrome, and the other two bits of its errors are its remainder. The
// protocol asks only for products of these operators, so that each check can be a BPM. A
// BPM merges remainders that differ by its operator, and nobody pays to tell those apart.
// A bad twin that is measured twice is gone: nobody learns which of its pairs was bad.
package twin

import (
	"math/rand/v2"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
)

// Twins are groups of two pairs of one kind. A group's pairs stand at the same position in both slots.
type Twins struct {
	Kind  *Kind
	Slots [2]stage.Register
}

// Distil runs the protocol, and returns pairs that are pure but for the mistakes that
// the closing checks find. It leaves the rounds that the trial's later steps need.
func Distil(t *stage.Trial, all []Twins) (stage.Register, error) {
	// Local gates make each twin's syndrome its two X errors, and its remainder its two Z errors.
	var e ensemble
	slots := [2]stage.Register{step.CutLast(t.Lab, all[0].Slots[0], 0), step.CutLast(t.Lab, all[0].Slots[1], 0)}
	for _, some := range all {
		e.add(some.Kind, t.Lab.Len(some.Slots[0]))
		check.Apply(t.Lab, some.Kind.gates, some.Slots[:])
		for i, slot := range some.Slots {
			step.Shift(t.Lab, slot, bell.Label(some.Kind.likeliest>>i&1))
			t.Lab.Join(slots[i], slot)
		}
	}
	t.Lab.Join(slots[0], slots[1])

	trial := *t
	pairs := &labPairs{Trial: &trial, r: slots[0]}
	e.Tuning, e.faults, e.coins = tuned, cost.FaultsOf(t.Noise), rand.New(rand.NewPCG(t.Coins.Uint64(), t.Coins.Uint64()))
	if err := e.distil(pairs, e.scheduleFor(cost.RoundsLeft(t)-t.Later.Rounds)); err != nil {
		return pairs.r, err
	}
	t.Lab.Discard(t.Lab.Take(pairs.r, e.noise()))
	return pairs.r, nil
}

// distil takes the protocol's steps.
func (e *ensemble) distil(p pairs, s schedule) error {
	// Search for the syndromes, by checks that belief propagation chooses one after another.
	if err := e.search(p, s); err != nil {
		return err
	}
	// Breed what little is left unknown of them.
	if err := e.breedSyndromes(p, s); err != nil {
		return err
	}
	// Breed the remainders, of which the BPMs have merged a part.
	return e.breedRemainders(p, s)
}

// round chooses the checks of one round of the search.
func (s *search) round(rate float64) {
	// 1. Measure the suspects, likeliest first: that is where the gain is made.
	s.measureInferred()
	for t := range s.suspects() {
		s.measureIfItGains(t)
	}
	// 2. Split checks, smallest first, to narrow down where the errors are.
	for c := range s.changedChecks() {
		s.splitIfFair(c)
	}
	// 3. Open new checks on the twins that are most in doubt.
	for range s.checksDue(rate) {
		if !s.openCheck() {
			break
		}
	}
}
