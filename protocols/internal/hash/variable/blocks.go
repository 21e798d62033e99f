package variable

import (
	"slices"

	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A family is blocks that follow one rule and have the same checks, so that one search serves them all.
type family struct {
	rule   *Rule
	checks checkMatrix
	// blocks holds those that are still open, in the order of the racks.
	blocks []openBlock
	racks  []rack
}

// An openBlock is one that has not yet been accepted or dropped.
type openBlock struct {
	problem
	group stage.Register // where its outputs go
}

// hash runs the families side by side, in one round of messages for each stop. It moves
// the outputs of each block to its group, and drops the blocks that stay open.
func hash(t *stage.Trial, families []*family) error {
	lab, s := t.Lab, newSearch(t.Coins)
	defer s.release()
	s.room.share(families)
	for round := 0; ; round++ {
		families = slices.DeleteFunc(families, func(f *family) bool {
			if round < len(f.rule.stops) {
				return len(f.blocks) == 0
			}
			for _, k := range f.racks {
				lab.Discard(k.r)
			}
			return true
		})
		if len(families) == 0 {
			return nil
		}
		pivots := step.CutLast(lab, families[0].racks[0].r, 0)
		for _, f := range families {
			f.gather(t, f.rule.stops[round].checks, &s.check, pivots)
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
func (f *family) gather(t *stage.Trial, checks int, c *rackCheck, pivots stage.Register) {
	for f.checks.len() < checks {
		f.checks.draw(t.Coins, &c.Check)
		c.spread(min(len(f.blocks), perRack(f.rule.Block)))
		for _, k := range f.racks {
			c.gather(t.Lab, k, pivots)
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
	before, blocks := len(f.blocks), f.blocks
	for i := range f.racks {
		k, place := &f.racks[i], 0
		for range k.blocks {
			b := &blocks[0]
			if blocks = blocks[1:]; !b.solved {
				place++
				continue
			}
			outputs := k.take(lab, place, f.rule.Block-f.checks.len())
			if b.errors.X.Len() > 0 {
				f.checks.follow(&b.errors)
				lab.Correct(outputs, b.errors.X, b.errors.Z)
			}
			lab.Join(b.group, outputs)
		}
	}
	f.blocks = slices.DeleteFunc(f.blocks, func(b openBlock) bool { return b.solved })
	f.racks = slices.DeleteFunc(f.racks, func(k rack) bool { return k.blocks == 0 })
	return before - len(f.blocks)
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
	step.Shift(lab, pairs, r.shift)
	families := make([]*family, 0, len(blocks))
	deal(lab, lab.Cut(pairs, 0), len(blocks), r.Block, func(block stage.Register) {
		f := &family{rule: r, blocks: blocks[len(families):][:1]}
		f.blocks[0].group, families = pairs, append(families, f)
		f.add(lab, block)
	})
	return pairs, hash(t, families)
}
