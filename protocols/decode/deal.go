package decode

// A dealer plans the passes after the first.
//
// When all blocks are even, the guess can still be wrong in two ways. Two wrong
// bits may lie in one atom: a stretch of bits that share their block in every
// pass. Or several such pairs, which a pass did separate, may hide each other
// in its blocks. A new pass cuts each atom into pieces and deals them to
// different blocks, or leaves them out.
type dealer struct {
	atoms, pieces []atom
	// hidden is the expected number of sets of pairs that hide each other.
	hidden float32
	deck   []int32 // the hands; the last is the bits left out
	hands  []hand
}

type atom struct {
	lo, hi int32
	odds   float32 // summed over its bits
	hand   int32   // of a piece
}

type hand struct {
	size int32
	mass float32
}

var (
	// laterMass is the number of wrong bits to expect in a block of a later pass.
	laterMass   float32 = 1.3
	hiddenScale float32 = 1
)

func (d *dealer) reset(n int) {
	d.pieces, d.hidden = append(d.pieces[:0], atom{hi: int32(n)}), 0
}

// account adds the pairs that may hide in the newest pass, whose blocks start at first.
func (c *cascade) account(first int) {
	newest := int32(len(c.passes) - 1)
	if newest == 0 {
		return
	}
	var doubles float32
	for _, b := range c.blocks[first:] {
		if b.pass == newest {
			doubles += float32(b.mass * tanh(b.mass) / 2)
		}
	}
	// The other ends of two pairs must meet too, unless both were left out.
	hands := float32(len(c.hands))
	c.hidden = c.hidden/hands + hiddenScale*doubles/(hands-1)
}

// nextPass adds a pass, unless its checks would cost more than they save.
func (c *cascade) nextPass(stake float64) bool {
	wrong, caught := c.findAtoms()
	// One check catches half of the hidden sets, which have four bits or more.
	if float64(caught+c.hidden)*2*stake < 1 {
		return false
	}
	c.deal(max(2, int((wrong+float32(2*c.hidden))/laterMass)))

	p := c.addPass()
	at := int32(0)
	for i := range c.hands {
		h := &c.hands[i]
		size := h.size
		c.deck[i], h.size = 0, at // From here on, a hand's block and its next place in order.
		if i < len(c.hands)-1 && size > 0 {
			mass := h.mass + c.hidden/float32(len(c.hands))
			c.deck[i] = c.addBlock(block{bits: p.order[at : at+size], mass: mass, pass: int32(len(c.passes) - 1)})
		}
		at += size
	}
	for _, piece := range c.pieces {
		id, at := c.deck[piece.hand], c.hands[piece.hand].size
		for i := piece.lo; i < piece.hi; i++ {
			p.order[at], p.blockOf[i] = i, id
			at++
		}
		c.hands[piece.hand].size = at
	}
	return true
}

// findAtoms divides the pieces of the last pass where the first pass has been
// cut since. It returns the expected number of wrong bits that share an atom,
// and of pairs of them that halving each atom would separate.
func (c *cascade) findAtoms() (wrong, caught float32) {
	c.atoms = c.atoms[:0]
	blockOf, odds := c.passes[0].blockOf, c.odds
	for _, piece := range c.pieces {
		for lo := piece.lo; lo < piece.hi; {
			hi, sum := lo+1, odds[lo]
			for ; hi < piece.hi && blockOf[hi] == blockOf[lo]; hi++ {
				sum += odds[hi]
			}
			c.atoms = append(c.atoms, atom{lo: lo, hi: hi, odds: sum})
			if size := float32(hi - lo); size > 1 {
				others := tanh(sum * (size - 1) / size)
				wrong += float32(sum * others)
				caught += float32(sum*others) * size / (size - 1) / 4
			}
			lo = hi
		}
	}
	return wrong, caught
}

// deal cuts the atoms into pieces, and gives those of each atom to different hands at random.
func (c *cascade) deal(hands int) {
	c.deck, c.hands = resized(c.deck, hands), resized(c.hands, hands)
	clear(c.hands)
	for i := range c.deck {
		c.deck[i] = int32(i)
	}
	c.pieces = c.pieces[:0]
	deck := c.deck
	for _, a := range c.atoms {
		size := a.hi - a.lo
		count := min(size, int32(hands))
		lo, share := a.lo, a.odds/float32(count)
		mass := float32(share * tanh(a.odds-share))
		for k := range count {
			pick := k + int32(c.coins.Uint64()>>32*uint64(int32(hands)-k)>>32)
			deck[k], deck[pick] = deck[pick], deck[k]
			hi := a.lo + size*(k+1)/count
			c.pieces = append(c.pieces, atom{lo: lo, hi: hi, hand: deck[k]})
			h := &c.hands[deck[k]]
			h.size, h.mass = h.size+hi-lo, h.mass+mass
			lo = hi
		}
	}
}
