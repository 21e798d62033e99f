package formula

import (
	"fmt"
	"math"

	"example.com/ebit/protocols/bell"
)

// MaxQ is the largest q that [Adaptive] takes.
const MaxQ = 8

// AdaptiveOptions choose a version of the adaptive protocol.
type AdaptiveOptions struct {
	Q      int  // a block has 2^Q pairs; from 1 to MaxQ
	Steps  int  // the length of the 0^(2m) chains of Sec. V B; 0 for none
	Favour bool // give the chains' BPM to small brackets first (Sec. V D)
}

// A Bracket is the paper's [n0,n1]: N0 pairs of parity 0 and N1 of parity 1
// that one BPM has tied together. It counts the measured pair too.
type Bracket struct{ N0, N1 int }

// AdaptiveResult holds the adaptive protocol's yield and the quantities on the
// way to it.
type AdaptiveResult struct {
	Yield float64
	// BPM is the number of measured pairs per input pair.
	BPM float64
	// Eta[j-1] is η for segments of 2^j pairs: the fraction of the even ones that get a BPM.
	Eta []float64
	// Brackets holds f([n0,n1]) per block, for the brackets that occur.
	Brackets map[Bracket]float64
	// Free holds f(0^(2)) and f(1^(2)): the pairs per block that are in no bracket.
	Free [2]float64
}

// Adaptive evaluates the protocol of Sec. V. It panics if o.Q is out of range.
func Adaptive(s bell.State, o AdaptiveOptions) AdaptiveResult {
	if o.Q < 1 || o.Q > MaxQ {
		panic(fmt.Sprintf("formula: q is %d, not from 1 to %d", o.Q, MaxQ))
	}
	// odd[j] is the chance that 2^j pairs have parity 1.
	odd := make([]float64, o.Q+1)
	odd[0] = min(1, s.X+s.Z)
	for j := range o.Q {
		odd[j+1] = 2 * odd[j] * (1 - odd[j])
	}

	r := AdaptiveResult{Eta: make([]float64, o.Q), Brackets: map[Bracket]float64{}}
	c := census{free: [2]float64{1 - odd[o.Q], odd[o.Q]}, brackets: newPolynomial(0)}
	for j := o.Q; j >= 1; j-- {
		chain := newChain(odd[j-1], o.Steps)
		r.Eta[j-1] = chain.eta(0, 1)
		c = c.halve(chain, o.Favour)
	}

	block := math.Ldexp(1, o.Q)
	left := c.free[0]*entropyOfTwo(s.I, s.Y) + c.free[1]*entropyOfTwo(s.X, s.Z)
	entropies := bracketEntropies(s, len(c.brackets)-1)
	for size, row := range c.brackets {
		for n0, f := range row {
			if f > 0 {
				r.Brackets[Bracket{N0: n0, N1: size - n0}] = f
				r.BPM += f / block
				left += f * entropies[size][n0]
			}
		}
	}
	r.Free = c.free
	r.Yield = 1 - bell.Entropy(odd[0], 1-odd[0]) - left/block
	return r
}

// A chain is the procedure of Sec. V B on the even segments of one length.
type chain struct {
	v, w float64   // the chances that an even segment's halves are both even, both odd
	z    []float64 // z[i-1] is the paper's z_i: the chance that a leader gets its BPM in step i
}

// newChain takes the chance that half a segment is odd.
func newChain(odd float64, steps int) chain {
	square := func(x, y float64) (float64, float64) { return x * x / (x*x + y*y), y * y / (x*x + y*y) }
	var c chain
	c.v, c.w = square(1-odd, odd)
	// Step i has a weight of at most 2^-i, so later steps are below rounding.
	const lastStep = 64
	t, x, y := 1.0, c.v, c.w
	for range min(steps, lastStep) {
		c.z = append(c.z, 2*t*x*y)
		t *= x*x + y*y
		x, y = square(x, y)
	}
	return c
}

// eta returns η(0^(2m)|A) for the segments that stand between the fractions
// lower and upper of the ranking. Those in the first 2^-i lead in step i.
func (c chain) eta(lower, upper float64) float64 {
	sum, leaders := 0.0, 1.0
	for _, z := range c.z {
		leaders /= 2
		switch {
		case upper <= leaders:
			sum += z
		case lower < leaders:
			sum += z * (leaders - lower) / (upper - lower)
		}
	}
	return sum
}

// halves returns what becomes of an even segment that gets a BPM with chance
// eta, leaving out the half that the BPM cuts off.
func (c chain) halves(eta float64) outcomes {
	return outcomes{single: eta / 2, twoEven: max(0, c.v-eta/2), twoOdd: max(0, c.w-eta/2)}
}

// A census counts, per block, the segments of one length and their brackets.
type census struct {
	free     [2]float64
	brackets polynomial
}

// halve applies the update rules of Sec. V C to every segment.
func (c census) halve(ch chain, favour bool) census {
	evens, odds := c.free[0], c.free[1]
	for size, row := range c.brackets {
		for n0, f := range row {
			evens += float64(n0) * f
			odds += float64(size-n0) * f
		}
	}
	ranked := 0.0
	nextEta := func(segments float64) float64 {
		if !favour {
			return ch.eta(0, 1)
		}
		ranked += segments
		return ch.eta((ranked-segments)/evens, ranked/evens)
	}

	// Neighbours in the ranking mostly share their η, and are expanded together.
	next := census{brackets: newPolynomial(max(1, 2*(len(c.brackets)-1)))}
	var run []term
	runEta := 0.0
	for size, row := range c.brackets {
		for n0, f := range row {
			if f == 0 {
				continue
			}
			if eta := nextEta(float64(n0) * f); n0 > 0 && eta != runEta {
				next.brackets.addExpansion(run, ch.halves(runEta))
				run, runEta = run[:0], eta
			}
			run = append(run, term{Bracket{N0: n0, N1: size - n0}, f})
		}
	}
	next.brackets.addExpansion(run, ch.halves(runEta))

	free := ch.halves(nextEta(c.free[0]))
	next.free[0] = c.free[0]*(free.single+2*free.twoEven) + c.free[1]/2
	next.free[1] = c.free[0]*(free.single+2*free.twoOdd) + c.free[1]/2

	cuts := evens*ch.eta(0, 1) + odds
	next.brackets[1][0] += cuts / 2
	next.brackets[1][1] += cuts / 2
	return next
}
