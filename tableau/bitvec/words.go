package bitvec

import "math/bits"

// XorWords sets dst[i] ^= src[i]. The slices have equal lengths.
func XorWords(dst, src []uint64) {
	for i := range dst {
		dst[i] ^= src[i]
	}
}

// AndWords sets dst[i] &= src[i].
func AndWords(dst, src []uint64) {
	for i := range dst {
		dst[i] &= src[i]
	}
}

// AndNotWords sets dst[i] &^= src[i].
func AndNotWords(dst, src []uint64) {
	for i := range dst {
		dst[i] &^= src[i]
	}
}

// OrWords sets dst[i] |= src[i].
func OrWords(dst, src []uint64) {
	for i := range dst {
		dst[i] |= src[i]
	}
}

// XorAndWords sets dst[i] ^= a[i] & b[i].
func XorAndWords(dst, a, b []uint64) {
	for i := range dst {
		dst[i] ^= a[i] & b[i]
	}
}

// SwapWords exchanges a[i] and b[i].
func SwapWords(a, b []uint64) {
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
}

// NotWords sets dst[i] = ^dst[i].
func NotWords(dst []uint64) {
	for i := range dst {
		dst[i] = ^dst[i]
	}
}

// CountWords returns the number of set bits.
func CountWords(a []uint64) int {
	n := 0
	for _, w := range a {
		n += bits.OnesCount64(w)
	}
	return n
}

// DotWords reports whether a AND b has odd parity.
func DotWords(a, b []uint64) bool {
	var sum uint64
	for i := range a {
		sum ^= a[i] & b[i]
	}
	return bits.OnesCount64(sum)&1 != 0
}

// MulPauli multiplies the Pauli string (x1, z1) on the right by (x2, z2), in
// place, and returns the power of i, from 0 to 3, that the product carries.
// A qubit with both bits set holds Y.
func MulPauli(x1, z1, x2, z2 []uint64) int {
	var lo, hi uint64
	for i := range x1 {
		x1z2 := x1[i] & z2[i]
		anti := x2[i]&z1[i] ^ x1z2
		x1[i] ^= x2[i]
		z1[i] ^= z2[i]
		hi ^= (lo ^ x1[i] ^ z1[i] ^ x1z2) & anti
		lo ^= anti
	}
	return (bits.OnesCount64(lo) + 2*bits.OnesCount64(hi)) & 3
}
