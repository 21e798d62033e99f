package variable

import (
	"math"
	"math/bits"

	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/hash/parity"
	"example.com/ebit/protocols/internal/portable"
)

// A Layout says how a [Hasher] goes about some pairs. It rests on estimates, of
// which a wrong one costs yield and never purity.
type Layout struct {
	// Blocks of Block pairs are made. With none, nothing can be delivered.
	Blocks, Block int
	// Outputs estimates the pairs that are delivered, and Worth what they are worth
	// beside pure ones, which is less if there is noise.
	Outputs, Worth float64

	longer          int     // blocks that have one pair more
	risk            float64 // of a block
	groups, closing int     // each group gets that many closing checks
	decoding
}

// Rounds returns the most rounds of messages that a layout takes.
func (h *Hasher) Rounds(l Layout) int {
	if l.Blocks == 0 {
		return 0
	}
	rounds := h.rule(l.Block, l.risk, l.decoding).Rounds()
	if l.longer > 0 {
		rounds = max(rounds, h.rule(l.Block+1, l.risk, l.decoding).Rounds())
	}
	return rounds + min(l.closing, 1)
}

// sizes are those of the blocks whose rules the estimates start from.
var sizes = []int{2, 4, 8, 12, 16, 22, 28, 36, 45, 54, 64, 76, 90, 108, 128, 152, 180, 215, 256, 320, 400, 512, 640, 800, MaxBlock}

// sampleMargin is the risk of those rules, as a number of checks.
const sampleMargin = 5

// Estimate returns about what that many pairs deliver, in pure pairs. It is quicker than [Hasher.Plan].
func (h *Hasher) Estimate(pairs int, failure float64) float64 { return h.usual(pairs, failure).Worth }

// Plan returns the layout that is expected to do best on that many pairs.
func (h *Hasher) Plan(pairs int, failure float64) Layout {
	return h.plans.Get(task{pairs, failure}, func() Layout { return h.plan(pairs, failure) })
}

func (h *Hasher) plan(pairs int, failure float64) Layout {
	l := h.usual(pairs, failure)
	if l.Blocks == 0 || l.Blocks > 3 || h.block > 0 || h.hazard != (parity.Hazard{}) {
		return l
	}
	// Pairs that are too many for one block and few for two would yield less than
	// fewer pairs do. They get as much more search as makes up for that.
	const slack, mostDiscount = 0.003, 24
	enough := 0.0
	for fewer := pairs - 1; 2*fewer > pairs; fewer -= 1 + fewer/16 {
		enough = max(enough, float64((h.Estimate(fewer, failure)/float64(fewer)-slack)*float64(pairs)))
	}
	for discount := 1; discount <= mostDiscount && contract.Beats(enough, l.Worth); discount++ {
		h.improve(&l, task{pairs, failure}, discount)
	}
	return l
}

// usual returns the best layout at the usual penalty of an iteration.
func (h *Hasher) usual(pairs int, failure float64) Layout {
	return h.layouts.Get(task{pairs, failure}, func() (l Layout) {
		if failure > 0 && contract.Beats(1, h.state.Entropy()) {
			h.improve(&l, task{pairs, failure}, 0)
		}
		return l
	})
}

// improve tries the numbers of rounds, with closing checks and without.
func (h *Hasher) improve(best *Layout, t task, discount int) {
	caps := []int{h.rounds}
	if h.hazard.Wait > 0 {
		for rounds := 1; rounds <= 8 && (h.rounds == 0 || rounds < h.rounds); rounds *= 2 {
			caps = append(caps, rounds)
		}
	}
	for _, rounds := range caps {
		h.trySizes(best, t, decoding{rounds, discount}, false)
		if rounds != 1 {
			h.trySizes(best, t, decoding{max(rounds-1, 0), discount}, true)
		}
	}
}

// trySizes tries each size of block, as far as the search can keep up with the errors.
func (h *Hasher) trySizes(best *Layout, t task, m decoding, withClosing bool) {
	last, peak := 0, 0.0
	for _, size := range sizes {
		l := Layout{decoding: m, groups: 1, Blocks: max((t.pairs+size/2)/size, (t.pairs+MaxBlock-1)/MaxBlock, 1)}
		l.Block, l.longer = t.pairs/l.Blocks, t.pairs%l.Blocks
		if h.block > 0 {
			l.Blocks, l.Block, l.longer = t.pairs/h.block, h.block, 0
		}
		// Blocks share most of the work of an iteration, so many can afford more of them.
		l.discount += 4 * min(2, bits.Len(uint(l.Blocks/8)))
		if l.Blocks != last && l.Block >= 2 && (m.discount == 0 || l.Blocks <= 2) {
			h.tryClosing(best, l, t.failure/float64(l.Blocks), withClosing)
		}
		if last = l.Blocks; h.block > 0 || size > t.pairs {
			return
		}
		yield := h.sample(size, decoding{roundCap: m.roundCap}).yield()
		if peak = max(peak, yield); yield < 0.7*peak && m.discount == 0 {
			return
		}
	}
}

// tryClosing tries the numbers of closing checks that leave a block a risk worth taking.
func (h *Hasher) tryClosing(best *Layout, l Layout, share float64, withClosing bool) {
	const leastMargin, mostMargin = 2, 14
	margin := -portable.Log2(share)
	shortest, longest := 0, 0
	if withClosing {
		shortest, longest = max(1, int(margin)-mostMargin), int(margin)-leastMargin
	}
	size := float64(l.Block) + float64(l.longer)/float64(l.Blocks)
	above := 1
	for float64(sizes[above]) < size {
		above++
	}
	smaller, larger := h.sample(sizes[above-1], l.decoding), h.sample(sizes[above], l.decoding)
	toward := (size - float64(smaller.Block)) / float64(larger.Block-smaller.Block)
	for l.closing = shortest; l.closing <= longest; l.closing++ {
		f, g := h.forecast(smaller, margin-float64(l.closing)), h.forecast(larger, margin-float64(l.closing))
		f = forecast{contract.Mix(f.outputs, g.outputs, toward), contract.Mix(f.wrong, g.wrong, toward), contract.Mix(f.rounds, g.rounds, toward)}
		l.risk = math.Ldexp(share, l.closing)
		if h.estimate(&l, size, f); contract.Beats(l.Worth, best.Worth) {
			*best = l
		}
	}
}
