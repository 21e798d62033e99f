package circuit

import (
	"context"

	"example.com/ebit/protocols/internal/link"
)

// OnLink is [Circuit.Evaluate] where pairs take time to make. An attempt has its first
// pair from one source and the others from the rest, in place of the model's states. It
// also returns the circuit as a source, which has its rate, and can feed another.
//
// That source works its figures out when they are asked for. They are void once the context has ended.
func (c Circuit) OnLink(ctx context.Context, m Model, first, rest *link.Source) (Figures, *link.Source, error) {
	if m.First, m.Rest = first.State(), rest.State(); !rest.Decays() {
		f, err := c.Evaluate(ctx, m)
		return f, rest.Unrelated(c.attempt(f), f.Output), err
	}
	var held []int
	waiting, steps := c.Size().Memory-1, 0
	for _, op := range c {
		held = op.After(held)
		if steps += link.StepsOfACall + len(op.Slots)<<(2*len(held)); len(held) == 0 {
			return Figures{}, nil, op.errorf("this measures every pair that is held, so on a link the steps up to here only waste time: leave them out")
		}
	}
	first, rest = first.Feeding(waiting), rest.Feeding(waiting)
	f, err := c.follow(ctx, m, &timing{next: first, rest: rest})
	a := c.attempt(f)
	a.Held, a.Steps = waiting, steps
	a.At = func(s link.Fade) (t link.Transform) {
		at, timed := f, timing{next: first, rest: rest, fade: s}
		if s != (link.Fade{}) {
			at, _ = c.follow(ctx, m, &timed)
		}
		for label, w := range at.Output.Weights() {
			t.Weights[label] = w * at.Success
		}
		t.Lost = timed.lost
		return t
	}
	return f, rest.Repeat(a), err
}

func (c Circuit) attempt(f Figures) link.Attempt {
	return link.Attempt{Pairs: f.Spent, Rounds: f.Rounds, Success: f.Success, Outputs: c.Size().Outputs}
}

// A timing weighs an attempt by e^(−sT), where T is its time so far. Its methods take the
// weight of the attempts that go on, and return the new one.
type timing struct {
	next, rest *link.Source
	fade       link.Fade
	lost       float64
}

func (t *timing) load(j *joint, slot int, weight float64) float64 {
	pair := t.next.At(t.fade)
	j.held, j.chance = append(j.held, slot), t.next.Await(j.chance, t.fade)
	for i := range j.chance {
		j.chance[i] /= pair.Sum()
	}
	t.next = t.rest
	t.lost += float64(weight * pair.Lost)
	return weight * pair.Sum()
}

func (t *timing) round(weight float64) float64 {
	lost := float64(weight * t.rest.RoundLoss(t.fade))
	t.lost += lost
	return weight - lost
}
