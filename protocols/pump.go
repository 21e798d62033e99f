package protocols

import "example.com/ebit/protocols/bell"

// pump is entanglement pumping (Dür et al., quant-ph/9808065): a stored pair
// goes through rounds of DEJMPS, each against a fresh pair, and is dropped at the
// first odd outcome. Each side needs two qubits, but the fidelity stops short of 1.
//
// A fresh pair is made when its round begins, so only the stored pair suffers
// memory noise, and one that is dropped uses no more of them.
type pump struct {
	rounds int
	noise  Noise
	// cost is the mean number of pairs that a stored pair uses up, itself included.
	cost       float64
	prediction Prediction
}

func newPump(v values, in Input) (Stage, error) {
	p := pump{rounds: v.integer(roundsOption.Name), noise: in.Noise, cost: 1}
	stored, alive := in.State, 1.0
	for range p.rounds {
		var success float64
		stored, success = in.Noise.round(stored.Rotate(bell.SwapYZ), in.partner().Rotate(bell.SwapYZ))
		p.cost += alive
		alive = float64(alive * success)
	}
	p.prediction = Prediction{Yield: alive / p.cost, Output: stored}
	return p, nil
}

func (p pump) Predict() Prediction { return p.prediction }

// leaders returns the number of pairs to store: as many as the rest can serve, on average.
func (p pump) leaders(pairs int) int { return int(float64(pairs)/p.cost + 0.5) }

func (p pump) Run(t *Trial, stored Register) (Register, error) {
	lab, hardware := t.Lab, t.hardware(p.noise)
	fresh := lab.Cut(stored, p.leaders(lab.Len(stored)))
	for i := range p.rounds {
		served := min(lab.Len(stored), lab.Len(fresh))
		lab.Discard(lab.Cut(stored, served))
		targets := lab.Cut(fresh, lab.Len(fresh)-served)
		lab.Rotate(stored, bell.SwapYZ)
		lab.Rotate(targets, bell.SwapYZ)
		if err := t.keepEven(hardware, stored, targets, i); err != nil {
			return stored, err
		}
	}
	lab.Discard(fresh)
	return stored, nil
}
