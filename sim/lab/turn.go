package lab

import (
	"math/bits"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

// A turn is the rotation that the pairs of a register have had since they last did anything
// else. The lab takes it to be made only when they are next needed, after their wait.
type turn struct {
	all  bell.Rotation
	each []bell.Rotation // nil if all have had the same
}

func (t turn) of(pair int) bell.Rotation {
	if t.each == nil {
		return t.all
	}
	return t.each[pair]
}

func (t turn) isNone() bool { return t.each == nil && t.all == bell.Identity }

func (t turn) then(by bell.Rotation) turn {
	var after [6]bell.Rotation
	for _, first := range bell.Rotations() {
		for _, both := range bell.Rotations() {
			if both.Apply(bell.X) == by.Apply(first.Apply(bell.X)) && both.Apply(bell.Z) == by.Apply(first.Apply(bell.Z)) {
				after[first] = both
			}
		}
	}
	for i, first := range t.each {
		t.each[i] = after[first]
	}
	return turn{after[t.all], t.each}
}

// split returns the turns of the pairs that are not under the mask, and of those that are.
func (t turn) split(mask func(pair int) bool) (rest, taken turn) {
	rest.all, taken.all = t.all, t.all
	for i, by := range t.each {
		if mask(i) {
			taken.each = append(taken.each, by)
		} else {
			rest.each = append(rest.each, by)
		}
	}
	return rest, taken
}

// merge undoes split, for n pairs in all.
func (t turn) merge(taken turn, n int, mask func(pair int) bool) turn {
	if t.each == nil && taken.each == nil && t.all == taken.all {
		return t
	}
	each, ones := make([]bell.Rotation, n), 0
	for i := range each {
		if mask(i) {
			each[i], ones = taken.of(ones), ones+1
		} else {
			each[i] = t.of(i - ones)
		}
	}
	return turn{each: each}
}

// apply moves faults from before the turn to after it.
func (t turn) apply(x, z bitvec.Vector) {
	if t.isNone() {
		return
	}
	xs, zs := x.Words(), z.Words()
	for word := range xs {
		for faulty := xs[word] | zs[word]; faulty != 0; faulty &= faulty - 1 {
			bit := bits.TrailingZeros64(faulty)
			fault := bell.Label(xs[word]>>bit&1)*bell.X | bell.Label(zs[word]>>bit&1)*bell.Z
			change := fault ^ t.of(word*64+bit).Apply(fault)
			xs[word] ^= uint64(change&bell.X) << bit
			zs[word] ^= uint64(change>>1) << bit
		}
	}
}
