package measured

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/optimize"
)

// A ket is a pure state of one qubit, of length 1.
type ket [2]complex128

// A tally says how often Alice and Bob found two states.
type tally struct {
	alice, bob ket
	n, time    float64
	// run numbers the tallies that share one unknown rate of pairs.
	run int
}

func (t tally) vector() [4]complex128 {
	return [4]complex128{t.alice[0] * t.bob[0], t.alice[0] * t.bob[1], t.alice[1] * t.bob[0], t.alice[1] * t.bob[1]}
}

// maxRuns is the number of Pauli settings.
const maxRuns = 9

// A likelihood is that of some tallies, as a function of the 32 real numbers in a matrix T.
// The state is TT†, which is positive for any T (James, Kwiat, Munro and White, 2001).
type likelihood struct {
	tallies []tally
	vectors [][4]complex128
	total   float64
	inRun   [maxRuns]float64

	// These are for the latest T: T† times each vector, and the counts that are expected.
	images   [][4]complex128
	expected []float64
}

func newLikelihood(tallies []tally) *likelihood {
	l := &likelihood{tallies: tallies, images: make([][4]complex128, len(tallies)), expected: make([]float64, len(tallies))}
	for _, t := range tallies {
		l.vectors = append(l.vectors, t.vector())
		l.total += t.n
		l.inRun[t.run] += t.n
	}
	return l
}

// expect sets the expected counts, with each run at its likeliest rate, and returns those rates.
func (l *likelihood) expect(x []float64) (rates [maxRuns]float64) {
	var exposure [maxRuns]float64
	for k, v := range l.vectors {
		chance := 0.0
		for j := range 4 {
			var z complex128
			for i := range 4 {
				z += complex(x[8*i+2*j], -x[8*i+2*j+1]) * v[i]
			}
			l.images[k][j] = z
			chance += squared(z)
		}
		l.expected[k] = chance * l.tallies[k].time
		exposure[l.tallies[k].run] += l.expected[k]
	}
	for run, n := range l.inRun {
		if n > 0 {
			rates[run] = n / exposure[run]
		}
	}
	for k, t := range l.tallies {
		l.expected[k] *= rates[t.run]
	}
	return rates
}

// deviance is twice the log-likelihood that the expected counts lack, against the counts themselves.
func (l *likelihood) deviance() (sum float64) {
	for k, t := range l.tallies {
		if t.n > 0 {
			sum += 2 * t.n * math.Log(t.n/l.expected[k])
		}
	}
	return sum
}

// devianceOf returns the deviance of a state, and leaves its counts as the expected ones.
func (l *likelihood) devianceOf(m Matrix) float64 {
	l.expect(rootOf(m, roundoff))
	return l.deviance()
}

// rootOf returns the numbers of a T for m, mixed so that no eigenvalue is below the floor.
func rootOf(m Matrix, floor float64) (x []float64) {
	values, vectors := m.eigen()
	for i, v := range values {
		values[i] = math.Sqrt((1-4*floor)*max(0, v) + floor)
	}
	for _, row := range fromEigen(values, vectors) {
		for _, z := range row {
			x = append(x, real(z), imag(z))
		}
	}
	return x
}

// misplaced returns the share of the counts that are not where they are expected.
func (l *likelihood) misplaced() (share float64) {
	for k, t := range l.tallies {
		share += math.Abs(t.n-l.expected[k]) / (2 * l.total)
	}
	return share
}

// maximize returns the likeliest state, to about the given precision. The search starts near a guess.
func (l *likelihood) maximize(guess Matrix, precision float64) Matrix {
	// The likelihood does not depend on the size of T, so a penalty holds that at 1.
	excess := func(x []float64) float64 { return norm(x)*norm(x) - 1 }
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			l.expect(x)
			return l.deviance()/(2*l.total) + excess(x)*excess(x)/4
		},
		Grad: func(gradient, x []float64) {
			rates, pull := l.expect(x), excess(x)
			for i := range gradient {
				gradient[i] = pull * x[i]
			}
			for k, t := range l.tallies {
				slope := 2 * rates[t.run] * t.time / l.total
				if t.n > 0 {
					slope *= 1 - t.n/l.expected[k]
				}
				for e := range 16 {
					z := l.vectors[k][e/4] * cmplx.Conj(l.images[k][e%4])
					gradient[2*e] += slope * real(z)
					gradient[2*e+1] += slope * imag(z)
				}
			}
		},
	}
	x := rootOf(guess, 0.01) // no search leaves an eigenvalue of 0
	// Near the top, roundoff may end a line search with an error. The point is as good.
	settings := optimize.Settings{GradientThreshold: precision, MajorIterations: 2000, Converger: optimize.NeverTerminate{}}
	if found, _ := optimize.Minimize(problem, x, &settings, &optimize.LBFGS{Store: 8}); found != nil && found.F < math.Inf(1) {
		x = found.X
	}
	l.expect(x)
	t := matrixOf(func(i, j int) complex128 { return complex(x[8*i+2*j], x[8*i+2*j+1]) })
	m := t.mul(t.adjoint())
	return m.times(1 / m.trace())
}
