package variable

import (
	"math"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/budget"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
)

// A Hasher turns any number of pairs into pure ones, within a failure budget that
// holds for any errors. It is safe for concurrent use.
//
// A block that is sure enough to be delivered pays some 15 checks for that, and
// more the more blocks there are. So the blocks may take a higher risk instead,
// and share closing checks: random checks on the outputs of a group of blocks, which
// is dropped unless all are even. A block with the risk ρ under s closing checks
// adds ρ·2^−s to the chance of failure.
type Hasher struct {
	setting
	rules          contract.Memo[ruleKey, *Rule]
	layouts, plans contract.Memo[task, Layout]
}

type setting struct {
	state  bell.State
	block  int // or 0 for any
	rounds int
	hazard parity.Hazard
}

type ruleKey struct {
	block int
	risk  float64
	decoding
}

// A decoding says how far the search for the errors of a block may go.
type decoding struct {
	roundCap int // of a block, or 0 for none
	discount int // each four steps of it halve the penalty of an iteration
}

type task struct {
	pairs   int
	failure float64
}

var hashers contract.Memo[setting, *Hasher]

// NewHasher returns a hasher for pairs that are likely to be in a state. A block
// or a cap on the rounds of 0 leaves the choice to it.
func NewHasher(s bell.State, block, maxRounds int, hazard parity.Hazard) *Hasher {
	key := setting{s, block, maxRounds, hazard}
	return hashers.Get(key, func() *Hasher {
		h := &Hasher{setting: key}
		h.rules.Most, h.layouts.Most, h.plans.Most = 1024, 1024, 1024
		return h
	})
}

// rule rounds the risk down to two binary digits, so that few rules are needed.
func (h *Hasher) rule(block int, risk float64, m decoding) *Rule {
	fraction, exponent := math.Frexp(risk)
	risk = math.Ldexp(math.Floor(4*fraction), exponent-2)
	return h.rules.Get(ruleKey{block, risk, m}, func() *Rule {
		return design(h.state, block, goal{bound: risk, rounds: m.roundCap, penalty: math.Ldexp(iterationPenalty*float64(8-m.discount%4)/8, -m.discount/4)})
	})
}

// mostInFamily is the most blocks that have the same checks. The bound is a sum over
// the blocks, so they need not be independent.
const mostInFamily = 512

// Distil returns pairs of which any is not Φ+ with at most the chance failure.
func (h *Hasher) Distil(t *stage.Trial, r stage.Register, failure float64) (stage.Register, error) {
	lab := t.Lab
	l := h.Plan(lab.Len(r), failure)
	lab.Discard(lab.Cut(r, l.Blocks*l.Block+l.longer))
	groups := make([]stage.Register, l.groups)
	for i := range groups {
		groups[i] = step.CutLast(lab, r, 0)
	}
	var families []*family
	for first := 0; first < l.Blocks; {
		size, end := l.Block, l.Blocks
		if first < l.longer {
			size, end = size+1, l.longer
		}
		end = min(end, first+mostInFamily)
		f := &family{rule: h.rule(size, l.risk, l.decoding), blocks: make([]openBlock, end-first)}
		pairs := step.CutLast(lab, r, size*len(f.blocks))
		step.Shift(lab, pairs, f.rule.shift)
		deal(lab, pairs, len(f.blocks), size, func(block stage.Register) { f.add(lab, block) })
		for i := range f.blocks {
			f.blocks[i].group = groups[(first+i)*l.groups/l.Blocks]
		}
		families, first = append(families, f), end
	}
	if err := hash(t, families); err != nil {
		return r, err
	}
	return r, closeGroups(t, groups, l.closing, r)
}

// closeGroups measures closing checks on each group, in one round, and moves the groups in which all are even to r.
func closeGroups(t *stage.Trial, groups []stage.Register, checks int, r stage.Register) error {
	lab, pivots := t.Lab, step.CutLast(t.Lab, r, 0)
	var checked []stage.Register
	var closing []budget.Parities
	for _, g := range groups {
		if lab.Len(g) <= checks {
			lab.Discard(g)
			continue
		}
		checked, closing = append(checked, g), append(closing, budget.Gather(t, g, checks, pivots))
	}
	outcomes, err := lab.BPM(pivots)
	if err != nil {
		return err
	}
	even := 0
	for i, g := range checked {
		if closing[i].Passes(nil, outcomes) {
			lab.Join(r, g)
			even++
		} else {
			lab.Discard(g)
		}
	}
	if outcomes.Len() > 0 {
		t.Sayf("BPM of %d random parities on the outputs of each group of blocks: all even in %d of %d", checks, even, len(checked))
	}
	return nil
}
