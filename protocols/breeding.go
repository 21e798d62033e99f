package protocols

import (
	"math"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/tableau/bitvec"
)

// breeding learns every error by AEM and corrects it (Sec. III). It does so by
// partial breeding, which costs the same: first the X errors, then the Z errors
// given those.
type breeding struct {
	state      bell.State
	prediction Prediction
}

func newBreeding(_ values, in Input) (Stage, error) {
	s := in.State
	flipped := s.X + s.Y
	return breeding{s, pure(formula.Breeding(s), in,
		binaryEntropy(flipped),
		(1-flipped)*binaryEntropy(phaseChance(s, false)),
		flipped*binaryEntropy(phaseChance(s, true)),
	)}, nil
}

func (b breeding) Predict() Prediction { return b.prediction }

func (b breeding) Run(t *Trial, r Register) (Register, error) {
	if err := breed(t, r, b.state); err != nil {
		return r, err
	}
	return r, t.confirm(r)
}

// breed makes the pairs of r pure, but for the mistakes that Confirm finds.
func breed(t *Trial, r Register, s bell.State) error {
	flips, err := t.cancel(r, Prior{All: s.X + s.Y})
	if err != nil {
		return err
	}
	t.sayf("PB 01: %d of %d pairs had an X error", flips.Count(), flips.Len())

	t.Lab.Rotate(r, bell.SwapXZ)
	flipped := t.Lab.Take(r, flips)
	for i, group := range []Register{r, flipped} {
		phases, err := t.cancel(group, Prior{All: phaseChance(s, i == 1)})
		if err != nil {
			return err
		}
		t.sayf("PB 10 where 01 gave %d: %d of %d pairs had a Z error", i, phases.Count(), phases.Len())
	}
	t.Lab.Join(r, flipped)
	return nil
}

// cancel learns the X errors of r by partial breeding, and corrects them.
func (t *Trial) cancel(r Register, prior Prior) (bitvec.Vector, error) {
	x, err := t.Decoder.Learn(t, r, prior)
	if err == nil {
		t.Lab.Correct(r, x, bitvec.Vector{})
	}
	return x, err
}

// confirm is the last step of every stage that uses partial breeding.
func (t *Trial) confirm(r Register) error {
	if err := t.Decoder.Confirm(t, r); err != nil {
		return err
	}
	t.sayf("closing checks: %d pairs are Φ+, but for a chance of %g", t.Lab.Len(r), t.Failure)
	return nil
}

// pure returns the prediction of a stage that ends in pure pairs, and learns
// strings with the given information for each input pair on the way.
func pure(yield float64, in Input, information ...float64) Prediction {
	p := Prediction{Yield: yield, Output: bell.State{I: 1}, Pure: true}
	for _, bits := range information {
		p.demand += bits
	}
	if in.Pairs == 0 || in.Decoder == nil {
		return p
	}
	checks := 0.0
	for _, bits := range information {
		checks += in.Decoder.Overhead(bits * in.Pairs)
	}
	if checks > 0 && in.Failure > 0 {
		checks -= math.Log2(in.Failure)
	}
	p.shortfall = checks / in.Pairs
	return p
}

// phaseChance returns the chance of a Z error, given whether there is an X error.
func phaseChance(s bell.State, flipped bool) float64 {
	without, with := s.I, s.Z
	if flipped {
		without, with = s.X, s.Y
	}
	if without+with == 0 {
		return 0.5 // only a mistake of the decoder's leads here
	}
	return with / (without + with)
}

func binaryEntropy(p float64) float64 { return bell.Entropy(p, 1-p) }
