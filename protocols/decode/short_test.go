package decode_test

import (
	"math/rand/v2"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/decode"
	"example.com/ebit/tableau/bitvec"
)

// Over these strings the short decoder saves 1.5 checks on each, with a standard error of about 0.1. So a
// false alarm is far rarer than 1e-6. The decoder with that path switched off is the planted fault.
func TestTheShortDecoderSavesChecks(t *testing.T) {
	waste := func() (mean float64) {
		cases := []struct {
			n int
			p float64
		}{{20, 0.15}, {30, 0.3}, {45, 0.05}, {64, 0.1}, {129, 0.1}, {400, 0.1}}
		for _, c := range cases {
			costs := measureAlike(t, 1000, c.n, c.p)
			mean += (costs.checks - closingChecks - costs.information) / float64(len(cases))
		}
		return mean
	}
	with := waste()
	t.Setenv("EBIT_NO_SHORT_DECODER", "1")
	if without := waste(); with < 0 || with > without-0.75 {
		t.Errorf("a string wastes %.2f checks, and %.2f without the short decoder", with, without)
	}
}

// Hamming's checks leave no pair of ones unseen, so no string of up to three ones is mistaken.
func TestFewOnesAreAlwaysFound(t *testing.T) {
	const n, p = 40, 0.1
	var b bench
	d := decode.New()
	for i := range n {
		for j := range i + 1 {
			for k := range j + 1 {
				x := bitvec.New(n)
				x.Flip(i)
				x.Set(j, true)
				x.Set(k, true)
				trial, r := b.start(x, bitvec.New(n), uint64(i+j), 1e-3)
				if guess, err := d.Learn(trial, r, protocols.Prior{All: p}); err != nil || !guess.Equal(x) {
					t.Fatalf("%v is taken for %v, with the error %v", x, guess, err)
				}
			}
		}
	}
}

// Under noise, any outcomes must end a short string soon, and with no error.
func TestAShortStringEndsWhateverItHears(t *testing.T) {
	d := decode.New()
	for seed := range uint64(3000) {
		coins := rand.New(rand.NewPCG(seed, 0))
		n, rate := 1+coins.IntN(300), []float64{0.01, 0.1, 0.5, 1}[coins.IntN(4)]
		prior := protocols.Prior{All: coins.Float64() * min(0.2, 4/float64(n))}
		if seed%3 == 0 {
			prior.Each = make([]float32, n)
			for i := range prior.Each {
				prior.Each[i] = float32(prior.All) * coins.Float32() * coins.Float32()
			}
		}
		var b bench
		b.tamper = func(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
			outcomes, err := b.Frame.AEM(r, checks)
			outcomes.Xor(sample(t, outcomes.Len(), rate, seed<<32+uint64(b.rounds)))
			return outcomes, err
		}
		trial, r := b.start(sample(t, n, prior.All, seed), bitvec.New(n), seed, 1e-3)
		trial.Noise.Readout = 0.01
		if guess, err := d.Learn(trial, r, prior); err != nil || guess.Len() != n || b.Len(r) != n || b.checks > 3*n+100 {
			t.Fatalf("seed %d: %d checks on %d bits give %d bits and the error %v", seed, b.checks, n, guess.Len(), err)
		}
	}
}
