package sim

import (
	"math"
	"math/big"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim/lab"
)

// A Tally holds exact sums over trials, so tallies add in any order to the same
// result. The zero value is the tally of no trial.
type Tally struct {
	Trials int64
	// Failures counts the trials in which any delivered pair was not Φ+.
	Failures                    int64
	Delivered, AEM, BPM, Rounds int64
	// Output counts the delivered pairs in each Bell state, by [bell.Label].
	Output [4]int64
	// NetSquared sums (delivered − AEM)² over the trials. Nil means zero. Tallies
	// share it, so it must not be changed.
	NetSquared *big.Int
}

// TallyOf returns the tally of one trial.
func TallyOf(v lab.Verdict) Tally {
	net := big.NewInt(v.Delivered - v.AEM)
	t := Tally{
		Trials: 1, Delivered: v.Delivered, AEM: v.AEM, BPM: v.BPM, Rounds: v.Rounds,
		Output: v.Output, NetSquared: net.Mul(net, net),
	}
	if v.Failed() {
		t.Failures = 1
	}
	return t
}

// Add returns the tally of the trials of both.
func (t Tally) Add(u Tally) Tally {
	t.Trials += u.Trials
	t.Failures += u.Failures
	t.Delivered += u.Delivered
	t.AEM += u.AEM
	t.BPM += u.BPM
	t.Rounds += u.Rounds
	for l := range t.Output {
		t.Output[l] += u.Output[l]
	}
	t.NetSquared = new(big.Int).Add(t.netSquared(), u.netSquared())
	return t
}

func (t Tally) netSquared() *big.Int {
	if t.NetSquared == nil {
		return new(big.Int)
	}
	return t.NetSquared
}

// Yield returns the mean yield of trials that had the given number of pairs.
func (t Tally) Yield(pairs int) Estimate {
	net := t.Delivered - t.AEM
	e := Estimate{Mean: t.mean(net) / float64(pairs)}
	if t.Trials > 1 {
		// N Σx² − (Σx)², in integers, since the two terms nearly cancel.
		spread := new(big.Int).Mul(big.NewInt(t.Trials), t.netSquared())
		sum := big.NewInt(net)
		scatter, _ := spread.Sub(spread, sum.Mul(sum, sum)).Float64()
		e.StdErr = math.Sqrt(max(scatter, 0)/float64(t.Trials-1)) / float64(t.Trials) / float64(pairs)
	}
	return e
}

func (t Tally) mean(sum int64) float64 { return float64(sum) / float64(max(t.Trials, 1)) }

func (t Tally) outputState() bell.State {
	var w [4]float64
	for l, count := range t.Output {
		w[l] = float64(count)
	}
	return bell.FromWeights(w)
}
