package adaptive

import (
	"math/bits"
	"slices"

	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A ranking orders segments by their bracket [n0,n1] as Sec. V D does: by
// n0 + n1, then by n0, and those outside any bracket last.
//
// It holds the two numbers bit-sliced. Element d has one binary digit of every
// segment: first the digits of n0, lowest first, then as many of n0 + n1. Outside
// a bracket all digits are 1. The empty ranking ranks all segments alike.
type ranking []bitvec.Vector

// counts is a ranking in the making, on bare words: a row of stride words for each digit.
type counts struct {
	words  []uint64
	stride int
}

func (c *counts) reset(digits, segments int) {
	if c.stride = 1; segments > 64 {
		c.stride = segments/64 + 2 // a shifted copy may touch a word past the last
	}
	c.words = portable.Resized(c.words, digits*c.stride)
}

func (c *counts) digit(d int) []uint64 { return c.words[d*c.stride:][:c.stride] }

// rankAll ranks the segments of level j, given their parities and the cuts of
// the levels above. The ranking is valid until the next call.
func (f *forest) rankAll(j int, parities bitvec.Vector) ranking {
	// The largest bracket is the left half of a block, so its size is not all ones.
	digits, c := len(f.levels)-j, &f.counts[j]
	c.reset(2*digits, parities.Len())
	// At first, each segment counts only itself.
	clear(c.words)
	even, size := c.digit(0), c.digit(digits)
	for w, odd := range parities.Words() {
		even[w], size[w] = ^odd, ^uint64(0)
	}
	f.spread(j, digits)
	f.ranks = portable.Resized(f.ranks, 2*digits)
	for d := range f.ranks {
		f.ranks[d] = bitvec.FromWords(c.digit(d), parities.Len())
	}
	return f.ranks
}

// spread turns the counts of each segment of level j into those of its whole
// bracket: it sums them up the trees, and copies the sums back down.
func (f *forest) spread(j, digits int) {
	c, halves := &f.counts[j], 0
	if c.stride == 1 {
		f.spreadInWord(j, c.words)
		return
	}
	if j+1 < len(f.levels) {
		halves = f.levels[j+1].segments
		cut, above := f.levels[j+1].cut.Words(), &f.counts[j+1]
		above.reset(2*digits, halves)
		at, shift := halves/64, uint(halves%64)

		// A segment counts its right half, and its left half unless that is cut off.
		for w, off := range cut {
			var carry uint64
			for d := range 2 * digits {
				if d == digits {
					carry = 0
				}
				row := c.words[d*c.stride+w:]
				left, right := row[0]&^off, row[at]>>shift|row[at+1]<<1<<(63-shift)
				above.words[d*above.stride+w], carry = left^right^carry, left&right|carry&(left^right)
			}
		}
		f.spread(j+1, digits)
		for d := range 2 * digits {
			row, whole := c.digit(d), above.digit(d)[:len(cut)]
			for w, off := range cut {
				row[w] = row[w]&off | whole[w]&^off
			}
			spill := row[at] & (1<<shift - 1)
			for w, word := range whole {
				row[at+w], spill = spill|word<<shift, word>>1>>(63-shift)
			}
			row[at+len(whole)] = spill
		}
	}
	// The roots, and all that lies past them, are in no bracket.
	for d := range 2 * digits {
		row := c.digit(d)[2*halves/64:]
		row[0] |= ^uint64(0) << (2 * halves % 64)
		for w := range row[1:] {
			row[1+w] = ^uint64(0)
		}
	}
}

// spreadInWord is spread for a level of up to 64 segments, with a word for each digit.
func (f *forest) spreadInWord(j int, rows []uint64) {
	if j+1 == len(f.levels) {
		for d := range rows {
			rows[d] = ^uint64(0)
		}
		return
	}
	halves, cut := uint(f.levels[j+1].segments)%64, f.levels[j+1].cut.Words()[0]
	var storage [2 * (maxQ + 1)]uint64
	above, lefts, carry := storage[:len(rows)], uint64(1)<<halves-1, uint64(0)
	for d, row := range rows {
		if d == len(rows)/2 {
			carry = 0
		}
		left, right := row&^cut, row>>halves
		above[d], carry = left^right^carry, left&right|carry&(left^right)
	}
	f.spreadInWord(j+1, above)
	for d, whole := range above {
		rows[d] = (rows[d]&cut|whole&^cut)&lefts | (whole|^lefts)<<halves
	}
}

// keep drops the segments that are not under the mask.
// It also drops the digits that tell none of them from another, after which the
// ranking serves only to compare.
func (r ranking) keep(mask bitvec.Vector) ranking {
	kept := r[:0]
	for _, digit := range r {
		var ones, zeros uint64
		for w, under := range mask.Words() {
			if ones, zeros = ones|under&digit.Words()[w], zeros|under&^digit.Words()[w]; ones != 0 && zeros != 0 {
				digit.Select(digit, mask)
				kept = append(kept, digit)
				break
			}
		}
	}
	return kept
}

// lowest marks the k lowest of the n segments. It breaks ties at random, because
// Eq. (13) assumes that two segments of one bracket fare independently.
func (r ranking) lowest(masks *step.Masks, coins stage.Source, n, k int) bitvec.Vector {
	chosen, tied := masks.New(n), masks.Ones(n)
	chosenWords, tiedWords := chosen.Words(), tied.Words()
	for _, digit := range slices.Backward(r) {
		lower := 0
		for w, word := range digit.Words() {
			lower += bits.OnesCount64(tiedWords[w] &^ word)
		}
		fit := (lower - k - 1) >> 63 // all ones if the lower ones are all chosen, and else the rest are out
		k -= lower & fit
		for w, word := range digit.Words() {
			chosenWords[w] |= tiedWords[w] &^ word & uint64(fit)
			tiedWords[w] &= word ^ ^uint64(fit)
		}
	}
	tied.Expand(masks.RandomSubset(coins, tied.Count(), k), tied)
	chosen.Or(tied)
	return chosen
}

// bracket returns the n0 and n1 of segment i, if it is in a bracket.
func (r ranking) bracket(i int) (n0, n1 int, ok bool) {
	rank, digits := 0, len(r)/2
	for d := range r {
		rank |= int(step.Bit(r[d].Words(), i)) << d
	}
	size := rank >> digits
	n0 = rank - size<<digits
	return n0, size - n0, rank != 1<<len(r)-1
}
