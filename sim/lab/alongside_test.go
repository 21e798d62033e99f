package lab_test

import (
	"io"
	"math"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/sim/lab"
	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// Three jobs take 2, 9 and 5 rounds beside pairs that do nothing. The lab must count 9 after the one
// before, and every pair must have waited for all 10. The four counts of faults are each within 5
// standard deviations, a false-alarm rate of 1e-5 in all, and one round more or less is 7 or more.
func TestJobsAlongsideShareTheirRoundsAndTheirWait(t *testing.T) {
	const n, memory, rounds = 1 << 15, 0.01, 10
	for _, recorded := range []bool{false, true} {
		for judged := range 4 {
			var inner lab.Lab = new(lab.Frame)
			if recorded {
				inner, _ = lab.NewRecorder(inner, io.Discard, lab.RecorderOptions{})
			}
			l, err := lab.WithNoise(inner, protocols.Noise{Memory: memory}, noise.NewStream(uint64(judged)))
			if err != nil {
				t.Fatal(err)
			}
			guard := stage.Forward(l, stage.ForwardOptions{})
			parts := []protocols.Register{l.Load(bitvec.New(4*n), bitvec.New(4*n))}
			for i := 3; i > 0; i-- {
				parts = append(parts, l.Cut(parts[0], i*n))
			}
			ask := func(r protocols.Register, times int) (err error) {
				for ; times > 0 && err == nil; times-- {
					_, err = guard.AEM(r, protocols.Checks{Sparse: []protocols.SparseCheck{{X: []int32{0}}}})
				}
				return err
			}
			_ = ask(parts[0], 1) // Deliver reports any error
			ran, err := guard.Alongside(parts[:3], func(i int) error { return ask(parts[i], []int{2, 9, 5}[i]) })
			verdict, _ := l.Deliver(parts[judged])
			bad := 0.75 * (1 - math.Pow(1-4*memory/3, 2*rounds))
			if got := float64(n - verdict.Output[bell.I]); !ran || err != nil || verdict.Rounds != rounds || verdict.AEM != 17 ||
				math.Abs(got-n*bad) > 5*math.Sqrt(n*bad*(1-bad)) {
				t.Errorf("part %d: %+v with the error %v, where %.0f pairs should be bad", judged, verdict, err, n*bad)
			}
		}
	}
}

func TestAlongsideDeclinesWhereRoundsCannotBeSetBack(t *testing.T) {
	for name, c := range map[string]struct {
		noise   protocols.Noise
		options stage.ForwardOptions
	}{
		"a link": {noise: protocols.Noise{PairRate: 100, T2: 1}},
		"a cap":  {protocols.Noise{Memory: 0.01}, stage.ForwardOptions{MaxRounds: 10}},
	} {
		l, err := lab.WithNoise(new(lab.Frame), c.noise, noise.NewStream(1))
		if err != nil {
			t.Fatal(err)
		}
		guard := stage.Forward(l, c.options)
		if ran, err := guard.Alongside([]protocols.Register{l.Load(bitvec.New(2), bitvec.New(2))}, nil); ran || err != nil {
			t.Errorf("on %s: ran %t, with the error %v", name, ran, err)
		}
	}
}
