package anneal

import (
	"math/bits"

	"example.com/ebit/protocols/bell"
)

// A circuit is a stabilizer code on its raw pairs and its faults, and the MacWilliams identity
// scores it from the products of its checks. That takes no longer in six slots than in two, nor
// with more gates. It takes differences, so its score only steers a walk.

const (
	// leastForCodes is the lowest target that such a score is fine enough for, and
	// codeRounding bounds its error in the chance that a block passes with a wrong output.
	leastForCodes, codeRounding = 1e-13, 4e-15

	pairsInTable  = 6
	maxCodePairs  = 3 * pairsInTable
	maxCodeChecks = 11
	maxNoisyGates = 32
)

// A parity is a sum of random bits.
type parity struct {
	// raw has two bits for the label of each raw pair.
	raw uint64
	// first and second have the two bits of each gate's fault on that end, maxNoisyGates apart.
	first, second uint64
}

func (p parity) plus(q parity) parity {
	return parity{p.raw ^ q.raw, p.first ^ q.first, p.second ^ q.second}
}

// A label is that of a slot, as the parities that make its two bits.
type label [2]parity

// against returns the parity that says whether l anticommutes with the Pauli p.
func (l *label) against(p bell.Label) parity {
	switch p {
	case 1:
		return l[1]
	case 2:
		return l[0]
	}
	return l[0].plus(l[1])
}

// apply applies the Pauli p where a parity is odd.
func (l *label) apply(p bell.Label, where parity) {
	for bit := range l {
		if p>>bit&1 == 1 {
			l[bit] = l[bit].plus(where)
		}
	}
}

// A product of checks has what their misreadings leave of its bias.
type product struct {
	parity
	read float64
}

// A codeScorer scores circuits whose pairs are all alike, and do not suffer in memory.
type codeScorer struct {
	*hardware
	// biases holds the mean of (−1)^parity for the parities of a few raw pairs, and
	// spared the chance that none of so many gates scrambles.
	biases   [1 << (2 * pairsInTable)]float64
	spared   [2 * maxNoisyGates]float64
	products []product
}

// newCodeScorer returns nil if the hardware allows none.
func newCodeScorer(m *hardware) *codeScorer {
	if !m.byChecks || m.waits || m.unequal {
		return nil
	}
	var one [4]float64
	for p := range one {
		for l, w := range m.raw[m.rawNumber(bell.Identity)] {
			one[p] += float64(float64(1-2*(bits.OnesCount(uint(p&l))%2)) * w)
		}
	}
	c := &codeScorer{hardware: m}
	c.biases[0], c.spared[0] = 1, 1
	for p := 1; p < len(c.biases); p++ {
		c.biases[p] = c.biases[p/4] * (one[p%4] / one[0])
	}
	for gates := 1; gates < len(c.spared); gates++ {
		c.spared[gates] = c.spared[gates-1] * (1 - m.scramble)
	}
	return c
}

// bias returns the mean of (−1)^p.
func (c *codeScorer) bias(p parity) float64 {
	const size = uint64(len(c.biases))
	bias := float64(c.biases[p.raw%size] * c.biases[p.raw/size%size] * c.biases[p.raw/size/size%size])
	if gates := p.first | p.second; gates != 0 {
		return float64(bias * c.spared[bits.OnesCount32(uint32(gates|gates>>maxNoisyGates))])
	}
	return bias
}

// work returns that of scoring a circuit, and whether that is less than by its steps.
func (c *codeScorer) work(rawPairs, gates int) (work int64, pays bool) {
	if c == nil || rawPairs > maxCodePairs || rawPairs-c.outputs > maxCodeChecks || c.scramble > 0 && gates > maxNoisyGates {
		return 0, false
	}
	work = int64(30*gates + 4*(2+4*c.outputs)<<(rawPairs-c.outputs))
	steps := 4
	if c.byWorst {
		steps += gates / 3
	}
	return work, work < int64(steps*(stepWork+2<<(2*min(c.memory, rawPairs))))
}

// score returns the infidelity of the worst output, a bound on its error, and the cost.
func (c *codeScorer) score(steps []step) (infidelity, doubt, cost float64) {
	var slots [MaxMemory]label
	c.products = append(c.products[:0], product{read: 1})
	products, sum, spent, next := c.products, 1.0, 0.0, uint64(1)
	read := c.seemsEven[bell.Z][bell.I] - c.seemsEven[bell.Z][bell.X]
	for i := range steps {
		st := &steps[i]
		spent += float64(float64(st.loads) * sum / float64(len(products)))
		for e, r := range st.role {
			if r.raw() != 0 {
				l, turn := &slots[st.slot[e]], bell.Rotation(r.raw()-1)
				*l = label{}
				l.apply(turn.Apply(1), parity{raw: next})
				l.apply(turn.Apply(2), parity{raw: 2 * next})
				next *= 4
			}
		}
		a, b, p, q := &slots[st.slot[0]], &slots[st.slot[1]], st.role[0].pauli(), st.role[1].pauli()
		a.apply(p, b.against(q))
		b.apply(q, a.against(p))
		for bit := 0; bit < 2 && c.scramble > 0; bit++ {
			a[bit].first |= 1 << (i + bit*maxNoisyGates)
			b[bit].second |= 1 << (i + bit*maxNoisyGates)
		}
		for e, r := range st.role {
			if r.basis() == bell.I {
				continue
			}
			check := slots[st.slot[e]].against(r.basis())
			for _, old := range products {
				with := product{old.plus(check), old.read * read}
				products, sum = append(products, with), sum+float64(with.read*c.bias(with.parity))
			}
		}
	}
	c.products = products
	for outputs := occupied(uint(steps[len(steps)-1].after())); outputs != 0; outputs &= outputs - 1 {
		infidelity = max(infidelity, c.wrong(&slots[bits.TrailingZeros(outputs)/2])/sum)
	}
	pass := sum / float64(len(products))
	return infidelity, codeRounding / pass, spent / pass / float64(c.outputs)
}

// wrong returns the chance that the circuit passes with an error in a label, times the number of products.
func (c *codeScorer) wrong(l *label) (sum float64) {
	x, z, y := l[0], l[1], l[0].plus(l[1])
	for _, p := range c.products {
		own := c.bias(p.parity)
		sum += float64(p.read * ((own - c.bias(p.plus(x))) + (own - c.bias(p.plus(z))) + (own - c.bias(p.plus(y)))))
	}
	return sum / 4
}
