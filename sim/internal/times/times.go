// Package times holds the kernels of a lab's clock, which has a time for every pair.
//
// Times have 24 bits, so that eight fit a vector. Every inexact product here is wrapped
// in float32, which forbids fusing it with a sum. The vector kernels take whole
// groups of times, in the same order, and these loops take the rest.
package times

import (
	"math"
	"math/bits"
)

//go:generate go run -C ../../../tableau/bitvec/asmgen . -kernels times -out ../../../sim/internal/times/kernels_amd64.s

const group, line, sumLanes = 8, 16, 32

// uniform returns number i of the random words, which have two each. It has 31 bits.
func uniform(random []uint64, i int) uint32 { return uint32(random[i/2]>>(i%2*32)) >> 1 }

// Exponentials turns random words into exponential times with the given mean, each right
// to 1e-6 of that mean, and below 22 times it.
func Exponentials(dst []float32, random []uint64, mean float32) {
	const fractionBits, sqrtHalf, unit = 23, 0x3f3504f3, 1 << 31
	random = random[:(len(dst)+1)/2]
	// The first three are Chebyshev's fit to 2 artanh s, which is within 3e-8. The last takes e in the place of an exponent.
	terms := [4]float32{mean * 2.00000083, mean * 0.66644125, mean * 0.41516419, mean * (-math.Ln2 / (1 << fractionBits))}
	for i := exponentialsVector(dst, random, &terms); i < len(dst); i++ {
		// Split the number into m·2^e, with m between √½ and √2 units. Then −ln m = 2 artanh s.
		raw := math.Float32bits(float32(int32(uniform(random, i) | 1)))
		e := (raw - (sqrtHalf + 31<<fractionBits)) &^ (1<<fractionBits - 1)
		m := math.Float32frombits(raw - e)
		s := (unit - m) / (unit + m)
		t := float32(s * s)
		dst[i] = float32(float32(int32(e))*terms[3]) + float32(s*(terms[0]+float32(t*(terms[1]+float32(t*terms[2])))))
	}
}

// Sum returns the sum of a few thousand times. That of more would lose digits.
func Sum(src []float32) (sum float64) {
	var lanes [sumLanes]float32
	for i := sumVector(&lanes, src); i < len(src); i++ {
		lanes[i%sumLanes] += src[i]
	}
	for i := range group {
		sum += float64(lanes[i] + lanes[i+group] + (lanes[i+2*group] + lanes[i+3*group]))
	}
	return sum
}

// Add adds src to dst.
func Add(dst, src []float32) {
	src = src[:len(dst)]
	for i := addVector(dst, src); i < len(dst); i++ {
		dst[i] += src[i]
	}
}

// Delay sets dst to src, with one time added to all. They may be the same.
func Delay(dst, src []float32, by float32) {
	src = src[:len(dst)]
	for i := delayVector(dst, src, by); i < len(dst); i++ {
		dst[i] = src[i] + by
	}
}

// Slack is the room that a destination needs beyond the times that are kept in it.
const Slack = line

// Chunk is the most times that a kernel should take at once. They fit the first cache.
const Chunk = 4096

// A Selection picks some attempts from a stream of them.
type Selection struct {
	// Invert is all ones to pick those at the zeros of a mask.
	Invert uint64
	// Carries is all ones if each attempt that is picked has taken the time of those that were not, since the last.
	Carries uint64
	// Late is added to each time first.
	Late float32
	// Carried is the time of the attempts since the last that was picked.
	Carried float64
}

// noMore stands for a nil slice of more times.
var noMore [Chunk]float32

// Pick moves the times under the mask to the front of dst, and returns their number. It may overwrite
// the [Slack] after them. Each is that of src, which has at most a [Chunk], plus that of more, unless more is nil.
func (s *Selection) Pick(dst, src, more []float32, mask []uint64) (kept int) {
	if more == nil {
		more = noMore[:]
	}
	mask, more = mask[:(len(src)+63)/64], more[:len(src)]
	at, kept, carried := passedVector(dst, src, more, mask, s)
	for ; at < len(src); at += line {
		var t [line]float32
		n := copy(t[:], src[at:])
		for i := range n {
			t[i] = t[i] + more[at+i] + s.Late
		}
		passed := uint16((mask[at/64]^s.Invert)>>(at%64)) & (1<<n - 1)
		failed := ^passed & uint16(s.Carries)
		sumRuns(&t, failed)
		left := t[line-1]
		if passed == 0 {
			left += carried
		} else {
			t[bits.TrailingZeros16(passed)] += carried
		}
		for ; passed != 0; passed &= passed - 1 {
			dst[kept] = t[bits.TrailingZeros16(passed)%line]
			kept++
		}
		carried = float32(left * float32(failed>>(line-1)))
	}
	if kept > 0 {
		dst[0], s.Carried = dst[0]+float32(s.Carried), 0
	}
	s.Carried += float64(carried) // a long wait keeps its digits
	return kept
}

// sumRuns adds to each time those of the run of failures just before it. Each half of the
// line has a segmented scan of Hillis and Steele, and then the run between them is joined.
func sumRuns(t *[line]float32, failed uint16) {
	for step, after := 1, failed<<1&0xfefe; after != 0; step, after = 2*step, after&(after<<step) {
		for rest := after; rest != 0; {
			i := bits.Len16(rest) - 1
			t[i] += t[i-step]
			rest ^= 1 << i
		}
	}
	for i := group; i < line && failed>>(i-1)&1 != 0; i++ {
		t[i] += t[group-1]
	}
}

// Merge fills dst from ones where the mask is set, and from zeros elsewhere.
func Merge(dst, zeros, ones []float32, mask []uint64) {
	for at := 0; at < len(dst); at += 64 {
		part := dst[at:min(at+64, len(dst))]
		zeros = deposit(part, zeros, ^mask[at/64]&(1<<len(part)-1))
		ones = deposit(part, ones, mask[at/64])
	}
}

func deposit(dst, src []float32, mask uint64) (rest []float32) {
	n := bits.OnesCount64(mask)
	for _, t := range src[:n] {
		dst[bits.TrailingZeros64(mask)] = t
		mask &= mask - 1
	}
	return src[n:]
}
