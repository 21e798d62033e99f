package decode

import (
	"example.com/ebit/protocols/internal/breed/fewrounds"
	"example.com/ebit/protocols/internal/breed/ldpc"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

var _ cost.CappedDecoder = (*decoder)(nil)

// Halving and Cascade take up to four rounds for each unit of a string's weight, and
// the repair of a wrong bit about twenty. These leave room for unlucky trials.
const roundsPerWeight, roundsForRepairs = 4.6, 120

// With fewer rounds than these, Confirm does not begin to search for errors.
const roundsForOneRepair, roundsForNoisyPasses = 20, 100

// CapBinds implements [cost.CappedDecoder].
func (d *decoder) CapBinds(rounds int, weight float64) bool {
	return d.always || float64(rounds-roundsForRepairs) < float64(roundsPerWeight*weight)
}

// Learn implements [stage.Decoder].
func (d *decoder) Learn(t *stage.Trial, r stage.Register, prior stage.Prior) (bitvec.Vector, error) {
	rounds := cost.RoundsLeft(t) - t.Later.Rounds - 1 // the closing checks need one
	binds := d.CapBinds(rounds, t.Later.Weight)
	if !binds && t.RoundsLeft != nil {
		if err := d.classes.assign(prior, t.Lab.Len(r)); err != nil {
			return bitvec.Vector{}, err
		}
		information := 0.0
		for _, run := range d.classes.runs {
			information += float64(float64(run.n) * float64(ldpc.Entropy(float32(run.p))))
		}
		binds = d.CapBinds(rounds, t.Later.Weight+cost.Weight(information))
	}
	if binds {
		return d.few.Learn(t, r, prior, max(rounds, 1))
	}
	return d.interact(t, r, prior)
}

// Confirm implements [stage.Decoder]. With too few rounds for a repair, it asks once and gives up.
func (d *decoder) Confirm(t *stage.Trial, r stage.Register) error {
	if left := cost.RoundsLeft(t); left < roundsForOneRepair || left < roundsForNoisyPasses && !t.Noise.Perfect() {
		return d.few.Finish(t, r, fewrounds.Layers{})
	}
	return d.confirm(t, r)
}

// Finish implements [fewrounds.Finisher].
func (d *decoder) Finish(t *stage.Trial, r stage.Register, layers fewrounds.Layers) error {
	return d.few.Finish(t, r, layers)
}

// Fork implements [stage.Forker].
func (d *decoder) Fork(i int) stage.Decoder {
	for len(d.forks) <= i {
		d.forks = append(d.forks, &decoder{always: d.always, limits: limits{short: d.limits.short}})
	}
	return d.forks[i]
}
