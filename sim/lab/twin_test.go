package lab_test

import (
	"math/rand/v2"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/tableau/bitvec"
)

// controlled runs a trial on an outsider's pairs, which are in a state of their own. It lets each "measure" act at random.
func controlled(t *testing.T, c sim.Config, truth bell.State, knowsMeasure bool) (*outsider, sim.Receipt) {
	t.Helper()
	rng := rand.New(rand.NewPCG(c.Seed, 9))
	x, z := bitvec.New(c.Pairs), bitvec.New(c.Pairs)
	for i := range c.Pairs {
		u := rng.Float64()
		x.Set(i, u < truth.X+truth.Y)
		z.Set(i, u >= truth.X && u < truth.X+truth.Y+truth.Z)
	}
	other := newOutsider(t, x, z)
	other.actsBack = func() bool { return rng.IntN(2) == 0 }
	peer := other.peer()
	peer.Measures = knowsMeasure
	receipt, err := mustPrepare(t, c).Control(t.Context(), peer)
	if err != nil {
		t.Fatal(err)
	}
	return other, receipt
}

func TestTwinsOfAnotherProgramEndPureUnderAnyPrior(t *testing.T) {
	for _, truth := range []bell.State{bell.Werner(0.85), bell.Werner(0.7), bell.Werner(0.99), {I: 0.8, Z: 0.2}, {X: 0.9, Y: 0.1}} {
		for seed := range uint64(3) {
			other, receipt := controlled(t, sim.Config{Protocol: "twin", State: bell.Werner(0.85), Pairs: 1500, Seed: seed, Failure: 1e-9}, truth, false)
			if v := other.verdict; v.Failed() || v.Delivered == 0 || v.KeptBPM != receipt.KeptBPM || v.Rounds != receipt.Rounds || v.AEM != receipt.AEM {
				t.Errorf("%v: the other program counts %+v, and the receipt is %+v", truth, v, receipt)
			}
		}
	}
}

func TestBestAsksForAMeasureOnlyWithLeave(t *testing.T) {
	for _, leave := range []bool{false, true} {
		other, _ := controlled(t, sim.Config{Protocol: "best", State: bell.Werner(0.8), Pairs: 1 << 12}, bell.Werner(0.8), leave)
		if v := other.verdict; v.Failed() || v.KeptBPM > 0 != leave {
			t.Errorf("with leave %t: %+v", leave, v)
		}
	}
}
