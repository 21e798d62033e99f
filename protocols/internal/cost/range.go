package cost

import "math"

// A Method is how a stage ends. That decides how far its estimate holds, and how long a trial takes.
type Method int

// The zero Method is not known.
const (
	Selects Method = iota + 1 // blocks, with an exact formula
	Breeds
	Hashes
	Twins
)

// An Estimate is what a protocol is expected to yield from some pairs.
type Estimate struct {
	Method Method
	// Limit is the yield from endless pairs if the last stage has no faults, and Shortfall
	// is by how much a run should miss it.
	Limit, Shortfall float64
	Pairs            float64
	Noisy            bool // the last stage suffers noise
	Restricted       bool // by a cap on rounds, or for want of a pool
}

// Range returns the yields between which a count is likely to fall. It is wide, since
// all that it does is to spare a pilot the protocols that cannot win.
func (e Estimate) Range() (least, most float64) {
	expected := e.Limit - e.Shortfall
	if e.Pairs == 0 {
		return expected, expected
	}
	const ebits = 4 // by which any trial's estimate may be out
	below, above := 0.5*math.Abs(e.Shortfall), 0.5*math.Abs(e.Shortfall)
	switch {
	case e.Method == Selects:
		return max(0, expected-float64(2*e.Shortfall)), e.Limit
	case e.Method == Hashes && e.Noisy: // Its estimate takes a price off for each wrong output.
		below, above = 0.3*expected, 0.7*expected
	case e.Method == Hashes:
		below, above = 0.1*expected, 0.15*expected
	case e.Noisy:
		below, above = 2*below, e.Shortfall-min(0.15*e.Shortfall, 0.4*max(e.Limit, 0))
	}
	// The estimate of twins holds for many pairs that have all they want. Elsewhere it can be several times too high.
	if e.Method == Twins && (e.Pairs < 1<<15 || e.Noisy || e.Restricted) {
		below = max(below, expected)
	}
	slack := ebits / e.Pairs
	return expected - float64(below) - slack, min(expected+float64(above)+slack, max(e.Limit, expected)+slack)
}

// Work returns about the microseconds that one core takes for a stage on so many pairs.
// It is the unit in which a pilot's trials are counted, so that no clock has a say.
func (m Method) Work(pairs float64, noisy, capped, noPool bool) float64 {
	// The search in a few blocks is far longer, for each pair, than that in many.
	hashing := min(float64(0.7*pairs*pairs), 7000+float64(8*pairs))
	each := 0.15
	switch {
	case m == Selects:
		return 2 + float64(0.01*pairs)
	case m == Hashes && noisy:
		return 20 + float64(hashing/2)
	case m == Hashes:
		return 20 + hashing
	case m == Twins && noPool: // its blocks are small
		each = 2.5
	case m == Twins && noisy && pairs > 1<<15:
		each = 9
	case m == Twins:
		each = 4
	case noisy:
		each = 0.6
	case capped:
		each = 0.35
	}
	work := 20 + float64(12*math.Sqrt(pairs)) + float64(each*pairs)
	if noPool {
		work += float64(each*pairs) + min(hashing, 15000)
	}
	return work
}
