package variable

import (
	"slices"

	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A rack is a register in which a few blocks of a family stand one after another. They share
// the calls to the lab and the registers of their pivots, and their masks are still short.
type rack struct {
	r      stage.Register
	blocks int
}

// perRack returns the most blocks of a size that share a rack.
func perRack(block int) int { return min(32, max(1, 640/block)) }

// deal shares out some pairs among blocks of a size in turn, as one deals cards, and hands over one block after another.
func deal(lab stage.Lab, pairs stage.Register, blocks, size int, hand func(block stage.Register)) {
	if blocks == 1 {
		hand(pairs)
		return
	}
	turn, mask := bitvec.Ones(blocks/2), bitvec.New(blocks*size)
	turn.Resize(blocks)
	for mask.Resize(0); mask.Len() < blocks*size; {
		mask.Append(turn)
	}
	deal(lab, lab.Take(pairs, mask), blocks/2, size, hand)
	deal(lab, pairs, blocks-blocks/2, size, hand)
}

// add puts the pairs of the family's next block in a rack.
func (f *family) add(lab stage.Lab, block stage.Register) {
	if last := len(f.racks) - 1; last >= 0 && f.racks[last].blocks < perRack(f.rule.Block) {
		lab.Join(f.racks[last].r, block)
		f.racks[last].blocks++
	} else {
		f.racks = append(f.racks, rack{block, 1})
	}
}

// A rackCheck is one check on each block of a rack.
type rackCheck struct {
	parity.Check
	words int      // of a mask
	masks []uint64 // X and Z for each block
	dense []stage.DenseCheck
	last  bitvec.Vector // the mask of the pivots
}

// spread lays out the check for racks of up to so many blocks.
func (c *rackCheck) spread(blocks int) {
	pairs := c.X.Len()
	c.words = blocks*pairs/64 + 2
	c.masks = slices.Grow(c.masks[:0], 2*blocks*c.words)[:2*blocks*c.words]
	clear(c.masks)
	for b, z := 0, c.Z.Words(); b < blocks; b++ {
		at, shift := 2*b*c.words+b*pairs/64, uint(b*pairs)%64
		for k, x := range c.X.Words() {
			c.masks[at+k], c.masks[at+k+1] = c.masks[at+k]|x<<shift, x>>1>>(63-shift)
			c.masks[at+k+c.words], c.masks[at+k+c.words+1] = c.masks[at+k+c.words]|z[k]<<shift, z[k]>>1>>(63-shift)
		}
	}
	c.dense = c.dense[:0]
}

// gather applies the check's gates to a rack, and moves the pivots to the end of pivots.
func (c *rackCheck) gather(lab stage.Lab, on rack, pivots stage.Register) {
	pairs := c.X.Len()
	if len(c.dense) != on.blocks {
		c.dense = slices.Grow(c.dense[:0], on.blocks)[:on.blocks]
		c.last.Resize(0)
		c.last.Resize(on.blocks * (pairs + 1))
		for b := range c.dense {
			c.dense[b].X = bitvec.FromWords(c.masks[2*b*c.words:], on.blocks*pairs)
			c.dense[b].Z = bitvec.FromWords(c.masks[(2*b+1)*c.words:], on.blocks*pairs)
			c.last.Flip(b*(pairs+1) + pairs)
		}
	}
	var onto stage.Register
	if on.blocks == 1 {
		onto = step.CutLast(lab, on.r, 1)
	} else {
		onto = lab.Take(on.r, c.last)
	}
	lab.Rotate(onto, c.Turn)
	lab.Couple(on.r, stage.Checks{Dense: c.dense}, onto)
	lab.Join(pivots, onto)
}

// take moves a block out of the rack.
func (k *rack) take(lab stage.Lab, block, pairs int) stage.Register {
	if k.blocks--; k.blocks == 0 {
		return k.r
	}
	mask := bitvec.New((k.blocks + 1) * pairs)
	for pair := range pairs {
		mask.Flip(block*pairs + pair)
	}
	return lab.Take(k.r, mask)
}
