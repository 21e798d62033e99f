package adaptive

import (
	"fmt"
	"math"
	"math/bits"

	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/stage"
)

// A cappedSchedule is the protocol's under a cap on rounds. The length of each chain
// is then fixed beforehand, and pairs that fill no block are discarded, since each
// of their parities would take a round.
type cappedSchedule struct {
	schedule cost.Schedule
	// steps[j] is the length of the chain at level j, and starts[j] the place in the
	// schedule of that level's first BPM. The phases start at starts[0].
	steps, starts [maxQ + 1]int
}

// scheduleFor returns the schedule in which chains take at most so many steps, and only
// those that pay on that many pairs, or all in the limit.
func (a adaptive) scheduleFor(steps int, pairs float64) *cappedSchedule {
	h := new(cappedSchedule)
	learn := func(share, entropy float64) {
		h.schedule.Steps = append(h.schedule.Steps, cost.Step{Bits: share, Information: float64(share * entropy)})
	}
	measure := func() { learn(0, 0) }

	learn(math.Ldexp(1, -a.q), contract.BinaryEntropy(a.odd[a.q]))
	for j := a.q; j > 0; j-- {
		h.starts[j] = len(h.schedule.Steps)
		measure()
		share, p := math.Ldexp(1-a.odd[j], -j), bothOdd(a.odd[j-1])
		for ; h.steps[j] < steps && (pairs == 0 || pays(j, share*pairs, p, cost.Overhead)); h.steps[j]++ {
			learn(share/2, contract.BinaryEntropy(differ(p)))
			measure()
			share, p = share/2*(1-differ(p)), bothOdd(p)
		}
		learn(share, contract.BinaryEntropy(p))
	}
	h.starts[0] = len(h.schedule.Steps)
	phases := max(0, a.state.Entropy()-contract.BinaryEntropy(a.odd[0]))
	for j := 1; j <= a.q; j++ {
		learn(math.Ldexp(1-a.odd[j], -j), phases)
	}
	learn(math.Ldexp(1, -a.q), phases)
	return h
}

// fitToCap keeps a to the cap, if it must, with the chains that should yield the most.
// It takes the yield in the limit for chains of each length.
func (a adaptive) fitToCap(in contract.Input, yield func(steps int) float64) adaptive {
	shortest := a.scheduleFor(0, in.Pairs)
	if a.outlook.Rounds = shortest.schedule.Rounds(); !in.CapBinds(a.scheduleFor(a.steps, in.Pairs).schedule) {
		return a
	}
	options := []*cappedSchedule{shortest}
	for steps := 1; steps <= a.steps; steps++ {
		h := a.scheduleFor(steps, in.Pairs)
		if rounds := h.schedule.Rounds(); rounds > in.Cap() || rounds == options[steps-1].schedule.Rounds() {
			break
		}
		options = append(options, h)
	}
	best := a
	for steps, h := range options {
		if in.Pairs == 0 && steps < len(options)-1 {
			continue // in the limit, every step pays
		}
		b := a
		b.outlook.Bytes = cost.Bytes
		b.capped, b.outlook.Yield, b.outlook.Rounds = h, yield(steps), h.schedule.Rounds()
		if b.outlook.Shortfall = in.Shortfall(h.schedule); in.Pairs > 0 {
			leftOver := (min(math.Ldexp(1, a.q), in.Pairs/2) - 1) / 2
			// Each level after the first has two short strings, which waste more than the decoder's
			// estimate. This fits q = 1 to 4 on 2^10 to 2^12 pairs, with rounds to spare.
			const perLevel = 14 // checks
			b.outlook.Shortfall += (max(0, leftOver*b.outlook.Yield) + float64(perLevel*(a.q-1))) / in.Pairs
		}
		if steps < a.steps {
			b.outlook.Notes = fmt.Sprintf("To take few rounds, the adaptive protocol runs with steps=%d.", steps)
		}
		if best.capped == nil || contract.Beats(b.outlook.Expected(), best.outlook.Expected()) {
			best = b
		}
	}
	return best
}

// finishSteps is the longest chain of a finish under a cap. Later steps gain under 1e-3 of a pair.
const finishSteps = 2

// Capped implements [Finish].
func (a adaptive) Capped(pairs float64) (Finish, cost.Schedule) {
	a.capped = a.scheduleFor(min(a.steps, finishSteps), pairs)
	return a, a.capped.schedule
}

// A cursor tells a trial's decoder where in the schedule it stands. It is nil, and
// does nothing, unless the stage keeps to a schedule.
type cursor struct {
	*cappedSchedule
	trial   *stage.Trial
	pairs   float64
	follows stage.Agenda // what comes after the stage
}

// start returns the cursor for a run on r, which it cuts to whole blocks.
func (a adaptive) start(t *stage.Trial, r stage.Register) *cursor {
	if a.capped == nil {
		return nil
	}
	n := t.Lab.Len(r)
	block := 1 << min(a.q, max(bits.Len(uint(n))-1, 0))
	t.Lab.Discard(t.Lab.Cut(r, n-n%block))
	return &cursor{a.capped, t, float64(n), t.Later}
}

func (c *cursor) stop() {
	if c != nil {
		c.trial.Later = c.follows
	}
}

// after says that the next string ends so many steps of a level, or of the phases for level 0.
func (c *cursor) after(level, steps int) {
	if c != nil {
		place := min(c.starts[level]+steps, len(c.schedule.Steps))
		c.trial.Later = cost.Before(c.schedule.From(place, c.pairs), c.follows)
	}
}
