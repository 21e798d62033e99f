package protocols

import (
	"math/rand/v2"

	"example.com/ebit/protocols/internal/block"
	"example.com/ebit/tableau/bitvec"
)

// checked is what a circuit leaves of many blocks. Position i of each register
// and each vector belongs to block i.
type checked struct {
	kept     []Register      // one for each kept slot
	syndrome []bitvec.Vector // one for each check
}

// check deals the pairs of r into blocks and runs the circuit on all of them, in
// one round of messages. Slot 0 gets the pairs at the front. Those that fill no
// block are discarded.
func (t *Trial) check(hardware Hardware, c block.Circuit, r Register) (checked, error) {
	lab := t.Lab
	blocks := lab.Len(r) / c.Slots
	lab.Discard(lab.Cut(r, blocks*c.Slots))
	slots := make([]Register, c.Slots)
	for i := c.Slots - 1; i >= 0; i-- {
		slots[i] = cutLast(lab, r, blocks)
	}
	for _, g := range c.Gates {
		if g.IsCX() {
			hardware.CX(slots[g.Control], slots[g.Target])
		} else {
			lab.Rotate(slots[g.Target], g.Rotation)
		}
	}
	for _, slot := range c.Measured {
		lab.Join(r, slots[slot])
	}
	outcomes, err := hardware.BPM(r)
	if err != nil {
		return checked{}, err
	}
	b := checked{syndrome: make([]bitvec.Vector, len(c.Measured))}
	for i := range b.syndrome {
		b.syndrome[i].AppendRange(outcomes, i*blocks, (i+1)*blocks)
	}
	for _, slot := range c.Kept {
		b.kept = append(b.kept, slots[slot])
	}
	return b, nil
}

// len returns the number of blocks.
func (b checked) len(lab Lab) int { return lab.Len(b.kept[0]) }

// postselect discards the blocks in which any check was odd.
func (b *checked) postselect(lab Lab) {
	odd := bitvec.New(b.len(lab))
	for _, outcomes := range b.syndrome {
		odd.Or(outcomes)
	}
	for _, r := range b.kept {
		lab.Discard(lab.Take(r, odd))
	}
	b.syndrome = nil
}

// records holds what is known of each block, as a number.
type records []uint32

// records returns the syndrome of each block.
func (b checked) records(lab Lab) records {
	known := make(records, b.len(lab))
	for i, outcomes := range b.syndrome {
		known.add(i, outcomes)
	}
	return known
}

// add sets one bit of each record.
func (r records) add(bit int, values bitvec.Vector) {
	for i := range values.Indices() {
		r[i] |= 1 << bit
	}
}

// join returns the kept pairs in one register.
func (b checked) join(lab Lab) Register {
	for _, r := range b.kept[1:] {
		lab.Join(b.kept[0], r)
	}
	return b.kept[0]
}

// shuffle returns the kept pairs in one register, in which each position is as
// likely to hold one slot as another, and two given positions hold pairs of one
// block with a chance that falls as 1/blocks.
func (b checked) shuffle(t *Trial) Register {
	lab, all, blocks := t.Lab, b.kept[0], b.len(t.Lab)
	for _, r := range b.kept[1:] {
		turned := lab.Cut(r, rand.New(t.Coins).IntN(max(blocks, 1)))
		lab.Join(turned, r)
		lab.Put(all, randomSubset(t.Coins, lab.Len(all)+blocks, blocks), turned)
	}
	return all
}
