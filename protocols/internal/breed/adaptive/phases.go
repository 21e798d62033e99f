package adaptive

import (
	"math"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// breedPhases is the last stage of Sec. V C: it learns and corrects the Z errors
// that are left, and returns all surviving pairs. The pairs had the given parities.
//
// The edges within a bracket are correlated, so it learns them from the leaves
// up. The edges of one level are independent given those below, and each outcome
// updates what is known of the holder that goes on. That knowledge is a bias:
// the mean of (−1)^z for the holder's Z error z.
func (f *forest) breedPhases(t *stage.Trial, cursor *cursor, s bell.State, parities bitvec.Vector) (stage.Register, error) {
	given := [2]float64{1 - 2*contract.PhaseChance(s, false), 1 - 2*contract.PhaseChance(s, true)}
	f.surest = surest(s, parities.Len(), t.Failure)
	roots := f.levels[0].roots
	f.ofRoots = f.ofRoots[:0]
	for i := parities.Len() - f.rootCount(0); i < parities.Len(); i++ {
		f.ofRoots = append(f.ofRoots, f.chanceOf(given[step.Bit(parities.Words(), i)]))
	}

	var biases []float64 // of the holders of level j
	for j := 1; j < len(f.levels); j++ {
		level := f.levels[j]
		t.Lab.Rotate(level.slots, bell.SwapXZ)
		cursor.after(0, j)
		var err error
		if j == 1 {
			biases, err = f.learnLowestEdges(t, given, parities)
		} else {
			biases, err = f.learnEdges(t, level, biases)
		}
		if err != nil {
			return roots, err
		}
		if t.Watch != nil {
			t.Sayf("PB 10 between the halves of %d segments of %d pairs", t.Lab.Len(level.slots), 1<<j)
		}
		t.Lab.Join(roots, level.roots)
		for _, b := range biases[len(biases)-f.rootCount(j):] {
			f.ofRoots = append(f.ofRoots, f.chanceOf(b))
		}
	}

	t.Lab.Rotate(roots, bell.SwapXZ)
	cursor.after(0, maxQ+1) // the last of all
	if _, err := t.Cancel(roots, stage.Prior{Each: f.ofRoots}); err != nil {
		return roots, err
	}
	t.Sayf("PB 10 on the last pair of %d blocks", len(f.ofRoots))
	for _, level := range f.levels[1:] {
		t.Lab.Join(roots, level.slots)
	}
	return roots, nil
}

// learnEdges learns and corrects the edges of a level that are not cut. It turns
// the biases of the level below into those of this one.
func (f *forest) learnEdges(t *stage.Trial, l level, below []float64) ([]float64, error) {
	left, right, whole := below[:l.segments], below[l.segments:][:l.segments], f.masks.Complement(l.cut)
	priors := portable.Resized(f.priors, t.Lab.Len(l.slots))[:0]
	for i := range whole.Indices() {
		priors = append(priors, f.chanceOf(float64(left[i]*right[i])))
	}
	f.priors = priors
	edges, err := t.Cancel(l.slots, stage.Prior{Each: priors})
	if err != nil {
		return nil, err
	}
	words, next := edges.Words(), 0
	for i := range whole.Indices() {
		right[i] = posterior(right[i], left[i], step.Bit(words, next))
		next++
	}
	return right, nil
}

// learnLowestEdges is learnEdges for level 1, which has most of the edges. Each
// joins two pairs of one parity, so there are two priors in all, and tables
// take the place of arithmetic.
func (f *forest) learnLowestEdges(t *stage.Trial, given [2]float64, parities bitvec.Vector) ([]float64, error) {
	l := f.levels[1]
	odd, edges := f.masks.Room(l.segments), f.masks.Room(l.segments)
	odd.AppendRange(parities, l.segments, 2*l.segments)
	ofOdd := f.masks.Without(odd, l.cut)
	slots := [2]stage.Register{l.slots, t.Lab.Take(l.slots, ofOdd)}
	var priors [2]float64
	for parity, b := range given {
		priors[parity] = (1 - min(float64(b*b), f.surest)) / 2
	}
	learned, err := cancelBoth(t, slots, priors)
	if err != nil {
		return nil, err
	}
	t.Lab.Put(l.slots, ofOdd, slots[1])
	learned[0].Merge(ofOdd, learned[1])
	edges.Expand(learned[0], f.masks.Complement(l.cut))

	var table [8]float64 // of posteriors, by the digits: parity, edge, cut
	for parity, b := range given {
		table[parity], table[2+parity], table[4+parity] = posterior(b, b, 0), posterior(b, b, 1), b
	}
	f.biases = portable.Resized(f.biases, l.segments)
	step.LookUp(f.biases, &table, odd, edges, l.cut)
	return f.biases, nil
}

// cancelBoth learns and corrects two strings in the same rounds. But if there is no cap and the
// second is fair, it is read first: its one round is not worth a coroutine.
func cancelBoth(t *stage.Trial, strings [2]stage.Register, priors [2]float64) ([2]bitvec.Vector, error) {
	if t.RoundsLeft == nil && priors[1] > 0.49 {
		second, err := t.Cancel(strings[1], stage.Prior{All: priors[1]})
		if err != nil {
			return [2]bitvec.Vector{}, err
		}
		first, err := t.Cancel(strings[0], stage.Prior{All: priors[0]})
		return [2]bitvec.Vector{first, second}, err
	}
	var learned [2]bitvec.Vector
	err := t.Together(len(strings), func(i int, t *stage.Trial) (err error) {
		learned[i], err = t.Cancel(strings[i], stage.Prior{All: priors[i]})
		return err
	})
	return learned, err
}

// posterior returns the bias of a bit once its XOR with another is known, by Bayes's rule.
func posterior(bias, other float64, xor uint64) float64 {
	evidence := float64(other * [2]float64{1, -1}[xor&1])
	normalizer := 1 + float64(evidence*bias)
	if normalizer <= 0 {
		return 0 // two certainties clash, after a mistake of the decoder's
	}
	return (bias + evidence) / normalizer
}

// surest returns the largest bias that a prior may have. A bias loses chances below
// 2^−53, and no check is spent on a certain bit. So unless the state has no doubt of its
// Z errors, or so many such chances are under a thousandth of the budget, they are
// rounded up. To do so always would dilute the codes of short strings.
func surest(s bell.State, pairs int, failure float64) float64 {
	if certain := min(s.I, s.Z) == 0 && min(s.X, s.Y) == 0; certain || float64(pairs)*0x1p-43 < failure {
		return 1
	}
	return 1 - 0x1p-52
}

// chanceOf returns the chance that a bit with the given bias is 1.
func (f *forest) chanceOf(bias float64) float32 {
	if math.Abs(bias) > f.surest {
		bias = math.Copysign(f.surest, bias)
	}
	p := (1 - bias) / 2
	if p == 1 && bias > -1 {
		p = 1 - 0x1p-53
	}
	return portable.Chance32(p)
}
