package decode

import "example.com/ebit/protocols/internal/portable"

const (
	// mostHidden is the expected number of hidden pairs up to which [short] needs no second pass.
	// Bits of unlike priors bear fewer, as their searches find no partners.
	mostHidden, mostHiddenIfMixed = 3, 1.5
	// mostHiddenInNoise is lower yet, since outcomes go stale while the searches take their turns.
	mostHiddenInNoise = 0.8
	// densest is the prior above which blocks are too small to be worth a bisection.
	densest = 0.2
	// blockMass is the sum of odds in a block of unlike priors. Its parity is then nearly uniform.
	blockMass = 0.9
)

// A firstPass is the plan of [short] for a string: its blocks, each of nearly uniform parity.
type firstPass struct {
	bits, blocks int
	ranges       [mostBlocks]span
	widest       int // the length of a block, for the Hamming code
	// hidden is the expected number of pairs of wrong bits that the pass will miss.
	hidden float64
	// before[i] sums the odds of the bits before i. It is empty if they are all alike.
	before []float32
}

// A span is the bits from lo up to hi, which a bisection cuts at middle.
type span struct{ lo, middle, hi int }

// plan divides a string into blocks, and reports whether it has few enough ones for [short].
func (f *firstPass) plan(runs []run, n int) bool {
	if f.bits, f.hidden, f.before = n, 0, f.before[:0]; n > 64*mostShortWords {
		return false
	}
	switch len(runs) {
	case 0:
		f.blocks = 0
		return true
	case 1:
		return f.planAlike(runs[0].p) && f.hidden <= mostHidden
	}
	return f.planMixed(runs) && f.hidden <= mostHiddenIfMixed
}

// planAlike makes blocks of a power of two, so that each step of a bisection is exactly uniform.
func (f *firstPass) planAlike(p float64) bool {
	size := 1
	for bias := 1 - 2*p; bias > firstBias && size < f.bits; bias *= bias {
		size *= 2
	}
	// What is left over joins the last block, unless it is nearly a block itself.
	f.widest, f.blocks = size, max(1, int(float64(f.bits)/float64(size)+0.6))
	if f.blocks > mostBlocks || p > densest {
		return false
	}
	for i := range f.blocks {
		f.ranges[i] = span{lo: i * size, hi: (i + 1) * size}
	}
	f.ranges[f.blocks-1].hi = f.bits
	odds := float32(p / (1 - p))
	f.hidden = float64(f.blocks) * hiddenIn(odds*float32(f.bits)/float32(f.blocks), odds)
	return true
}

// planMixed makes blocks of about equal mass.
func (f *firstPass) planMixed(runs []run) bool {
	f.before = portable.Resized(f.before, f.bits+1)
	f.before[0] = 0
	var total float32
	rest := f.before[1:]
	for _, r := range runs {
		odds := float32(r.p / (1 - r.p))
		for i := range rest[:r.n] {
			total += odds
			rest[i] = total
		}
		rest = rest[r.n:]
	}
	f.blocks, f.widest = 0, 0
	for lo := 0; lo < f.bits; lo = f.ranges[f.blocks-1].hi {
		if f.blocks == mostBlocks {
			return false
		}
		left, hi := total-f.before[lo], f.bits
		if blocks := int(left/blockMass + 0.5); blocks > 1 {
			hi = f.reach(lo, f.bits, f.before[lo]+left/float32(blocks))
		}
		mass := f.before[hi] - f.before[lo]
		f.hidden += hiddenIn(mass, f.before[lo+1]-f.before[lo])
		f.ranges[f.blocks] = span{lo: lo, hi: hi}
		f.blocks, f.widest = f.blocks+1, max(f.widest, hi-lo)
	}
	return true
}

// hiddenIn returns the expected number of pairs of wrong bits that are left in a block, from
// the sum of the odds of its bits and the highest. Bisection parts about a quarter of the pairs.
func hiddenIn(mass, highest float32) float64 {
	return float64(0.375 * mass * tanh(max(mass-highest, leastOdds)))
}

// middle returns where to cut the bits from lo up to hi, which are at least two.
func (f *firstPass) middle(lo, hi int) int {
	if len(f.before) == 0 {
		return (lo + hi) / 2
	}
	return f.reach(lo, hi-1, (f.before[lo]+f.before[hi])/2)
}

// reach returns the place after lo, and at most last, before which the odds sum most nearly to a goal.
func (f *firstPass) reach(lo, last int, goal float32) int {
	at := lo + 1
	for at < last && f.before[at]+f.before[at+1] < goal+goal {
		at++
	}
	return at
}
