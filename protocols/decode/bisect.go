package decode

import "example.com/ebit/protocols"

// searches are the bisections in progress. All take a step in each round.
type searches struct {
	running []int32 // blocks that are being bisected
	waiting []int32 // blocks that were odd when they came here
	cuts    []cut   // the checks of this round
	weights []float64
}

// A cut divides a block into its first bits, which are asked for, and the rest.
type cut struct {
	block int32
	size  int32
	share float32 // of the block's mass
}

var (
	// stagger is the number of rounds over which the searches of a later pass start.
	// Its wrong bits come in pairs, and the second of a pair is cheap to find once the first is known.
	stagger = 8.0
	// certain is the chance from which a suspect is corrected without a check.
	certain = 0.97
)

// settle bisects odd blocks until none is left.
func (c *cascade) settle() {
	pace := float64(len(c.waiting))
	if len(c.passes) > 1 {
		pace /= stagger
	}
	c.running = c.running[:0]
	for due := pace; c.err == nil && len(c.running)+len(c.waiting) > 0; {
		for len(c.waiting) > 0 && (due >= 1 || len(c.running) == 0) {
			last := len(c.waiting) - 1
			if c.start(c.waiting[last]) {
				due--
			}
			c.waiting = c.waiting[:last]
		}
		if c.step() {
			due = max(0, min(due, 1)) + pace
		}
	}
}

// start begins a search in a block, if it needs one.
func (c *cascade) start(id int32) bool {
	b := &c.blocks[id]
	if !b.odd || b.busy {
		return false
	}
	b.busy = true
	c.running = append(c.running, id)
	return true
}

// step advances every search, and reports whether that took a round.
func (c *cascade) step() bool {
	c.cuts = c.cuts[:0]
	for i := 0; i < len(c.running); i++ { // A search that ends may append another.
		id := c.running[i]
		if !c.blocks[id].odd || !c.plan(id) {
			c.blocks[id].busy = false
		}
	}
	c.running, c.checks = c.running[:0], c.checks[:0]
	cuts := c.cuts[:0]
	for _, cut := range c.cuts {
		b := &c.blocks[cut.block]
		b.busy = false
		if b.odd { // Another search may have mended it since.
			cuts = append(cuts, cut)
			c.checks = append(c.checks, protocols.SparseCheck{X: b.bits[:cut.size]})
		}
	}
	outcomes := c.ask(c.r, protocols.Checks{Sparse: c.checks})
	for i, cut := range cuts {
		c.divide(cut, outcomes.Bit(i))
	}
	return len(cuts) > 0
}

// plan chooses the cut of an odd block and returns true, or corrects its wrong
// bit if that takes no check.
func (c *cascade) plan(id int32) bool {
	b := &c.blocks[id]
	total, top := c.suspect(b)
	bits, weights := b.bits, c.weights
	switch {
	case len(bits) == 0:
		c.contradict()
		return false
	case len(bits) == 1:
		c.odds[bits[0]] = 0
		c.flip(bits[0])
		return false
	case weights[top] >= certain*total && c.mendsAll(bits[top]):
		c.flip(bits[top])
		return false
	}
	// Take the chief suspect if it is a large part, and then all that fit in half of the weight.
	if weights[top] > total/4 {
		bits[0], bits[top] = bits[top], bits[0]
		weights[0], weights[top] = weights[top], weights[0]
	}
	size, taken := 1, weights[0]
	for i := 1; i < len(bits) && size < len(bits)-1 && taken < 0.49*total; i++ {
		if w := weights[i]; taken+taken+w < total {
			bits[size], bits[i] = bits[i], bits[size]
			size, taken = size+1, taken+w
		}
	}
	if len(bits) > 32 && b.pass == 0 && weights[0] == weights[len(bits)-1] && len(c.passes) == 1 {
		size, taken = len(bits)/2, total/2
	}
	c.cuts = append(c.cuts, cut{id, int32(size), float32(taken / total)})
	return true
}

// suspect drops the known bits from b, and sets weights to the odds that each of
// the others is wrong, by what other blocks tell. It returns their sum and the
// place of the greatest.
func (c *cascade) suspect(b *block) (total float64, top int) {
	c.weights = resized(c.weights, len(b.bits))
	bits, weights, n := b.bits, c.weights, 0
	for _, i := range bits {
		if odds := c.odds[i]; odds > 0 {
			bits[n], weights[n] = i, float64(odds)
			n++
		}
	}
	bits, weights = bits[:n], weights[:n]
	b.bits = bits
	// The newest pass looks for two wrong bits that share all their older blocks.
	// Those blocks tell nothing about them but, in the first, how many partners there are.
	witnesses := c.passes
	if int(b.pass) == len(c.passes)-1 {
		witnesses = c.passes[:1]
	}
	for p := range witnesses {
		if p != int(b.pass) {
			blockOf, factors := witnesses[p].blockOf, c.factors
			for k, i := range bits {
				weights[k] *= float64(factors[blockOf[i]])
			}
		}
	}
	most := 0.0
	for k, w := range weights {
		total += w
		if w > most {
			most, top = w, k
		}
	}
	return total, top
}

// mendsAll reports whether bit i is in several blocks, all of them odd.
func (c *cascade) mendsAll(i int32) bool {
	odd := 0
	for p := range c.passes {
		if id := c.passes[p].blockOf[i]; c.blocks[id].odd {
			odd++
		} else if id != 0 {
			return false
		}
	}
	return odd > 1
}

// divide makes two blocks of an odd one, and goes on with the odd part.
func (c *cascade) divide(cut cut, outcome bool) {
	b := &c.blocks[cut.block]
	part := block{bits: b.bits[:cut.size], mass: b.mass * cut.share, pass: b.pass}
	part.odd = outcome != c.guess.ParityAt(part.bits)
	b.bits, b.mass, b.odd = b.bits[cut.size:], b.mass*(1-cut.share), !part.odd
	id := c.addBlock(part)
	blockOf := c.passes[part.pass].blockOf
	for _, i := range part.bits {
		blockOf[i] = id
	}
	for _, id := range [2]int32{id, cut.block} {
		c.weigh(id)
		if bits := c.blocks[id].bits; !c.start(id) && len(bits) == 1 {
			c.odds[bits[0]] = 0
		}
	}
}

// flip corrects bit i of the guess. Of the blocks that this makes odd, which may
// well hold the same wrong bit, the smallest is searched and the others wait.
func (c *cascade) flip(i int32) {
	c.guess.Flip(int(i))
	next := int32(0)
	for p := range c.passes {
		id := c.passes[p].blockOf[i]
		if id == 0 {
			continue
		}
		b := &c.blocks[id]
		b.odd, c.factors[id] = !b.odd, 1/c.factors[id]
		if !b.odd {
			continue
		}
		if next == 0 || len(b.bits) < len(c.blocks[next].bits) {
			next, id = id, next
		}
		if id != 0 {
			c.waiting = append(c.waiting, id)
		}
	}
	c.start(next)
}
