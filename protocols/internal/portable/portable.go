// Package portable is arithmetic that gives the same bits on every CPU, so that a seed
// gives the same checks. Package math does not: its logarithm differs in the last bit on
// arm64, where the compiler also fuses x*y + z unless the product is rounded by hand.
package portable

import (
	"math"
)

// MulAdd returns x·y + z, with the product rounded, and z too.
func MulAdd(x, y, z float64) float64 { return float64(x*y) + float64(z) }

// logTable has 1/m and log₂ m for the start m of each 256th of [1, 2).
var logTable [256]struct{ inverse, log float64 }

// It is filled in place: a copy would make the stack grow as the program starts.
func init() {
	for i := range logTable {
		m := 1 + float64(i)/256
		t, series := (m-1)/(m+1), 0.0 // ln m = 2 artanh t
		for k := 31.0; k > 0; k -= 2 {
			series = MulAdd(series, t*t, 2/k)
		}
		logTable[i].inverse, logTable[i].log = 1/m, t*series*math.Log2E
	}
}

// Log2 is within 1e-12 of math.Log2 for a positive, normal number, at a fraction of its
// time. It is exact for powers of two, and −1023 for 0, so that 0·Log2(0) is 0.
func Log2(x float64) float64 {
	u := math.Float64bits(x)
	t := &logTable[u>>44&255]
	r := MulAdd(math.Float64frombits(u&(1<<52-1)|1023<<52), t.inverse, -1)
	series := MulAdd(r, MulAdd(r, MulAdd(r, -math.Log2E/4, math.Log2E/3), -math.Log2E/2), math.Log2E)
	return MulAdd(r, series, float64(int(u>>52&2047)-1023)+t.log)
}

// Decay returns e^−x, to the seven digits on which CPUs agree.
func Decay(x float64) float64 { return float64(float32(math.Exp(-x))) }

// Decayed returns 1 − e^−x, without the last bits, which differ between CPUs.
func Decayed(x float64) float64 {
	fraction, exponent := math.Frexp(-math.Expm1(-x))
	return math.Ldexp(math.Round(fraction*0x1p40), exponent-40)
}

// Chance32 rounds a chance for a stage.Prior. A float32 has few values near 1, and to
// round up there would make an error look rarer than it is, or impossible. So there it
// rounds down, and it never rounds to 0.
func Chance32(p float64) float32 {
	switch q := float32(p); {
	case q > 1-0x1p-10 && float64(q) > p:
		return math.Nextafter32(q, 0)
	case q == 0 && p > 0:
		return math.SmallestNonzeroFloat32
	default:
		return q
	}
}

// Resized returns a slice of n elements of any value, in the storage of s if that has room.
func Resized[T any](s []T, n int) []T {
	if cap(s) < n {
		// Strings differ a little from trial to trial. To grow as append does would waste a quarter.
		return make([]T, n, n+n/32+8)
	}
	return s[:n]
}
