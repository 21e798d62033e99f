package decode

import (
	"math"
	"math/rand/v2"

	"example.com/ebit/protocols"
	"example.com/ebit/tableau/bitvec"
)

// cascade learns a short string by Cascade (Brassard and Salvail, 1993). It
// keeps a guess. Each pass asks for the parities of disjoint blocks, and bisects
// those on which the guess has the wrong parity. A bit that is corrected makes
// blocks of other passes odd, and those are bisected in turn.
type cascade struct {
	*link
	r     protocols.Register
	coins rand.PCG

	guess bitvec.Vector
	// odds are each bit's prior odds of being 1, or 0 once it is known.
	odds   []float32
	passes []pass
	// blocks[0] stands for the bits that a pass leaves out.
	blocks []block
	// factors hold what each block's parity multiplies the odds of its bits by.
	factors []float32

	dealer
	searches
	checks []protocols.SparseCheck
}

// A pass is a partition into blocks, which gets finer as they are bisected.
type pass struct {
	order   []int32 // its bits, block by block
	blockOf []int32 // for each bit of the string
}

// A block is a set of bits whose parity is known.
type block struct {
	bits []int32
	// mass is the number of wrong bits to expect in it, were its parity unknown.
	mass float32
	pass int32
	odd  bool // the guess has an odd number of wrong bits in it
	busy bool // a search is in it
}

var (
	// firstBias is the most by which the chances of even and odd may differ for a block of the first pass.
	firstBias = 0.2
	maxPasses = 40
)

// learn returns the likely X errors of r, and whether they are certain. The
// result lasts until the next call.
func (c *cascade) learn(l *link, r protocols.Register, runs []run, stake float64) (x bitvec.Vector, sure bool) {
	c.link, c.r = l, r
	c.reset(runs)
	c.firstPass(runs)
	for first := 1; ; {
		c.askBlocks(first)
		c.settle()
		c.account(first)
		first = len(c.blocks)
		if c.err != nil || len(c.passes) == maxPasses || !c.nextPass(stake) {
			break
		}
	}
	for _, odds := range c.odds {
		if odds > 0 {
			return c.guess, false
		}
	}
	return c.guess, true
}

// leastOdds keeps the products of odds within the range of a float32.
const leastOdds = 1e-9

func (c *cascade) reset(runs []run) {
	c.odds = resized(c.odds, length(runs))
	rest := c.odds
	for _, r := range runs {
		odds := float32(max(r.p/(1-r.p), leastOdds))
		for i := range rest[:r.n] {
			rest[i] = odds
		}
		rest = rest[r.n:]
	}
	zero(&c.guess, len(c.odds))
	c.passes = c.passes[:0]
	c.blocks, c.factors = append(c.blocks[:0], block{}), append(c.factors[:0], 1)
	c.dealer.reset(len(c.odds))
}

// addPass returns a new pass with room for all bits and any contents.
func (c *cascade) addPass() *pass {
	if len(c.passes) == cap(c.passes) {
		c.passes = append(c.passes, pass{})
	} else {
		c.passes = c.passes[:len(c.passes)+1]
	}
	p := &c.passes[len(c.passes)-1]
	p.order, p.blockOf = resized(p.order, len(c.odds)), resized(p.blockOf, len(c.odds))
	return p
}

func (c *cascade) addBlock(b block) int32 {
	c.blocks, c.factors = append(c.blocks, b), append(c.factors, 1)
	return int32(len(c.blocks) - 1)
}

// firstPass cuts the string into blocks of nearly uniform parity. Their sizes
// are powers of two, so that each step of a bisection is exactly uniform.
func (c *cascade) firstPass(runs []run) {
	p := c.addPass()
	var bias, mass float64 = 1, 0
	lo, hi := 0, 0
	for _, r := range runs {
		odds, step := float64(c.odds[hi]), 1-float64(2*r.p)
		for end := hi + r.n; hi < end; {
			p.order[hi], p.blockOf[hi] = int32(hi), int32(len(c.blocks))
			hi++
			bias, mass = bias*step, mass+odds
			if size := hi - lo; size&(size-1) == 0 && bias <= firstBias {
				c.addBlock(block{bits: p.order[lo:hi], mass: float32(mass)})
				lo, bias, mass = hi, 1, 0
			}
		}
	}
	if lo == hi {
		return
	}
	// What is left over joins the last block, unless it is nearly a block itself.
	last := len(c.blocks) - 1
	if last == 0 || bias <= 2*firstBias || len(c.blocks[last].bits) == 1 {
		c.addBlock(block{bits: p.order[lo:hi], mass: float32(mass)})
		return
	}
	b := &c.blocks[last]
	b.bits, b.mass = p.order[lo-len(b.bits):hi], b.mass+float32(mass)
	for i := lo; i < hi; i++ {
		p.blockOf[i] = int32(last)
	}
}

// askBlocks asks for the parities of blocks[first:], and queues the odd ones.
func (c *cascade) askBlocks(first int) {
	c.checks = c.checks[:0]
	for _, b := range c.blocks[first:] {
		c.checks = append(c.checks, protocols.SparseCheck{X: b.bits})
	}
	outcomes := c.ask(c.r, protocols.Checks{Sparse: c.checks})
	c.waiting = c.waiting[:0]
	for i, check := range c.checks {
		id := int32(first + i)
		b := &c.blocks[id]
		b.odd = outcomes.Bit(i) != (first > 1 && c.guess.ParityAt(check.X))
		c.weigh(id)
		if b.odd {
			c.waiting = append(c.waiting, id)
		} else if len(b.bits) == 1 {
			c.odds[b.bits[0]] = 0
		}
	}
}

// weigh sets the factor of a block. In an even block, a bit is wrong only if an
// odd number of the others are, and the odds of that are tanh of their mass.
func (c *cascade) weigh(id int32) {
	b := &c.blocks[id]
	size := float32(len(b.bits))
	factor := max(tanh(b.mass*(size-1)/size), 1e-4)
	if b.odd {
		factor = 1 / factor
	}
	c.factors[id] = factor
}

// tanh is within 9% of the real one, and the same on every CPU.
func tanh(x float32) float32 {
	return x / float32(math.Sqrt(float64(1+float32(x*x))))
}
