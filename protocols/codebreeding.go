package protocols

import (
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block"
)

// A block of m pairs with k outputs has tables of 2^(m+k) entries, which limits m.
var (
	manevaSmolinOptions = []option{autoOption("block", 4, 2, 8), orientOption}
	shorSmolinOptions   = []option{autoOption("block", 5, 2, 12), orientOption}
)

// codeBreeding measures a small code on each block by BPM, and then breeds the
// pairs that are left with all their correlations. The protocols of this form
// were published with hashing for the second step, which has the same yield.
type codeBreeding struct {
	orientation bell.Rotation
	circuit     block.Circuit
	selects     bool // keep only the blocks whose checks are all even
	// priors[i] holds the chance that bit i of a block's errors is 1, for each
	// record of what is known by then: the syndrome, then the bits before it.
	priors     [][]float32
	prediction Prediction
}

// newManevaSmolin checks the parity ZZ…Z of a block, and keeps the even blocks
// (Maneva and Smolin, quant-ph/0003099).
func newManevaSmolin(v values, in Input) (Stage, error) {
	check := slices.Repeat(block.Check{bell.Z}, v.integer("block"))
	return codeBreeding{circuit: block.Compile([]block.Check{check}), selects: true}.oriented(v, in), nil
}

// newLeungShor checks XXXX and ZZZZ, and keeps the blocks where both are even
// (Leung and Shor, quant-ph/0702155). All orientations are alike to it.
func newLeungShor(_ values, in Input) (Stage, error) {
	checks := []block.Check{slices.Repeat(block.Check{bell.Z}, 4), slices.Repeat(block.Check{bell.X}, 4)}
	return codeBreeding{circuit: block.Compile(checks), selects: true}.fit(in), nil
}

// newShorSmolin checks ZZ between the first pair of a block and each other one,
// and keeps every block, so it needs only one-way messages (Shor and Smolin,
// quant-ph/9604006).
func newShorSmolin(v values, in Input) (Stage, error) {
	checks := make([]block.Check, v.integer("block")-1)
	for i := range checks {
		checks[i] = make(block.Check, len(checks)+1)
		checks[i][0], checks[i][i+1] = bell.Z, bell.Z
	}
	return codeBreeding{circuit: block.Compile(checks)}.oriented(v, in), nil
}

func (c codeBreeding) oriented(v values, in Input) codeBreeding {
	c.orientation, _ = orient(v, in.State, func(s bell.State) float64 { return c.fit(Input{State: s}).prediction.Yield })
	return c.fit(in)
}

// fit completes c with what depends on the input.
func (c codeBreeding) fit(in Input) codeBreeding {
	s := in.State.Rotate(c.orientation)
	chances := c.circuit.Model(block.Faults{}, c.circuit.Kept...).Distribution(s, s)
	if c.selects {
		checks := len(c.circuit.Measured)
		for errors := range len(chances) >> checks {
			chances[errors] = chances[errors<<checks]
		}
		chances = chances[:len(chances)>>checks]
	}

	// Sum out one bit after another, from the last that is learned.
	slots, bits := float64(c.circuit.Slots), 2*len(c.circuit.Kept)
	c.priors = make([][]float32, bits)
	information, yield := make([]float64, bits), 0.0
	for bit := bits - 1; bit >= 0; bit-- {
		zeros, ones := chances[:len(chances)/2], chances[len(chances)/2:]
		c.priors[bit] = make([]float32, len(zeros))
		for known := range zeros {
			zeros[known] += ones[known]
			p := 0.5 // if only a mistake of the decoder's leads here
			if zeros[known] > 0 {
				p = ones[known] / zeros[known]
			}
			c.priors[bit][known] = float32(p)
			information[bit] += float64(zeros[known]*binaryEntropy(p)) / slots
		}
		chances, yield = zeros, yield-information[bit]
	}
	for _, survives := range chances {
		yield += float64(survives*float64(len(c.circuit.Kept))) / slots
	}
	c.prediction = pure(yield, in, information...)
	return c
}

func (c codeBreeding) Predict() Prediction { return c.prediction }

func (c codeBreeding) Run(t *Trial, r Register) (Register, error) {
	lab := t.Lab
	lab.Rotate(r, c.orientation)
	blocks, err := t.check(faultless{lab}, c.circuit, r)
	if err != nil {
		return r, err
	}
	all := blocks.len(lab)
	if c.selects {
		blocks.postselect(lab)
	}
	t.sayf("BPM of the checks: %d of %d blocks go on", blocks.len(lab), all)

	known := blocks.records(lab)
	prior := Prior{Each: make([]float32, len(known))}
	for bit, chances := range c.priors {
		slot, phase := bit%len(blocks.kept), bit/len(blocks.kept)
		if phase == 1 {
			lab.Rotate(blocks.kept[slot], bell.SwapXZ)
		}
		for i, record := range known {
			prior.Each[i] = chances[record]
		}
		errors, err := t.cancel(blocks.kept[slot], prior)
		if err != nil {
			return r, err
		}
		known.add(len(blocks.syndrome)+bit, errors)
		t.sayf("PB %02b on pair %d of each block: %d of %d had the error", 1<<phase, slot+1, errors.Count(), errors.Len())
	}
	r = blocks.join(lab)
	return r, t.confirm(r)
}
