package decode_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/ebit/protocols/decode"
	"example.com/ebit/protocols/internal/breed/fewrounds"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// capped begins a trial that may take so many rounds.
func (b *bench) capped(x, z bitvec.Vector, seed uint64, failure float64, rounds int) (*stage.Trial, stage.Register) {
	t, r := b.start(x, z, seed, failure)
	t.RoundsLeft, t.MaxRounds = func() int { return rounds - b.rounds }, rounds
	return t, r
}

// With that much at penalty, a string is lost or wrong about once in a thousand, so
// that more than 3 of these 150 have a chance below 1e-4.
func TestFewRoundsLearnAnyPriors(t *testing.T) {
	var b bench
	d, coins, missed := decode.NewLDPC(), rand.New(rand.NewPCG(1, 2)), 0
	for _, n := range []int{0, 1, 2, 7, 63, 64, 65, 300, 1000, 5000} {
		for seed := range uint64(15) {
			each, rounds := mixedPriors(n, coins), []int{2, 3, 8}[seed%3]
			x, _ := sampleEach(each, coins)
			z := sample(t, n, 0.3, seed)
			trial, r := b.capped(x, z, seed, 1e-3, rounds)
			trial.Later.Pairs = 1 << 16
			learned, err := d.Learn(trial, r, stage.Prior{Each: each})
			if err != nil && !errors.Is(err, stage.ErrAborted) {
				t.Fatal(err)
			}
			if err != nil || !learned.Equal(x) {
				missed++
			}
			if nowX, nowZ := b.errors(t, r); b.rounds >= rounds || b.checks > n+64 || !nowX.Equal(x) || !nowZ.Equal(z) {
				t.Errorf("n = %d: %d checks in %d of %d rounds, or the pairs have changed", n, b.checks, b.rounds, rounds)
			}
		}
	}
	if missed > 3 {
		t.Errorf("%d strings are missed", missed)
	}
}

func TestFewRoundsRefuseBadPriors(t *testing.T) {
	var b bench
	for _, prior := range []stage.Prior{{All: -0.1}, {All: math.NaN()}, {All: 2}, {Each: make([]float32, 3)}, {Each: []float32{0, 1.5}}} {
		trial, r := b.capped(bitvec.New(2), bitvec.New(2), 1, 1e-3, 5)
		if _, err := decode.New().Learn(trial, r, prior); err == nil || errors.Is(err, stage.ErrAborted) {
			t.Errorf("%v: %v", prior, err)
		}
	}
}

// A prior that is far too low loses the string under a cap, and only costs checks without one.
func TestALostDecoderGivesUp(t *testing.T) {
	const n = 4000
	var b bench
	x := sample(t, n, 0.2, 1)
	trial, r := b.capped(x, bitvec.New(n), 1, 1e-3, 3)
	if _, err := decode.New().Learn(trial, r, stage.Prior{All: 0.02}); !errors.Is(err, stage.ErrAborted) {
		t.Errorf("under a cap: %v", err)
	}
	trial, r = b.start(x, bitvec.New(n), 1, 1e-3)
	if err := breed(decode.NewLDPC(), trial, r, stage.Prior{All: 0.02}); err != nil || !b.clean(t, r) {
		t.Errorf("with no cap: %v", err)
	}
}

// The priors swear that there is no error, so only the closing checks stand between one
// error and its delivery. A budget of 0.1 buys four, which it passes once in 16. The
// bounds are 5 standard deviations from that, and one check less is 9 beyond them.
func TestClosingChecksInTheLastRoundKeepTheBudget(t *testing.T) {
	const n, trials = 100, 4000
	var b bench
	d, delivered := decode.NewLDPC().(fewrounds.Finisher), 0
	certain := fewrounds.Layers{
		List:  []fewrounds.Layer{{Stretches: []fewrounds.Stretch{{N: n}}}, {Z: true, Stretches: []fewrounds.Stretch{{N: n}}}},
		Prior: func(int, bitvec.Vector) stage.Prior { return stage.Prior{} },
	}
	for seed := range uint64(trials) {
		errs := [2]bitvec.Vector{bitvec.New(n), bitvec.New(n)}
		errs[seed%2].Flip(int(seed / 2 % n))
		trial, r := b.capped(errs[0], errs[1], seed, 0.1, 1)
		trial.Doubt = nil // nothing vouches for the priors
		switch err := d.Finish(trial, r, certain); {
		case err == nil:
			delivered++
		case !errors.Is(err, stage.ErrAborted):
			t.Fatal(err)
		}
	}
	if delivered < 173 || delivered > 327 || b.rounds != 1 {
		t.Errorf("%d of %d are delivered with an error, in %d rounds", delivered, trials, b.rounds)
	}
}

// fewRounds learns and confirms strings, and returns the checks over the information, the mean rounds and the trials given up.
func fewRounds(tb testing.TB, n int, p float64, rounds, strings int) (efficiency, taken float64, lost int) {
	var b bench
	d, coins, each := decode.NewLDPC().(fewrounds.Finisher), rand.New(rand.NewPCG(3, 4)), slices.Repeat([]float32{float32(p)}, n)
	expected := fewrounds.Stretch{N: n}
	expected.Expect(1, p)
	layers := fewrounds.Layers{
		List:  []fewrounds.Layer{{Stretches: []fewrounds.Stretch{expected}}},
		Prior: func(int, bitvec.Vector) stage.Prior { return stage.Prior{All: p} },
	}
	var checks, information float64
	for seed := range uint64(strings) {
		x, bits := sampleEach(each, coins)
		trial, r := b.capped(x, bitvec.New(n), seed, 0x1p-20, rounds)
		if err := d.Finish(trial, r, layers); errors.Is(err, stage.ErrAborted) {
			lost++
		} else if err != nil || !b.clean(tb, r) {
			tb.Fatalf("errors are left: %v", err)
		}
		checks, information, taken = checks+float64(b.checks), information+bits, taken+float64(b.rounds)
	}
	return checks / information, taken / float64(strings), lost
}

func TestMoreRoundsWasteFewerChecks(t *testing.T) {
	for rounds, most := range map[int]float64{1: 1.21, 3: 1.13, 10: 1.09} {
		if f, _, lost := fewRounds(t, 1<<13, 0.1, rounds, 30); f > most || f < 1 || lost > 1 {
			t.Errorf("%d rounds: the efficiency is %.3f, and %d are lost", rounds, f, lost)
		}
	}
}

// BenchmarkFewRounds gives the efficiencies of docs/methods/decoder.md.
func BenchmarkFewRounds(b *testing.B) {
	for _, size := range []struct{ power, strings int }{{10, 512}, {13, 128}, {16, 16}} {
		for _, rounds := range []int{1, 3, 10} {
			for _, p := range []float64{0.01, 0.03, 0.1, 0.2, 0.3} {
				b.Run(fmt.Sprintf("n=2^%d/cap=%d/p=%v", size.power, rounds, p), func(b *testing.B) {
					for b.Loop() {
						f, taken, lost := fewRounds(b, 1<<size.power, p, rounds, size.strings)
						b.ReportMetric(f, "f")
						b.ReportMetric(taken, "rounds")
						b.ReportMetric(float64(lost), "lost")
					}
				})
			}
		}
	}
}
