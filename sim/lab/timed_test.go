package lab

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// Whatever a stage calls, mistakes too, the books have a time for each pair and change no outcome.
func TestClockFollowsAnyCalls(t *testing.T) {
	for seed := range uint64(1500) {
		rng, n := rand.New(rand.NewPCG(seed, 0)), 1+int(seed%150)
		x, z := bitvec.New(n), bitvec.New(n)
		for i := range n {
			x.Set(i, rng.IntN(2) == 0)
			z.Set(i, rng.IntN(2) == 0)
		}
		l, err := WithNoise(new(Frame), protocols.Noise{PairRate: 10, RoundTime: 0.01, T2: 1e30}, noise.NewStream(seed))
		if err != nil {
			t.Fatal(err)
		}
		clock := l.(*timed)
		got, gotErr := callAtRandom(l, seed, x, z, func(r protocols.Register) {
			if p := clock.at(r); clock.follows(r) && clock.Lab.(*Frame).err == nil && p.copies*len(clock.timesOf(p.series)) != l.Len(r) {
				t.Fatalf("seed %d: register %d has %d pairs, and the books %+v", seed, r, l.Len(r), p)
			}
		})
		want, wantErr := callAtRandom(new(Frame), seed, x, z, func(protocols.Register) {})
		if (gotErr == nil) != (wantErr == nil) || got.Output != want.Output || got.Costs != want.Costs || !(got.Seconds > 0) || math.IsInf(got.Seconds, 0) {
			t.Fatalf("seed %d: got %+v and %v, want %+v and %v", seed, got, gotErr, want, wantErr)
		}
	}
}

func callAtRandom(l Lab, seed uint64, x, z bitvec.Vector, check func(protocols.Register)) (Verdict, error) {
	rng, all := rand.New(rand.NewPCG(seed, 1)), []protocols.Register{l.Load(x, z)}
	mask := func(n, ones int) bitvec.Vector {
		v := bitvec.New(n)
		for _, i := range rand.New(rand.NewPCG(seed, uint64(n))).Perm(n)[:ones] {
			v.Set(i, true)
		}
		return v
	}
	careless := seed%5 == 0
	for range 60 {
		a, b := all[rng.IntN(len(all))], all[rng.IntN(len(all))]
		n, m := l.Len(a), l.Len(b)
		switch call := rng.IntN(16); {
		case (n == 0 || m == 0) && !careless:
		case call < 3:
			all = append(all, l.Cut(a, n/2))
		case call < 5:
			all = append(all, l.Take(a, mask(n, n/3)))
		case call == 5:
			l.Rotate(a, bell.Rotation(rng.IntN(6)))
		case call == 6 && rng.IntN(20) == 0:
			_, _ = l.AEM(a, protocols.Checks{Each: mask(n, n/2)})
		case a == b && !careless:
		case call == 7:
			l.Join(a, b)
		case call == 8:
			l.Put(a, mask(n+m, m), b)
		case call == 9:
			_, _ = l.BPM(a)
		case call == 10 && rng.IntN(3) == 0:
			l.Discard(a)
		case n == m || careless:
			l.CX(a, b)
		}
		for _, r := range all {
			if seed%2 == 0 {
				check(r)
			}
		}
	}
	for _, r := range all {
		if l.Len(r) > 0 {
			return l.Deliver(r)
		}
	}
	return l.Deliver(Nothing)
}
