package variable

import (
	"math"
	"math/big"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
)

// accepted counts, in whole numbers, the strings of errors that cost at most limit.
func (r *Rule) accepted(limit cost) *big.Int {
	count, costs := new(big.Int), r.alphabet.costs
	choose := func(n, k int) *big.Int { return new(big.Int).Binomial(int64(n), int64(k)) }
	for i := 0; cost(i)*costs[0] <= limit; i++ {
		for j := 0; cost(i)*costs[0]+cost(j)*costs[1] <= limit; j++ {
			for k := 0; cost(i)*costs[0]+cost(j)*costs[1]+cost(k)*costs[2] <= limit; k++ {
				ways := choose(r.Block, i)
				count.Add(count, ways.Mul(ways, choose(r.Block-i, j)).Mul(ways, choose(r.Block-i-j, k)))
			}
		}
	}
	return count
}

// These are the blocks of docs/methods/interconnects.md: raw pairs, and those after two rounds of recurrence.
func TestErrorOfOneOutputInRationals(t *testing.T) {
	const target = 1e-12
	for _, c := range []struct {
		state bell.State
		block int
	}{
		{bell.Werner(0.9965), 100}, {bell.Werner(0.9875), 100}, {bell.Werner(0.9475), 100},
		{bell.State{I: 0.98815, X: 0.00553, Y: 0.00044, Z: 0.00588}, 98},
		{bell.State{I: 0.97095, X: 0.01294, Y: 0.00163, Z: 0.01448}, 98},
	} {
		r := ForError(c.state, stage.Noise{}, c.block, target, 0)
		one, clean := big.NewRat(1, 1), big.NewRat(1, 1)
		for range c.block {
			clean.Mul(clean, new(big.Rat).SetFloat64(c.state.I))
		}
		wrong, success, worst, before := new(big.Rat), new(big.Rat), 0.0, new(big.Int)
		for _, s := range r.stops {
			// A wrong string needs a block that has errors, and is still open.
			open := new(big.Rat).Sub(one, success)
			if success.Cmp(clean) < 0 {
				open.Sub(one, clean)
			}
			all := r.accepted(s.limit)
			risk := new(big.Rat).SetFrac(new(big.Int).Sub(all, before), new(big.Int).Lsh(big.NewInt(1), uint(s.checks)))
			wrong.Add(wrong, risk.Mul(risk, open))
			success.Add(success, new(big.Rat).SetFloat64(s.found))
			each, _ := new(big.Rat).Quo(wrong, success).Float64()
			worst, before = max(worst, each), all
		}
		if worst > target || worst < target/2 || math.Abs(worst/r.Error-1) > 1e-6 {
			t.Errorf("%+v: the bound is %g, and the rule says %g", c, worst, r.Error)
		}
	}
}
