package decode

import (
	"math"

	"example.com/ebit/protocols/internal/budget"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

const (
	// fairFrom is the prior from which a bit is always read, wasting under 0.07% of a check.
	fairFrom = 0.485
	// shortBits is the length up to which halving saves no time.
	shortBits = 128
	// negligible is a number of checks that is not worth any work to save.
	negligible = 0.1
)

// limits steer one Learn. They are tuned on the adaptive protocol, whose waste
// depends only mildly on them.
type limits struct {
	// Cascade takes a string of up to so many bits, if halving would save fewer
	// checks than waste. Halving is also faster, but each string that it splits
	// off takes rounds of its own.
	bits  int
	waste float64
	// penalty is the price of a wrong bit, in checks. It misleads later steps, and
	// Confirm has to search the whole register for it.
	penalty float64
	// hook is the chance of a fault in a gate, times the pairs that a Z error on one
	// bit of the present string spreads to. Each halving doubles that for the XORs.
	hook float64
	// short is set unless the short decoder is switched off.
	short bool
}

// setLimits sets the limits for a string of n bits. They grow as √n, so that
// the waste, the rounds and the time for each bit all fall with n.
func (d *decoder) setLimits(n int) {
	l := &d.limits
	l.bits, l.waste, l.penalty, l.hook = 1024, 5, 32, 0
	if n > 1<<16 {
		root := math.Sqrt(float64(n))
		l.bits, l.waste, l.penalty = int(4*root), max(l.waste, root/64), root/8
	}
	if d.noisy {
		sides := d.trial.Noise.Sides()
		l.hook = sides[0].Gate + sides[1].Gate
	}
}

// learn returns the likely X errors of r, whose prior is runs and in which each
// wrong bit costs penalty checks. The result lasts until the next call.
func (d *decoder) learn(depth int, r stage.Register, runs []run, penalty float64) bitvec.Vector {
	lv, n := d.level(depth), length(runs)
	doubtful, ignored := triage(runs, penalty)
	budget.Doubt(d.trial, ignored)
	switch {
	case len(doubtful) == 0 || d.err != nil:
		zero(&lv.x, n)
	case len(doubtful) < len(runs):
		zeros := d.lab.Cut(r, length(doubtful))
		lv.x.CopyFrom(d.choose(depth+1, r, doubtful, penalty))
		lv.x.Resize(n)
		d.lab.Join(r, zeros)
	default:
		return d.choose(depth, r, runs, penalty)
	}
	return lv.x
}

// triage returns the runs that are worth checks, and the expected number of
// ones in the rest, which is best taken for zeros.
func triage(runs []run, penalty float64) (doubtful []run, ignored float64) {
	doubtful, ones := runs, 0.0
	for i := len(runs) - 1; i >= 0; i-- {
		ones += runs[i].ones()
		// A run can join in the checks of others for free, but a whole string must save one.
		if loss := ones * penalty; loss < negligible/4 || i == 0 && loss < 1 {
			doubtful, ignored = runs[:i], ones
		}
	}
	return doubtful, ignored
}

// choose learns a string by reading it, by Cascade or by halving.
func (d *decoder) choose(depth int, r stage.Register, runs []run, penalty float64) bitvec.Vector {
	n := length(runs)
	fair := d.limits.fairRuns(runs, n)
	head := length(runs[:fair])
	switch {
	case head == n:
		return d.read(r, n)
	case len(runs) == 1 && d.planShort(runs, n):
		return d.learnShort(r, nil, 0, penalty)
	case head <= shortBits && d.limits.allow(runs, penalty):
		x, sure := d.cascade.learn(&d.channel, r, runs, penalty)
		if !sure {
			budget.Doubt(d.trial, 1)
		}
		return x
	case head > 0:
		lv, rest := d.level(depth), d.lab.Cut(r, head)
		d.postpone(r, each(&lv.piece, head), &lv.read)
		x := d.learn(depth+1, rest, runs[fair:], penalty)
		d.flush()
		lv.x.CopyFrom(lv.read)
		lv.x.Append(x)
		d.lab.Join(r, rest)
		return lv.x
	default:
		budget.Doubt(d.trial, 1)
		return d.halve(depth, r, runs, penalty)
	}
}

// planShort reports whether [short] takes a string of n bits, and plans its first pass.
func (d *decoder) planShort(runs []run, n int) bool {
	return d.limits.short && !d.limits.harms(n) && d.short.plan(runs, n) && (!d.noisy || d.short.hidden <= mostHiddenInNoise)
}

// learnShort is [short.learn] by that plan.
func (d *decoder) learnShort(r stage.Register, order []int32, head int, penalty float64) bitvec.Vector {
	x, sure := d.short.learn(&d.channel, r, order, head, penalty)
	if !sure {
		budget.Doubt(d.trial, 1)
	}
	return x
}

// fairRuns returns how many of the first runs, in a string of n bits, are best read bit by bit.
func (l *limits) fairRuns(runs []run, n int) int {
	waste := 0.0
	for i, r := range runs {
		waste += float64(float64(r.n) * readingWaste(r.p))
		nearlyFair := r.p >= fairFrom || 1-firstBias <= 2*r.p && float64(n)*readingWaste(r.p) < l.waste
		// Any other way wastes about two checks on a dense string, however short.
		if !nearlyFair && (!l.short || r.p < 0.15 || waste >= 2) {
			return i
		}
	}
	return len(runs)
}

// readingWaste is 1 − h(p), for p near 1/2.
func readingWaste(p float64) float64 { return 2.9 * (0.5 - p) * (0.5 - p) }

// allow reports whether Cascade suits a string better than halving.
func (l *limits) allow(runs []run, penalty float64) bool {
	var doubles, waste float64
	for _, r := range runs {
		doubles += float64(r.ones() * r.p / 2)
		// Cascade wastes about a check for each two ones that meet in a block, and
		// halving saves that where they are partners. A sparse string must be halved
		// often to gain, and in a nearly fair one the blocks are single bits.
		waste += float64(float64(r.n) * min(max(r.p*r.p/2, r.p/10), readingWaste(r.p)))
	}
	n := length(runs)
	// The halves of a dense string go to the short decoder, which wastes less on them.
	if l.harms(n) || l.short && len(runs) == 1 && n <= 64*mostShortWords && runs[0].p >= 0.1 {
		return false
	}
	// Halving is free while two ones are unlikely to be partners.
	free := 2*doubles*penalty < negligible
	return waste < l.waste && (n <= shortBits || n <= l.bits && !free)
}

// harms reports whether noisy gates rule out Cascade on n bits. A fault on the ebit of a check on w bits
// spoils about w/2 of them, so the harm of a check grows as w², and Cascade's checks span up to half of
// its string. The yield of the adaptive protocol is flat from a quarter of this limit to four times it.
func (l *limits) harms(n int) bool { return n > 16 && float64(n)*float64(n)*l.hook > 0.2 }
