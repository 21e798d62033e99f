// Package formula evaluates the yields of Hostens, Dehaene and De Moor,
// "Asymptotic adaptive bipartite entanglement distillation protocol"
// (quant-ph/0602205), in the limit of infinitely many pairs.
//
// Every function takes its state in the paper's labels and relabels nothing.
// Yields are in ebits per input pair and are not clamped at zero.
package formula

import "example.com/ebit/protocols/bell"

// Breeding returns 1 − S(ρ), the yield of breeding and of hashing (Sec. III).
func Breeding(s bell.State) float64 { return 1 - s.Entropy() }

// VV returns the yield of Vollbrecht and Verstraete's protocol as Sec. III
// tells it: PB 1010 on every two pairs, BPM 10 on the first where that is odd,
// then breeding. Each BPM spares the entropy left in the pair that it measures.
func VV(s bell.State) float64 {
	even, odd := s.I+s.X, s.Z+s.Y
	return Breeding(s) + even*odd/2*(entropyOfTwo(s.I, s.X)+entropyOfTwo(s.Z, s.Y))
}

// UpperBound returns 1 − h(F), where F is the largest weight, or 0 if F ≤ 1/2.
// It is the relative entropy of entanglement, which no protocol exceeds.
func UpperBound(s bell.State) float64 {
	f := min(1, max(s.I, s.X, s.Y, s.Z))
	if f <= 0.5 {
		return 0
	}
	return 1 - bell.Entropy(f, 1-f)
}

// Threshold returns, to within 1e-7, the Werner fidelity above which yield is
// positive. It assumes one crossing, and reports false if there is none between
// 1/4 and 1.
func Threshold(yield func(fidelity float64) float64) (float64, bool) {
	low, high := 0.25, 1.0
	if yield(low) > 0 || !(yield(high) > 0) {
		return 0, false
	}
	for high-low > 1e-7 {
		if mid := (low + high) / 2; yield(mid) > 0 {
			high = mid
		} else {
			low = mid
		}
	}
	return (low + high) / 2, true
}

// rarer returns the smaller of two weights as a share of both, or 0 if both are 0.
func rarer(a, b float64) float64 {
	if a+b == 0 {
		return 0
	}
	return min(a, b) / (a + b)
}

// entropyOfTwo returns the entropy of a choice between two weights.
func entropyOfTwo(a, b float64) float64 {
	p := rarer(a, b)
	return bell.Entropy(p, 1-p)
}
