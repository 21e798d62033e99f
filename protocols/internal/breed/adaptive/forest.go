package adaptive

import (
	"sync"

	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A forest is the blocks of the adaptive protocol after a tree of CNOTs on
// each, which turns every check of Sec. V into a check on one or two pairs.
//
// The last pair of a segment is its holder. A CNOT from the holder of each left
// half onto that of the right half leaves the left one as the segment's slot:
//
//   - The slot's X error is the parity of the left half, so BPM 1_m 0_m measures it.
//   - The slot's Z error is the XOR of the two holders' Z errors: an edge of a
//     tree over the block. A BPM cuts that edge.
//
// The pieces that are cut off are the paper's brackets, and the edges that
// remain are exactly the checks that are still allowed.
//
// The segments of one level are numbered so that whole registers line up: first
// the left halves of the level above, then its right halves, then the roots.
type forest struct {
	levels []level // levels[j] has the segments of 2^j pairs
	surest float64 // the largest bias of a prior

	scratch
}

// scratch is the memory of a forest that outlives the trial.
type scratch struct {
	counts          [maxQ + 1]counts
	ranks           ranking
	biases          []float64
	priors, ofRoots []float32
	masks           step.Masks
	verdicts        verdicts
}

type level struct {
	segments int
	// slots has one pair for each segment that is not cut. Level 0 has none.
	slots stage.Register
	// cut marks the segments whose slot was measured.
	cut bitvec.Vector
	// roots are the holders of the segments that are part of no larger one: all
	// at the top level, and below it at most one, left over from an odd number.
	// A root's X error is its segment's parity, and its Z error is its own.
	roots stage.Register
}

var forests = sync.Pool{New: func() any { return new(forest) }}

// newForest runs the CNOT trees over blocks of up to 2^q pairs of r.
func newForest(lab stage.Lab, r stage.Register, q int) *forest {
	f := forests.Get().(*forest)
	f.masks.Rewind()
	f.levels = append(f.levels[:0], level{segments: lab.Len(r)})
	for j := 0; j < q && lab.Len(r) >= 2; j++ {
		half := lab.Len(r) / 2
		f.levels[j].roots = lab.Cut(r, 2*half)
		left, right := r, lab.Cut(r, half)
		lab.CX(left, right)
		f.levels = append(f.levels, level{segments: half, slots: left})
		r = right
	}
	f.levels[len(f.levels)-1].roots = r
	return f
}

func (f *forest) release() {
	clear(f.levels)
	forests.Put(f)
}

// rootCount returns the number of roots at level j.
func (f *forest) rootCount(j int) int {
	if j == len(f.levels)-1 {
		return f.levels[j].segments
	}
	return f.levels[j].segments % 2
}
