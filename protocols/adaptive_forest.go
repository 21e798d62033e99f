package protocols

import (
	"slices"
	"sync"

	"example.com/ebit/protocols/bell"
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

	// Scratch memory, which outlives the trial.
	ranks  [maxQ + 1]ranking
	biases []float64
	priors []float32
}

type level struct {
	segments int
	// slots has one pair for each segment that is not cut. Level 0 has none.
	slots Register
	// cut marks the segments whose slot was measured.
	cut bitvec.Vector
	// roots are the holders of the segments that are part of no larger one: all
	// at the top level, and below it at most one, left over from an odd number.
	// A root's X error is its segment's parity, and its Z error is its own.
	roots Register
}

var forests = sync.Pool{New: func() any { return new(forest) }}

// plant runs the CNOT trees over blocks of up to 2^q pairs of r.
func plant(lab Lab, r Register, q int) *forest {
	f := forests.Get().(*forest)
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

// resized returns a slice of n elements, in the storage of s if that has room.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// bit returns bit i of words as a number, for loops that must not branch on it.
func bit(words []uint64, i int) uint64 { return words[i>>6] >> (i & 63) & 1 }

// breedPhases is the last stage of Sec. V C: it learns and corrects the Z errors
// that are left, and returns all surviving pairs. The pairs had the given parities.
//
// The edges within a bracket are correlated, so it learns them from the leaves
// up. The edges of one level are independent given those below, and each outcome
// sharpens what is known of the holder that goes on.
func (f *forest) breedPhases(t *Trial, s bell.State, parities bitvec.Vector) (Register, error) {
	// A bias is the mean of (−1)^z for a holder's Z error z.
	f.biases = resized(f.biases, parities.Len())
	biases, words := f.biases, parities.Words()
	given := [2]float64{1 - 2*phaseChance(s, false), 1 - 2*phaseChance(s, true)}
	for i := range biases {
		biases[i] = given[bit(words, i)]
	}

	survivors := f.levels[0].roots
	var ofRoots []float32
	for j, level := range f.levels {
		if j > 0 {
			left, right := biases[:level.segments], biases[level.segments:][:level.segments]
			if err := f.learnEdges(t, j, left, right); err != nil {
				return survivors, err
			}
			biases = right
			t.Lab.Join(survivors, level.roots)
		}
		for _, b := range biases[len(biases)-f.rootCount(j):] {
			ofRoots = append(ofRoots, chanceOf(b))
		}
	}
	t.Lab.Rotate(survivors, bell.SwapXZ)
	if _, err := t.cancel(survivors, Prior{Each: ofRoots}); err != nil {
		return survivors, err
	}
	t.sayf("PB 10 on the last pair of %d blocks", len(ofRoots))
	for _, level := range f.levels[1:] {
		t.Lab.Join(survivors, level.slots)
	}
	return survivors, nil
}

// rootCount returns the number of roots at level j.
func (f *forest) rootCount(j int) int {
	if j == len(f.levels)-1 {
		return f.levels[j].segments
	}
	return f.levels[j].segments % 2
}

// learnEdges learns and corrects the edges of level j that are not cut, and
// updates the biases of the right holders.
func (f *forest) learnEdges(t *Trial, j int, left, right []float64) error {
	slots, whole := f.levels[j].slots, complement(f.levels[j].cut)
	f.priors = resized(f.priors, t.Lab.Len(slots))[:0]
	for i := range whole.Indices() {
		f.priors = append(f.priors, chanceOf(float64(left[i]*right[i])))
	}
	t.Lab.Rotate(slots, bell.SwapXZ)
	edges, err := t.cancel(slots, Prior{Each: f.priors})
	if err != nil {
		return err
	}
	t.sayf("PB 10 between the halves of %d segments of %d pairs", edges.Len(), 1<<j)

	words, next := edges.Words(), 0
	for i := range whole.Indices() {
		// What the left holder says of the right one, by Bayes's rule.
		witness := float64(left[i] * [2]float64{1, -1}[bit(words, next)])
		next++
		if evidence := 1 + float64(witness*right[i]); evidence > 0 {
			right[i] = (right[i] + witness) / evidence
		} else {
			right[i] = 0 // two certainties clash, after a mistake of the decoder's
		}
	}
	return nil
}

// chanceOf returns the chance that a bit with the given bias is 1. Rounding
// does not turn a doubt into a certainty.
func chanceOf(bias float64) float32 {
	p := float32((1 - bias) / 2)
	switch {
	case p >= 1 && bias > -1:
		return 1 - 0x1p-24
	case p > 1:
		return 1
	case p < 0:
		return 0
	}
	return p
}
