// Package blockwise fits the stages that breed to hardware on which they suffer noise.
// It divides the pairs into blocks of the size at which the faults and the decoder's
// overhead should cost least together.
package blockwise

import (
	"errors"
	"fmt"
	"math"

	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
)

const (
	leastBlock = 128
	// mostBlocks bounds the memory: each block has a decoder and a stack of its own.
	mostBlocks = 4096
	// groupBlocks take turns at most, where the lab allows. The memory of more would not stay in the cache.
	groupBlocks = 16
)

// Prepare returns the stage that prepare makes, fitted to the input's noise.
func Prepare(in contract.Input, prepare func(contract.Input) (contract.Stage, error)) (contract.Stage, error) {
	inner, err := prepare(in)
	if err != nil || in.Noise.Perfect() || in.Pairs == 0 { // the limit is the noiseless one
		return inner, err
	}
	b := inBlocks{inner: inner, size: blockSize(inner.Outlook(), in)}
	if b.size < in.Pairs {
		in.Pairs = b.size
		if b.inner, err = prepare(in); err != nil {
			return nil, err
		}
	} else {
		b.size = math.Inf(1)
	}
	b.outlook = b.inner.Outlook()
	b.outlook.Shortfall += loss(b.outlook, in, in.Pairs)
	if !math.IsInf(b.size, 1) {
		b.outlook.Notes = contract.Lines(b.outlook.Notes, fmt.Sprintf("For this noise it runs on blocks of about %.0f pairs, side by side.", b.size))
	}
	return b, nil
}

// blockSize returns the best power of two, or all the pairs.
func blockSize(o contract.Outlook, in contract.Input) float64 {
	best, least := in.Pairs, o.Shortfall+loss(o, in, in.Pairs)
	for size := float64(leastBlock); 2*size <= in.Pairs; size *= 2 {
		// The decoder's overhead for each pair grows as the power 3/8 of the number of blocks.
		if cost := o.Shortfall*math.Pow(in.Pairs/size, 0.375) + loss(o, in, size); size*mostBlocks >= in.Pairs && contract.Beats(least, cost) {
			best, least = size, cost
		}
	}
	return best
}

// loss estimates the yield that faults take from a stage on blocks of that size.
func loss(o contract.Outlook, in contract.Input, size float64) float64 {
	return cost.FaultsOf(in.Noise).Loss(o.Yield+o.Demand, size, in.Cap())
}

// inBlocks runs a stage on each block, all in the same rounds. A block whose errors
// get out of hand is lost, and the others go on.
type inBlocks struct {
	inner   contract.Stage
	size    float64
	outlook contract.Outlook
}

func (b inBlocks) Outlook() contract.Outlook { return b.outlook }

func (b inBlocks) Run(t *stage.Trial, r stage.Register) (stage.Register, error) {
	blocks, lost := min(max(1, int(float64(t.Lab.Len(r))/b.size+0.5)), mostBlocks), 0
	var err error
	ran := false
	if groups := (blocks + groupBlocks - 1) / groupBlocks; groups > 1 {
		// Group i has the blocks from first(i) on.
		first := func(i int) int { return i * blocks / groups }
		inputs, machine := divide(t.Lab, r, groups, first), stage.Forward(t.Lab, stage.ForwardOptions{})
		ran, err = machine.Alongside(inputs, func(i int) (err error) {
			t.Sayf("group %d of %d: all groups of blocks share their rounds, so each counts from the same one", i+1, groups)
			inputs[i], err = b.together(t, inputs[i], first(i+1)-first(i), &lost)
			return err
		})
		r = inputs[0]
		for _, other := range inputs[1:] {
			t.Lab.Join(r, other)
		}
	}
	if !ran {
		r, err = b.together(t, r, blocks, &lost)
	}
	if err == nil && lost == blocks {
		err = fmt.Errorf("%w: no block came through the noise", stage.ErrAborted)
	}
	return r, err
}

// divide cuts r into parts of nearly equal blocks. Part i has those from first(i) on, and the first part is r.
func divide(lab stage.Lab, r stage.Register, parts int, first func(i int) int) []stage.Register {
	inputs := make([]stage.Register, parts)
	inputs[0] = r
	for i := parts - 1; i > 0; i-- {
		inputs[i] = step.CutLast(lab, r, lab.Len(r)/first(i+1)*(first(i+1)-first(i)))
	}
	return inputs
}

// together runs the stage on so many blocks of r, which take turns round by round. It counts those that are lost.
func (b inBlocks) together(t *stage.Trial, r stage.Register, blocks int, lost *int) (stage.Register, error) {
	inputs := divide(t.Lab, r, blocks, func(i int) int { return i })
	survivors := step.CutLast(t.Lab, r, 0)
	return survivors, t.Together(blocks, func(i int, t *stage.Trial) error {
		size := t.Lab.Len(inputs[i])
		distilled, err := b.inner.Run(t, inputs[i])
		switch {
		case err == nil:
			t.Lab.Join(survivors, distilled)
		case errors.Is(err, stage.ErrContradiction), errors.Is(err, stage.ErrAborted):
			*lost++
			t.Sayf("a block of %d pairs is lost: %v", size, err)
		default:
			return err
		}
		return nil
	})
}
