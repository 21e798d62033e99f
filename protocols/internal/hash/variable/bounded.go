package variable

import (
	"fmt"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/option"
	"example.com/ebit/protocols/stage"
)

// bounded is a stage that follows one rule, and so has a bound on the error of each output.
type bounded struct {
	*Rule
	outlook contract.Outlook
}

func (b bounded) Outlook() contract.Outlook { return b.outlook }

// RuleOptions are those of [NewFromRule].
var RuleOptions = []option.Option{{
	Name: "rule", Values: "its block, letters and stops, such as 16/I,X1500,Z1500,Y1500/6.0.1.1/11.1500.1.4",
	Canonical: func(text string) (string, error) {
		r, err := ParseRule(text)
		if err != nil {
			return "", err
		}
		return r.String(), nil
	},
}}

// NewFromRule prepares the stage that follows a given rule, whatever the input is.
func NewFromRule(v option.Values, in contract.Input) (contract.Stage, error) {
	r, err := ParseRule(v["rule"])
	if err != nil {
		return nil, err
	}
	return follow(r.On(in.State, in.Noise), in), nil
}

// newBounded prepares variable-length hashing whose outputs are each wrong with
// at most the given chance. A block of 0 takes the size with the highest yield.
func newBounded(block int, perOutput float64, in contract.Input) (contract.Stage, error) {
	trusting := func(noise stage.Noise) *Rule {
		return bestBlock(block, in, func(n int) *Rule { return ForError(in.State, noise, n, perOutput, in.MaxRounds) })
	}
	var r *Rule
	var changed string
	noiseless := !in.Noise.Perfect()
	if distrusts(in) { // The bound is then on the chance of a wrong block.
		r = bestBlock(block, in, func(n int) *Rule {
			return design(in.State, n, goal{bound: perOutput, rounds: in.MaxRounds, penalty: penaltyInOneBlock})
		})
		if usual := trusting(stage.Noise{}); contract.Beats(usual.yield(), r.yield()) {
			changed = fmt.Sprintf(" To be sure of that takes more checks: it yields %.4g, where the rule for trusted pairs yields %.4g. The stage hashing-rule keeps a rule as it is.", r.yield(), usual.yield())
		}
	} else if r = trusting(in.Noise); r.Outputs > 0 {
		noiseless = false
	} else if noiseless {
		r = trusting(stage.Noise{})
	}
	if r.Outputs == 0 {
		return nil, fmt.Errorf("no block of this size reaches an error of %g from these pairs: "+
			"put a stage before it, as in recurrence:rounds=2+, or give a larger block or error", perOutput)
	}
	b := follow(r, in)
	if b.outlook.Notes += changed; noiseless {
		b.outlook.Formula, b.outlook.Bound = stage.Noiseless, false
		b.outlook.Notes += " That leaves out the noise."
	}
	return b, nil
}

// distrusts reports whether the pairs may be other than independent and in the input's state.
func distrusts(in contract.Input) bool { return in.Untrusted || in.Correlated }

// bestBlock returns the rule for a block, or for 0 that of the size with the highest yield.
func bestBlock(block int, in contract.Input, rule func(block int) *Rule) *Rule {
	best := rule(max(block, sizes[0]))
	for i := 1; block == 0 && i < len(sizes) && (in.Pairs == 0 || float64(sizes[i]) <= in.Pairs); i++ {
		if other := rule(sizes[i]); contract.Beats(other.yield(), best.yield()) {
			best = other
		}
	}
	return best
}

// follow returns the stage of a rule that has its figures for the input.
func follow(r *Rule, in contract.Input) bounded {
	b := bounded{Rule: r}
	b.outlook.Correlated, b.outlook.Lanes = r.MostOutputs > 1, r.MostOutputs
	b.outlook.Rounds = r.Rounds()
	b.outlook.Prediction = stage.Prediction{
		Yield: r.yield(), Success: r.Success, Memory: r.Block, Bound: true,
		Output: bell.State{I: 1 - r.Error, X: r.Error / 3, Y: r.Error / 3, Z: r.Error / 3},
		Notes: fmt.Sprintf("Variable-length hashing makes up to %d pairs from a block of %d, in at most %s. Each is wrong with a chance of at most %.3g.",
			r.MostOutputs, r.Block, rounds(r.Rounds()), r.Error),
	}
	if r.Success > 0 {
		b.outlook.BlockFidelity = max(0, 1-r.wrong/r.Success)
	}
	b.outlook.Bytes = 250 + 800/float64(r.Block) // every block keeps its checks, and has a register for each
	if distrusts(in) {
		b.outlook.Notes += fmt.Sprintf(" That is for independent pairs in the given state. Whatever they are, a block on perfect hardware delivers a wrong pair with a chance of at most %.3g.", min(1, r.Risk))
	}
	return b
}
