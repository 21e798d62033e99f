package protocols

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

var roundsOption = autoOption("rounds", 1, 0, 30)

// recurrence matches the pairs up, measures the parity of each two by BPM, and
// keeps the other pair where it is even (Sec. VI). Its variants differ in the
// one-qubit gates that come before each round.
type recurrence struct {
	// rounds holds the relabellings of the controls and of the targets.
	rounds     [][2]relabelling
	noise      Noise
	prediction Prediction
}

// A relabelling is what Alice and Bob do to each pair before a round.
type relabelling struct {
	shift    bell.Label
	rotation bell.Rotation
	twirl    bool // a random cyclic rotation for each pair
}

// newRecurrence moves the largest weight to Φ+, and the smallest to the one
// error that the round cannot see.
func newRecurrence(v values, in Input) (Stage, error) {
	return iterate(v, in, func(s bell.State) relabelling {
		best := relabelling{shift: s.Likeliest()}
		s = s.Shift(best.shift)
		for _, r := range []bell.Rotation{bell.SwapYZ, bell.SwapXZ} {
			if beats(s.Rotate(best.rotation).Z, s.Rotate(r).Z) {
				best.rotation = r
			}
		}
		return best
	}), nil
}

// newDEJMPS rotates by √X on Alice's side and its inverse on Bob's (Deutsch et
// al., quant-ph/9604039).
func newDEJMPS(v values, in Input) (Stage, error) {
	return iterate(v, in, func(bell.State) relabelling { return relabelling{rotation: bell.SwapYZ} }), nil
}

// newBBPSSW twirls each pair to a Werner state (Bennett et al., quant-ph/9511027).
func newBBPSSW(v values, in Input) (Stage, error) {
	return iterate(v, in, func(bell.State) relabelling { return relabelling{twirl: true} }), nil
}

// iterate follows the state through the rounds, and lets choose relabel it before each.
func iterate(v values, in Input, choose func(bell.State) relabelling) recurrence {
	rec := recurrence{noise: in.Noise, prediction: Prediction{Yield: 1}}
	control, target := in.State, in.partner()
	for range v.integer(roundsOption.Name) {
		before := [2]relabelling{choose(control), choose(target)}
		rec.rounds = append(rec.rounds, before)
		var success float64
		control, success = in.Noise.round(before[0].predict(control), before[1].predict(target))
		target = control
		rec.prediction.Yield *= success / 2
	}
	rec.prediction.Output = control
	return rec
}

// round returns the state of the control after a bilateral CNOT and a round of
// messages, given that the BPM of the target is even, and the chance of that.
func (n Noise) round(control, target bell.State) (bell.State, float64) {
	var kept [4]float64
	misread := n.readoutScramble() / 2
	for c, pc := range control.Weights() {
		for t, pt := range target.Weights() {
			// The CNOT permutes the 16 labels, so scrambling may come before it.
			chance, seemsEven := mix(float64(pc*pt), 1.0/16, n.gateScramble()), 1-misread
			if bell.Label(c^t)&bell.X != 0 {
				seemsEven = misread
			}
			kept[bell.Label(c)^bell.Label(t)&bell.Z] += float64(chance * seemsEven)
		}
	}
	return n.waited(bell.FromWeights(kept)), kept[0] + kept[1] + kept[2] + kept[3]
}

func (rec recurrence) Predict() Prediction { return rec.prediction }

func (rec recurrence) leaders(pairs int) int {
	if len(rec.rounds) == 0 {
		return pairs
	}
	return pairs / 2
}

func (rec recurrence) Run(t *Trial, r Register) (Register, error) {
	lab, hardware := t.Lab, t.hardware(rec.noise)
	for i, before := range rec.rounds {
		half := lab.Len(r) / 2
		lab.Discard(lab.Cut(r, 2*half)) // the last of an odd number has no partner
		targets := lab.Cut(r, half)
		before[0].apply(t, r)
		before[1].apply(t, targets)
		if err := t.keepEven(hardware, r, targets, i); err != nil {
			return r, err
		}
	}
	return r, nil
}

// keepEven is a round of recurrence, numbered from 0. It leaves in r the pairs
// whose parity with their target is even.
func (t *Trial) keepEven(hardware Hardware, r, targets Register, round int) error {
	hardware.CX(r, targets)
	odd, err := hardware.BPM(targets)
	if err != nil {
		return err
	}
	t.Lab.Discard(t.Lab.Take(r, odd))
	hardware.Wait(r)
	if t.Watch != nil {
		t.sayf("round %d, BPM 1111: %d × [0^(4)] kept, %d × [1^(4)] discarded", round+1, t.Lab.Len(r), odd.Count())
	}
	return nil
}

func (l relabelling) predict(s bell.State) bell.State {
	if l.twirl && s != (bell.State{}) {
		return bell.Werner(s.I)
	}
	return s.Shift(l.shift).Rotate(l.rotation)
}

func (l relabelling) apply(t *Trial, r Register) {
	if l.twirl {
		twirl(t, r)
		return
	}
	shift(t.Lab, r, l.shift)
	t.Lab.Rotate(r, l.rotation)
}

// shift has Bob apply one Pauli gate to every pair of r.
func shift(lab Lab, r Register, by bell.Label) {
	var x, z bitvec.Vector
	if by&bell.X != 0 {
		x = bitvec.Ones(lab.Len(r))
	}
	if by&bell.Z != 0 {
		z = bitvec.Ones(lab.Len(r))
	}
	lab.Correct(r, x, z)
}

// twirl gives each pair one of the three cyclic rotations at random, which makes
// its three errors equally likely.
func twirl(t *Trial, r Register) {
	forward, backward := randomThirds(t.Coins, t.Lab.Len(r))
	rotateSome(t.Lab, r, forward, bell.CycleXYZ)
	rotateSome(t.Lab, r, backward, bell.CycleXZY)
}

// rotateSome rotates the pairs of r under the mask.
func rotateSome(lab Lab, r Register, mask bitvec.Vector, by bell.Rotation) {
	some := lab.Take(r, mask)
	lab.Rotate(some, by)
	lab.Put(r, mask, some)
}
