package formula

import (
	"math"

	"example.com/ebit/protocols/bell"
)

// A polynomial holds a number for each bracket, at [n0+n1][n0]: the coefficient
// of x^n0 y^n1. Its order in memory is the ranking of Sec. V D.
type polynomial [][]float64

func newPolynomial(degree int) polynomial {
	p := make(polynomial, degree+1)
	cells := make([]float64, (degree+1)*(degree+2)/2)
	for size := range p {
		p[size], cells = cells[:size+1], cells[size+1:]
	}
	return p
}

// A term is a bracket and its frequency.
type term struct {
	Bracket
	f float64
}

// outcomes is the polynomial single·(x+y) + twoEven·x² + twoOdd·y².
type outcomes struct{ single, twoEven, twoOdd float64 }

// addExpansion adds the terms to p, with x replaced by even and y by (x+y)/2,
// by Horner's rule in x.
func (p polynomial) addExpansion(terms []term, even outcomes) {
	if len(terms) == 0 {
		return
	}
	byEvens := make([][]term, len(p))
	degree, most, mostOdd := 0, 0, 0
	for _, t := range terms {
		byEvens[t.N0] = append(byEvens[t.N0], t)
		degree, most, mostOdd = max(degree, 2*t.N0+t.N1), max(most, t.N0), max(mostOdd, t.N1)
	}
	sum, fair := newPolynomial(degree), binomials(mostOdd, 0.5)
	for n0 := most; n0 >= 0; n0-- {
		sum[:degree-2*n0+1].multiply(even)
		for _, t := range byEvens[n0] {
			for k, chance := range fair[t.N1] {
				sum[t.N1][k] += t.f * chance
			}
		}
	}
	for size, row := range sum {
		for n0, f := range row {
			p[size][n0] += f
		}
	}
}

// negligible frequencies are dropped before they become denormal, which is slow.
const negligible = 1e-60

// multiply multiplies p by o in place. The top two degrees of p must be empty.
func (p polynomial) multiply(o outcomes) {
	for size := len(p) - 3; size >= 0; size-- {
		row, one, two := p[size], p[size+1], p[size+2]
		for n0, f := range row {
			if f > negligible {
				one[n0] += f * o.single
				one[n0+1] += f * o.single
				two[n0] += f * o.twoOdd
				two[n0+2] += f * o.twoEven
			}
		}
		clear(row)
	}
}

// binomials returns the chances of k successes in n trials, at [n][k].
func binomials(trials int, p float64) polynomial {
	b := newPolynomial(trials)
	b[0][0] = 1
	for n := range trials {
		for k, chance := range b[n] {
			if chance > negligible {
				b[n+1][k] += chance * (1 - p)
				b[n+1][k+1] += chance * p
			}
		}
	}
	return b
}

// bracketEntropies returns S([n0,n1]) for the brackets of up to n pairs.
//
// The BPM merges each string g of phases with its complement, so S is the
// entropy of the separate pairs less the mean of log2(1 + P(complement)/P(g)).
// That ratio depends only on the margins a and b by which the likelier phase
// outnumbers the rarer one among the even and the odd pairs.
func bracketEntropies(s bell.State, n int) polynomial {
	p0, p1 := rarer(s.I, s.Y), rarer(s.X, s.Z)
	h0, h1 := bell.Entropy(p0, 1-p0), bell.Entropy(p1, 1-p1)
	// A certain phase needs a finite log-odds, since a margin may be zero.
	logOdds := func(p float64) float64 { return min(math.Log(1-p)-math.Log(p), 1e9) }
	l0, l1 := logOdds(p0), logOdds(p1)

	width := 2*n + 1
	merged := make([]float64, width*width) // at (a+n)·width + b+n
	for a := -n; a <= n; a++ {
		reach := n - max(a, -a)
		for b := -reach; b <= reach; b++ {
			x := float64(a)*l0 + float64(b)*l1
			nats := max(0, -x)
			if math.Abs(x) < 40 {
				nats += math.Log1p(math.Exp(-math.Abs(x)))
			}
			merged[(a+n)*width+b+n] = nats / math.Ln2
		}
	}

	entropies, rare0, rare1 := newPolynomial(n), binomials(n, p0), binomials(n, p1)
	overEvens := make([]float64, width)
	for n0 := 0; n0 <= n; n0++ {
		clear(overEvens)
		for i, chance := range rare0[n0] {
			row := merged[(n0-2*i+n)*width:]
			for b := n0; b < width-n0; b++ {
				overEvens[b] += chance * row[b]
			}
		}
		for n1 := 0; n0+n1 <= n; n1++ {
			entropy := float64(n0)*h0 + float64(n1)*h1
			for j, chance := range rare1[n1] {
				entropy -= chance * overEvens[n1-2*j+n]
			}
			entropies[n0+n1][n0] = entropy
		}
	}
	return entropies
}
