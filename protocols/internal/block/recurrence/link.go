package recurrence

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/link"
	"example.com/ebit/protocols/stage"
)

// iterateOnLink is [iterate] where each round loads a control, and then a target for which
// that waits.
func iterateOnLink(rounds int, in contract.Input, choose func(bell.State) relabelling) recurrence {
	rec := recurrence{}
	rec.outlook.Yield, rec.outlook.Memory, rec.outlook.Rounds = 1, 1+rounds, rounds
	controls, targets := in.Sources()
	for range rounds {
		r := linkRound{noise: in.Noise, controls: controls.Feeding(1), targets: targets.Feeding(1)}
		var waited [4]float64
		for labels, w := range r.loaded(link.Fade{}) {
			waited[labels&3] += w
		}
		r.before = [2]relabelling{choose(bell.FromWeights(waited)), choose(targets.State())}
		rec.rounds = append(rec.rounds, r.before)
		success := r.at(link.Fade{}).Sum()
		controls = r.targets.Repeat(link.Attempt{Pairs: 2, Rounds: 1, Success: success, Outputs: 1, Held: 1, Steps: 8 * link.StepsOfACall, At: r.at})
		targets = controls
		rec.outlook.Yield *= success / 2
	}
	rec.outlook.SetSource(controls)
	return rec
}

// A linkRound is one attempt at a round.
type linkRound struct {
	noise             stage.Noise
	controls, targets *link.Source
	before            [2]relabelling
}

// loaded returns the weights of the two pairs when the target has come. Its label is the higher digit.
func (r linkRound) loaded(s link.Fade) []float64 {
	control := r.controls.At(s).Weights
	if r.targets.Decays() {
		return r.targets.Await(control[:], s)
	}
	both := make([]float64, 16) // as a product, the least weights keep their digits
	for labels := range both {
		both[labels] = control[labels&3] * r.targets.At(s).Weights[labels>>2]
	}
	return both
}

// at is [link.Attempt.At]. Given the label of the target, the two pairs are independent.
func (r linkRound) at(s link.Fade) (t link.Transform) {
	both, inTime := r.loaded(s), 1-r.targets.RoundLoss(s)
	for label := range bell.Label(4) {
		control := link.Transform{Weights: [4]float64(both[4*label:])}
		if control.Sum() == 0 {
			continue
		}
		kept, success := Round(r.noise, r.before[0].predict(bell.FromWeights(control.Weights)), r.before[1].predict(bell.State{I: 1}.Shift(label)))
		for l, w := range kept.Weights() {
			t.Weights[l] += float64(w * success * control.Sum() * inTime)
		}
	}
	t.Lost = r.targets.BlockLoss(2, s)
	return t
}
