package decode

import (
	"example.com/ebit/protocols"
	"example.com/ebit/tableau/bitvec"
)

var (
	// readFrom is the prior from which a bit is simply read, wasting under 0.2% of a check.
	readFrom = 0.477
	// cascadeBits is the longest string for Cascade. More saves rounds, and costs time.
	cascadeBits = 4096
	// shortBits is the length up to which halving saves no time.
	shortBits = 128
	// negligible is a number of checks that is not worth any work to save.
	negligible = 0.1
)

// A level is the memory for one depth of the recursion.
type level struct {
	x, sums, seconds, piece bitvec.Vector
	pairs, runs             []run
}

func (d *decoder) level(depth int) *level {
	for depth >= len(d.levels) {
		d.levels = append(d.levels, new(level))
	}
	return d.levels[depth]
}

// learn returns the likely X errors of r, whose prior is runs and in which each
// wrong bit costs stake checks. The result lasts until the next call at this depth or less.
func (d *decoder) learn(depth int, r protocols.Register, runs []run, stake float64) bitvec.Vector {
	lv, n := d.level(depth), length(runs)
	fair, doubtful, ignored := triage(runs, stake)
	d.doubt += ignored
	switch {
	case doubtful == 0 || d.err != nil:
		zero(&lv.x, n)
	case doubtful < len(runs):
		sure := d.lab.Cut(r, length(runs[:doubtful]))
		lv.x.CopyFrom(d.learnDoubtful(depth+1, r, runs[:doubtful], fair, stake))
		lv.x.Resize(n)
		d.lab.Join(r, sure)
	default:
		return d.learnDoubtful(depth, r, runs, fair, stake)
	}
	return lv.x
}

// triage finds that runs[:fair] are worth reading bit by bit, and that
// runs[doubtful:], with the given expected number of ones, are best taken for zeros.
func triage(runs []run, stake float64) (fair, doubtful int, ignored float64) {
	for fair < len(runs) && runs[fair].p >= readFrom {
		fair++
	}
	doubtful = len(runs)
	ones := 0.0
	for i := len(runs) - 1; i >= fair; i-- {
		ones += runs[i].ones()
		// Runs can join in the checks of others for free, but alone they must save a whole check.
		if loss := ones * stake; loss < negligible/4 || i == fair && loss < 1 {
			doubtful, ignored = i, ones
		}
	}
	return fair, doubtful, ignored
}

// learnDoubtful is learn for a string of which no part is ignored.
func (d *decoder) learnDoubtful(depth int, r protocols.Register, runs []run, fair int, stake float64) bitvec.Vector {
	lv, n, head := d.level(depth), length(runs), length(runs[:fair])
	switch {
	case head == n:
		return d.read(r, n)
	case n <= shortBits || n <= cascadeBits && head <= shortBits && !foldsFreely(runs, stake):
		x, sure := d.cascade.learn(&d.link, r, runs, stake)
		if !sure {
			d.doubt = 1
		}
		return x
	case head > 0:
		rest := d.lab.Cut(r, head)
		lv.x.CopyFrom(d.read(r, head))
		lv.x.Append(d.learnDoubtful(depth+1, rest, runs[fair:], 0, stake))
		d.lab.Join(r, rest)
		return lv.x
	default:
		d.doubt = 1
		return d.halve(depth, r, runs, stake)
	}
}

// foldsFreely reports whether halving is too unlikely to pair two ones for that to matter.
func foldsFreely(runs []run, stake float64) bool {
	doubles := 0.0
	for _, r := range runs {
		doubles += float64(r.ones() * r.p / 2)
	}
	return doubles*2*stake < negligible
}

// halve pairs off bits of like prior p and learns each pair's XOR, which is
// nearer to uniform. Where the XOR is 1, the first bit is exactly uniform and is
// read at no waste. The other first bits are a sparser string, of prior about p².
func (d *decoder) halve(depth int, r protocols.Register, runs []run, stake float64) bitvec.Vector {
	lv, n := d.level(depth), length(runs)
	lv.pairOff(runs)
	var seconds protocols.Register
	if len(lv.pairs) == 1 {
		seconds = d.lab.Cut(r, n/2)
	} else {
		seconds = d.lab.Take(r, lv.seconds)
	}
	d.add(r, seconds, n)
	lv.sums.CopyFrom(d.learn(depth+1, seconds, lv.sumRuns(n), stake))
	d.add(r, seconds, n)

	unpaired := n%2 == 1 && lv.sums.Bit(n/2)
	lv.sums.Resize(n / 2)
	unequal := d.ask(r, protocols.Checks{Each: lv.sums})
	// A mistake about two equal bits makes both wrong.
	equal := lv.equalRuns()
	if _, doubtful, _ := triage(equal, 2*stake); doubtful == 0 {
		lv.x.Expand(unequal, lv.sums)
	} else {
		known := d.lab.Take(r, lv.sums)
		lv.x.CopyFrom(d.learn(depth+1, r, equal, 2*stake))
		lv.x.Merge(lv.sums, unequal)
		d.lab.Put(r, lv.sums, known)
	}

	lv.sums.Xor(lv.x)
	if n%2 == 1 {
		lv.sums.Resize(n/2 + 1)
		lv.sums.Set(n/2, unpaired)
	}
	if len(lv.pairs) == 1 {
		d.lab.Join(r, seconds)
		lv.x.Append(lv.sums)
	} else {
		d.lab.Put(r, lv.seconds, seconds)
		lv.x.Merge(lv.seconds, lv.sums)
	}
	return lv.x
}

// add XORs the X errors of firsts into those of seconds, and is its own inverse.
// They have n pairs together. If n is odd, the last of seconds has no partner.
func (l *link) add(firsts, seconds protocols.Register, n int) {
	if n%2 == 0 {
		l.lab.CX(firsts, seconds)
		return
	}
	last := l.lab.Cut(seconds, n/2)
	l.lab.CX(firsts, seconds)
	l.lab.Join(seconds, last)
}

// pairOff pairs the first half of each run with its second half, and marks the
// second halves if there are several. A bit that is left over joins the next run.
func (lv *level) pairOff(runs []run) {
	lv.pairs = lv.pairs[:0]
	over := 0
	for _, r := range runs {
		if n := r.n + over; n >= 2 {
			lv.pairs = append(lv.pairs, run{n / 2, r.p})
		}
		over = (r.n + over) % 2
	}
	if len(lv.pairs) == 1 {
		return
	}
	lv.seconds.Resize(0)
	for i, r := range lv.pairs {
		lv.seconds.Resize(lv.seconds.Len() + r.n)
		if i == len(lv.pairs)-1 {
			r.n += over
		}
		zero(&lv.piece, r.n)
		lv.piece.Not()
		lv.seconds.Append(lv.piece)
	}
}

// sumRuns returns the prior of the XORs of a string of n bits.
func (lv *level) sumRuns(n int) []run {
	lv.runs = lv.runs[:0]
	for _, r := range lv.pairs {
		lv.runs = append(lv.runs, run{r.n, 2 * r.p * (1 - r.p)})
	}
	lv.runs[len(lv.runs)-1].n += n % 2
	return lv.runs
}

// equalRuns returns the prior of the first bits of the pairs whose XOR is 0.
func (lv *level) equalRuns() []run {
	lv.runs = lv.runs[:0]
	at := 0
	for _, r := range lv.pairs {
		lv.piece.Resize(0)
		lv.piece.AppendRange(lv.sums, at, at+r.n)
		at += r.n
		if n := r.n - lv.piece.Count(); n > 0 {
			both, neither := float64(r.p*r.p), float64((1-r.p)*(1-r.p))
			lv.runs = append(lv.runs, run{n, both / (both + neither)})
		}
	}
	return lv.runs
}
