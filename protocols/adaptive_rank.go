package protocols

import (
	"math/bits"

	"example.com/ebit/tableau/bitvec"
)

// A rank orders segments by their bracket [n0,n1] as Sec. V D does: by n0 + n1,
// then by n0, and those outside any bracket last. It is (n0+n1)·stride + n0,
// where the stride is above any n0, so ranks add when pieces of a bracket join.
type rank uint16

// rankAll returns the rank of each segment of level j, given their parities and
// the cuts of the levels above. Segments outside any bracket have the rank stride².
func (f *forest) rankAll(j int, parities bitvec.Vector) (ranks []rank, stride rank) {
	// The largest bracket is the left half of a block.
	stride = rank(1<<(len(f.levels)-1-j)/2 + 1)
	f.ranks = resized(f.ranks, parities.Len())
	words := parities.Words()
	for i := range f.ranks {
		f.ranks[i] = stride + 1 - rank(bit(words, i))
	}
	spread(f.ranks, f.levels[j+1:], stride*stride)
	return f.ranks, stride
}

// spread turns the rank of each segment's own piece into that of its whole
// bracket: it sums the pieces up the trees, and copies the sums back down.
func spread(ranks []rank, above []level, free rank) {
	n := 0
	if len(above) > 0 {
		n = above[0].segments
		left, right, cut := ranks[:n], ranks[n:][:n], above[0].cut.Words()
		for i := range left {
			joined := rank(bit(cut, i)) - 1 // all ones, unless the edge is cut
			right[i] += left[i] & joined
		}
		spread(right, above[1:], free)
		for i := range left {
			joined := rank(bit(cut, i)) - 1
			left[i] = left[i]&^joined | right[i]&joined
		}
	}
	for i := 2 * n; i < len(ranks); i++ {
		ranks[i] = free
	}
}

// A ranking holds the ranks of the segments in a chain. The zero value ranks
// all alike.
type ranking struct {
	ranks  []rank
	counts []int32 // scratch, one for each possible rank
}

// rankEven ranks the even segments of level j.
func (f *forest) rankEven(j int, parities bitvec.Vector) ranking {
	ranks, stride := f.rankAll(j, parities)
	f.counts = resized(f.counts, int(stride*stride)+1)
	return ranking{ranks, f.counts}.keep(complement(parities))
}

// keep returns the ranking of the segments under the mask. It overwrites r.
func (r ranking) keep(mask bitvec.Vector) ranking {
	if r.counts == nil {
		return r
	}
	n := 0
	for i := range mask.Indices() {
		r.ranks[n] = r.ranks[i]
		n++
	}
	return ranking{r.ranks[:n], r.counts}
}

// lowest marks the k lowest of the n segments. It breaks ties at random, because
// Eq. (13) assumes that two segments of one bracket fare independently.
func (r ranking) lowest(coins Source, n, k int) bitvec.Vector {
	if r.counts == nil {
		return randomSubset(coins, n, k)
	}
	clear(r.counts)
	for _, x := range r.ranks {
		r.counts[x]++
	}
	edge := 0
	for ; k > int(r.counts[edge]); edge++ {
		k -= int(r.counts[edge])
	}
	below, tied := compareRanks(r.ranks, uint64(edge))
	var lucky bitvec.Vector
	lucky.Expand(randomSubset(coins, int(r.counts[edge]), k), tied)
	below.Or(lucky)
	return below
}

// compareRanks marks the ranks below the edge, and those equal to it.
func compareRanks(ranks []rank, edge uint64) (below, tied bitvec.Vector) {
	below, tied = bitvec.New(len(ranks)), bitvec.New(len(ranks))
	for w := range below.Words() {
		var under, upTo uint64
		chunk := ranks[64*w : min(64*w+64, len(ranks))]
		for _, x := range chunk {
			// The sign of a difference is the result of a comparison.
			under = under<<1 | (uint64(x)-edge)>>63
			upTo = upTo<<1 | (uint64(x)-edge-1)>>63
		}
		below.Words()[w] = bits.Reverse64(under) >> (64 - len(chunk))
		tied.Words()[w] = bits.Reverse64(under^upTo) >> (64 - len(chunk))
	}
	return below, tied
}
