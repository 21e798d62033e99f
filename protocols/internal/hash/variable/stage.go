package variable

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/internal/budget"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/internal/option"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/plaintext"
)

// The values that leave the size of a block to the stage, and hold it to the failure budget.
const (
	fitted   = "fit"
	byBudget = "budget"
)

// Options returns those of [New].
func Options() []option.Option {
	block := option.Integer("block", 0, 2, MaxBlock).Or(fitted)
	block.Default = fitted
	const allowed = "a chance from 1e-30 to 0.1 that each output may be wrong"
	each := option.Option{Name: "error", Default: byBudget, Values: allowed, Canonical: func(text string) (string, error) {
		p, err := plaintext.ParseChance(text)
		if err != nil || !(p >= 1e-30 && p <= 0.1) {
			return "", errors.New("give " + allowed)
		}
		return strconv.FormatFloat(p, 'g', -1, 64), nil
	}}.Or(byBudget)
	each.Values += " for pure pairs within --failure"
	return []option.Option{block, each}
}

// New prepares variable-length hashing.
func New(v option.Values, in contract.Input) (contract.Stage, error) {
	if v["error"] == byBudget {
		return newPure(v.Integer("block"), in), nil
	}
	perOutput, _ := strconv.ParseFloat(v["error"], 64) // Canonical has checked it
	return newBounded(v.Integer("block"), perOutput, in)
}

// pure is the stage that keeps to the failure budget.
type pure struct {
	*Hasher
	outlook contract.Outlook
}

func newPure(block int, in contract.Input) pure {
	p := pure{Hasher: NewHasher(in.State, block, in.MaxRounds, parity.NewHazard(in.Noise))}
	p.outlook.Prediction = stage.Prediction{Yield: formula.Breeding(in.State), Output: bell.State{I: 1}, Pure: true}
	p.outlook.Rounds = 1
	const limit = "The asymptotic yield is hashing's, which it does not approach, as its search cannot follow ever larger blocks."
	if in.Pairs == 0 {
		if !in.SignOnly {
			const many, failure = 1 << 16, 1e-3
			p.outlook.Notes = fmt.Sprintf("Variable-length hashing yields about %.3f from 2^16 pairs at a budget of %g. %s", p.Plan(many, failure).Outputs/many, failure, limit)
		}
		return p
	}
	pairs := math.Ceil(in.Pairs)
	if !in.Untrusted && !in.Correlated && p.vouches(&stage.Trial{Failure: in.Failure, Doubt: new(float64)}, pairs) {
		p.outlook.Shortfall, p.outlook.Notes = p.outlook.Yield-1, "The pairs are within the failure budget as they are, so they get no check."
		return p
	}
	l := p.Plan(int(pairs), in.Failure)
	p.outlook.Shortfall = p.outlook.Yield - l.Worth/pairs
	p.outlook.Notes = fmt.Sprintf("Variable-length hashing delivers nothing from %.0f such pairs within the failure budget.", pairs)
	if l.Blocks > 0 {
		p.outlook.Bytes = 20 + 1200/float64(l.Block) // every block has a register at first
		p.outlook.Notes = fmt.Sprintf("Variable-length hashing takes blocks of %d pairs, and at most %s. %s", l.Block, rounds(p.Rounds(l)), limit)
	}
	return p
}

func rounds(n int) string {
	if n == 1 {
		return "1 round"
	}
	return fmt.Sprintf("%d rounds", n)
}

func (p pure) Outlook() contract.Outlook { return p.outlook }

// vouches reports whether that many pairs are so surely free of errors that they need no check.
func (p pure) vouches(t *stage.Trial, pairs float64) bool {
	if t.Doubt == nil {
		return false
	}
	s, guess := p.state.Shift(p.state.Likeliest()), stage.Trial{Failure: t.Failure, Doubt: new(*t.Doubt)}
	budget.Doubt(&guess, float64(pairs*(s.X+s.Y+s.Z)))
	return budget.Vouched(&guess)
}

func (p pure) Run(t *stage.Trial, r stage.Register) (stage.Register, error) {
	if p.vouches(t, float64(t.Lab.Len(r))) {
		step.Shift(t.Lab, r, p.state.Likeliest())
		return r, nil
	}
	pairs := t.Lab.Len(r)
	r, err := p.Distil(t, r, t.Failure)
	if err == nil && t.Lab.Len(r) == 0 && p.Plan(pairs, t.Failure).Blocks > 0 {
		err = fmt.Errorf("every block was dropped, so %w", stage.ErrAborted)
	}
	return r, err
}

func (r *Rule) yield() float64 { return r.Outputs / float64(r.Block) }
