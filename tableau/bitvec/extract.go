package bitvec

import "math/bits"

// extract packs the bits of src under mask^invert into dst, until dst is full
// or src ends. It never writes ahead of what it has read, so it works in place.
func extract(dst, src, mask []uint64, invert uint64) {
	if active == AVX2 {
		extractBMI2(dst, src, mask, invert)
		return
	}
	var (
		out     int
		pending uint64 // the low bits of dst[out]
		filled  uint   // how many those are, below 64
	)
	for i := 0; i < len(src) && out < len(dst); i++ {
		m := mask[i] ^ invert
		packed := pext(src[i], m)
		pending |= packed << filled
		total := filled + uint(bits.OnesCount64(m))
		if total >= wordBits {
			dst[out] = pending
			out++
			pending = packed >> (wordBits - filled)
		}
		filled = total % wordBits
	}
	if out < len(dst) {
		dst[out] = pending
	}
}

// deposit spreads the bits of src under mask^invert, which has end ones, and
// ORs them with dst&keep. It runs backward, so it works in place.
func deposit(dst, src, mask []uint64, invert, keep uint64, end int) {
	switch {
	case len(src) == 0:
		if keep == 0 {
			clear(dst)
		}
	case active == AVX2:
		depositBMI2(dst, src, mask, invert, keep, end)
	default:
		for i := len(dst) - 1; i >= 0; i-- {
			m := mask[i] ^ invert
			end -= bits.OnesCount64(m)
			dst[i] = dst[i]&keep | pdep(window(src, uint(end)), m)
		}
	}
}

// pext packs the bits of w under mask into the low end of a word, as the
// instruction of that name does.
func pext(w, mask uint64) uint64 {
	w &= mask
	if w == 0 || mask == allOnes {
		return w
	}
	for step, moving := range packingMoves(mask) {
		w = w&^moving | w&moving>>(1<<step)
	}
	return w
}

// pdep is the inverse of pext.
func pdep(w, mask uint64) uint64 {
	if mask == 0 || mask == allOnes {
		return w & mask
	}
	moves := packingMoves(mask)
	for step := len(moves) - 1; step >= 0; step-- {
		w = w&^moves[step] | w<<(1<<step)&moves[step]
	}
	return w & mask
}

// packingMoves returns the bits that move down by 1, 2, 4, … 32 places, in
// turn, to pack those under mask. A bit travels as many places as the mask has
// zeros below it, and each step takes one binary digit of that distance: the
// parallel-suffix method of Warren's Hacker's Delight.
func packingMoves(mask uint64) (moves [6]uint64) {
	zeros := ^mask << 1
	for step := range moves {
		odd := zeros ^ zeros<<1
		odd ^= odd << 2
		odd ^= odd << 4
		odd ^= odd << 8
		odd ^= odd << 16
		odd ^= odd << 32
		moves[step] = odd & mask
		mask = mask&^odd | moves[step]>>(1<<step)
		zeros &^= odd
	}
	return moves
}
