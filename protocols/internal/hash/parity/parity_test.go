package parity_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/budget"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/sim/lab"
)

// Twenty checks notice one error among a hundred pairs.
func Example() {
	errors, coins := parity.None(100), rand.NewPCG(1, 2)
	errors.Add(17, bell.Y)
	var l lab.Frame
	r := l.Load(errors.X, errors.Z)
	pivots := l.Cut(r, 100)
	for range budget.Needed(1e-6) {
		parity.Random(coins, l.Len(r)).Gather(&l, r, pivots)
	}
	outcomes, _ := l.BPM(pivots)
	fmt.Println(outcomes.Len(), "checks, all even:", outcomes.IsZero())
	// Output: 20 checks, all even: false
}

func TestFollowAgreesWithTheLab(t *testing.T) {
	coins := rand.New(rand.NewPCG(3, 4))
	var l lab.Frame
	for _, pairs := range []int{8, 64, 65, 66, 130} {
		errors := parity.None(pairs)
		for i := range pairs {
			errors.Add(i, bell.Label(coins.IntN(4)))
		}
		r := l.Load(errors.X, errors.Z)
		for i := range 8 {
			c, pivots := parity.Random(coins, pairs-i), l.Cut(r, pairs-i)
			if i%3 == 0 {
				c = parity.RandomX(coins, pairs-i)
			}
			c.Gather(&l, r, pivots)
			if outcome, err := l.BPM(pivots); err != nil || outcome.Bit(0) != errors.Follow(c) {
				t.Fatalf("%d pairs, check %d: the lab gives %v, %v", pairs, i, outcome, err)
			}
		}
		l.Correct(r, errors.X, errors.Z)
		if v, err := l.Deliver(r); err != nil || v.Failed() {
			t.Errorf("%d pairs: %+v, %v", pairs, v, err)
		}
	}
}

// Every error on three pairs meets two checks. The band of five standard deviations is
// passed once in 10⁴. Checks that do not turn their pivot are the planted fault.
func TestNoErrorPassesMoreOftenThanTheBound(t *testing.T) {
	const pairs, checks, trials = 3, 2, 1000
	coins := rand.NewPCG(5, 6)
	for _, planted := range []bool{false, true} {
		worst := 0.0
		for word := range 1 << (2 * pairs) {
			passed := 0.0
			for range trials {
				errors, odd := parity.None(pairs), false
				for i := range pairs {
					errors.Add(i, bell.Label(word>>(2*i)&3))
				}
				for i := range checks {
					c := parity.Random(coins, pairs-i)
					if planted {
						c.Turn = bell.Identity
					}
					odd = errors.Follow(c) || odd
				}
				if !odd && errors.X.Count()+errors.Z.Count() > 0 {
					passed++
				}
			}
			worst = max(worst, passed)
		}
		if most := float64(trials) / (1 << checks); worst > most+5*math.Sqrt(most*0.75) != planted {
			t.Errorf("planted fault %t: an error passes %v of %d times", planted, worst, trials)
		}
	}
}
