package protocols

import (
	"math"

	"example.com/ebit/protocols/bell"
)

// pump is entanglement pumping (Dür et al., quant-ph/9808065): a stored pair
// goes through rounds of DEJMPS, each against a fresh pair, and is dropped at the
// first odd outcome. Each side needs two qubits, but the fidelity stops short of 1.
//
// A fresh pair is made when its round begins, so only the stored pair suffers
// memory noise, and one that is dropped uses no more of them.
type pump struct {
	rounds  int
	noise   Noise
	unequal bool
	// cost is the mean number of pairs that a stored pair uses up, itself included.
	cost       float64
	prediction Prediction
}

func newPump(v values, in Input) (Stage, error) {
	p := pump{rounds: v.integer(roundsOption.Name), noise: in.Noise, unequal: in.unequal(), cost: 1}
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
func (p pump) leaders(pairs int) int {
	return max(0, min(int(float64(pairs)/p.cost+0.5), pairs-p.rounds))
}

// Run pumps in batches. The fresh pairs that one batch leaves serve the next.
func (p pump) Run(t *Trial, fresh Register) (Register, error) {
	lab := t.Lab
	done, toStore := lab.Cut(fresh, lab.Len(fresh)), fresh
	if p.unequal {
		fresh = lab.Cut(toStore, p.leaders(lab.Len(toStore)))
		defer lab.Discard(toStore)
	}
	defer lab.Discard(fresh)
	for {
		size := min(p.batch(lab.Len(fresh)), lab.Len(toStore))
		if size == 0 {
			return done, nil
		}
		stored := cutLast(lab, toStore, size)
		if err := p.purify(t, stored, fresh); err != nil {
			return done, err
		}
		lab.Join(done, stored)
	}
}

// batch returns how many pairs to store at once, so that the supply of fresh
// ones is all but sure to last.
func (p pump) batch(supply int) int {
	mean, most := p.cost, p.rounds+1
	if p.unequal { // the stored pairs have a supply of their own
		mean, most = mean-1, most-1
	}
	if most == 0 {
		return math.MaxInt
	}
	// One pair's demand has a standard deviation below rounds/2. This is four of the batch's.
	margin := float64(2 * float64(p.rounds) * math.Sqrt(float64(supply)/mean))
	return max(supply/most, int((float64(supply)-margin)/mean))
}

// purify takes the stored pairs through all the rounds.
func (p pump) purify(t *Trial, stored, fresh Register) error {
	lab, hardware := t.Lab, t.hardware(p.noise)
	for round := range p.rounds {
		served := min(lab.Len(stored), lab.Len(fresh))
		lab.Discard(lab.Cut(stored, served))
		targets := cutLast(lab, fresh, served)
		lab.Rotate(stored, bell.SwapYZ)
		lab.Rotate(targets, bell.SwapYZ)
		if err := t.keepEven(hardware, stored, targets, round); err != nil {
			return err
		}
	}
	return nil
}

// cutLast moves the last n pairs of r to a new register.
func cutLast(lab Lab, r Register, n int) Register { return lab.Cut(r, lab.Len(r)-n) }
