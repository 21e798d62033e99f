package variable

import (
	"slices"

	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A family is blocks that follow one rule and have the same checks, so that one search serves them all.
type family struct {
	rule   *Rule
	checks checkMatrix
	blocks []openBlock
}

func newFamily(r *Rule, blocks []openBlock) *family {
	most := 0
	if len(r.stops) > 0 {
		most = r.stops[len(r.stops)-1].checks
	}
	return &family{r, newCheckMatrix(r.Block, most), blocks}
}

// An openBlock is one that has not yet been accepted or dropped.
type openBlock struct {
	problem
	// r holds its pairs, and group is where its outputs go.
	r, group stage.Register
}

// hash runs the families side by side, in one round of messages for each stop. It moves
// the outputs of each block to its group, and drops the blocks that stay open.
func hash(t *stage.Trial, families []*family) error {
	lab, s := t.Lab, newSearch(t.Coins)
	defer s.release()
	g := new(parity.Gatherer)
	for round := 0; ; round++ {
		families = slices.DeleteFunc(families, func(f *family) bool {
			if round < len(f.rule.stops) {
				return len(f.blocks) == 0
			}
			for _, b := range f.blocks {
				lab.Discard(b.r)
			}
			return true
		})
		if len(families) == 0 {
			return nil
		}
		pivots := step.CutLast(lab, families[0].blocks[0].r, 0)
		for _, f := range families {
			f.gather(t, f.rule.stops[round].checks, g, pivots)
		}
		outcomes, err := lab.BPM(pivots)
		if err != nil {
			return err
		}
		next, open, accepted := 0, 0, 0
		for _, f := range families {
			next = f.record(round, outcomes, next)
			s.solve(f, f.rule.stops[round])
			accepted += f.deliver(lab)
			open += len(f.blocks)
		}
		t.Sayf("BPM of %d random parities: likely errors explain %d blocks, and %d are still open", outcomes.Len(), accepted, open)
	}
}

// gather draws checks until there are that many, applies their gates to every block, and moves their pivots to the end of pivots.
func (f *family) gather(t *stage.Trial, checks int, g *parity.Gatherer, pivots stage.Register) {
	for c := (parity.Check{}); f.checks.len() < checks; {
		f.checks.draw(t.Coins, &c)
		g.Take(&c)
		for i := range f.blocks {
			g.Gather(t.Lab, f.blocks[i].r, pivots)
		}
	}
}

// record takes the outcomes of a round's checks, from the position next on, and returns the position after them.
func (f *family) record(round int, outcomes bitvec.Vector, next int) int {
	check := 0
	if round > 0 {
		check = f.rule.stops[round-1].checks
	}
	for words := outcomes.Words(); check < f.rule.stops[round].checks; check++ {
		for i := range f.blocks {
			odd := words[next/64] >> (next % 64) & 1
			f.blocks[i].outcomes = f.blocks[i].outcomes.xor(unit(check).times(odd))
			next++
		}
	}
	return next
}

// deliver corrects the blocks that are solved, moves them to their groups, and counts them.
func (f *family) deliver(lab stage.Lab) int {
	before := len(f.blocks)
	f.blocks = slices.DeleteFunc(f.blocks, func(b openBlock) bool {
		if !b.solved {
			return false
		}
		if b.errors.X.Len() > 0 {
			f.checks.follow(&b.errors)
			lab.Correct(b.r, b.errors.X, b.errors.Z)
		}
		lab.Join(b.group, b.r)
		return true
	})
	return before - len(f.blocks)
}

// deal shares out the pairs of r among the blocks in turn, as one deals cards, and shifts them for the rule.
func (r *Rule) deal(lab stage.Lab, pairs stage.Register, blocks []openBlock) {
	if len(blocks) == 1 {
		blocks[0].r = pairs
		step.Shift(lab, pairs, r.shift)
		return
	}
	half := len(blocks) / 2
	turn, mask := bitvec.Ones(half), bitvec.New(len(blocks)*r.Block)
	turn.Resize(len(blocks))
	for mask.Resize(0); mask.Len() < len(blocks)*r.Block; {
		mask.Append(turn)
	}
	r.deal(lab, lab.Take(pairs, mask), blocks[:half])
	r.deal(lab, pairs, blocks[half:])
}

// Run divides the pairs into blocks, whose first pairs are those at the front,
// and discards those that fill no block. It returns the outputs. Each block gets
// checks of its own, so blocks of independent pairs fare independently.
func (r *Rule) Run(t *stage.Trial, pairs stage.Register) (stage.Register, error) {
	lab := t.Lab
	blocks := make([]openBlock, lab.Len(pairs)/r.Block)
	if lab.Discard(lab.Cut(pairs, len(blocks)*r.Block)); len(blocks) == 0 {
		return pairs, nil
	}
	r.deal(lab, lab.Cut(pairs, 0), blocks)
	families := make([]*family, len(blocks))
	for i := range blocks {
		blocks[i].group = pairs
		families[i] = newFamily(r, blocks[i:i+1])
	}
	return pairs, hash(t, families)
}
