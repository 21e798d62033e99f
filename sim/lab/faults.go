package lab

import (
	"errors"
	"iter"
	"math/bits"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// Noisy returns the CX, BPM and waiting of l with faults, for a stage to call by hand.
//
// Deprecated: Use [WithNoise], from which no stage can opt out.
func Noisy(l protocols.Lab, n protocols.Noise, stream *noise.Stream) (protocols.Hardware, error) {
	f, err := newFaults(l, n, stream)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// faults draws the faults of a lab's operations.
type faults struct {
	lab    protocols.Lab
	stream *noise.Stream
	sides  [2]side
	// These say whether either side has gate, readout and memory noise.
	clumsy, misreads, forgetful bool

	masks [4]bitvec.Vector
	drawn []gateFault
	ends  []int
}

// A side has the samplers of Alice or of Bob.
type side struct {
	gate    noise.Depolarize2
	readout noise.Bernoulli
	memory  noise.Pauli
	// Most AEMs are short, so their faults are counted down to.
	aemGate, aemReadout countdown
}

func newFaults(l protocols.Lab, n protocols.Noise, stream *noise.Stream) (*faults, error) {
	if err := n.Validate(); err != nil {
		return nil, err
	}
	f := &faults{lab: l, stream: stream}
	var errs [5]error
	for i, chances := range n.Sides() {
		s, waiting := &f.sides[i], n.Waiting()[i]
		s.gate, errs[0] = noise.NewDepolarize2(chances.Gate)
		s.readout, errs[1] = noise.NewBernoulli(chances.Readout)
		s.memory, errs[2] = noise.NewPauli(waiting.I, waiting.X, waiting.Y, waiting.Z)
		s.aemGate.gaps, errs[3] = noise.NewGeometric(chances.Gate)
		s.aemReadout.gaps, errs[4] = noise.NewGeometric(chances.Readout)
		if err := errors.Join(errs[:]...); err != nil {
			return nil, err
		}
		f.clumsy = f.clumsy || chances.Gate > 0
		f.misreads = f.misreads || chances.Readout > 0
		f.forgetful = f.forgetful || waiting.X+waiting.Y+waiting.Z > 0
	}
	return f, nil
}

// restart forgets what was drawn ahead, so that no trial depends on another.
func (f *faults) restart() {
	for i := range f.sides {
		f.sides[i].aemGate.left, f.sides[i].aemReadout.left = 0, 0
	}
}

// blank returns that many masks of zeros for n pairs.
func (f *faults) blank(masks, n int) []bitvec.Vector {
	for i := range masks {
		f.masks[i].Resize(0)
		f.masks[i].Resize(n)
	}
	return f.masks[:masks]
}

// CX makes the gates, and then their faults.
func (f *faults) CX(control, target protocols.Register) {
	f.lab.CX(control, target)
	if f.clumsy {
		m := f.blank(4, f.lab.Len(control))
		for i := range f.sides {
			f.sides[i].gate.Flip(f.stream, m[0], m[1], m[2], m[3])
		}
		if slices.ContainsFunc(m, func(v bitvec.Vector) bool { return !v.IsZero() }) {
			inject(f.lab, control, m[0], m[1])
			inject(f.lab, target, m[2], m[3])
		}
	}
}

// BPM misreads a qubit by flipping it first, which is the same, as it is destroyed.
func (f *faults) BPM(r protocols.Register) (bitvec.Vector, error) {
	if f.misreads {
		m := f.blank(1, f.lab.Len(r))
		for i := range f.sides {
			f.sides[i].readout.Flip(f.stream, m[0])
		}
		inject(f.lab, r, m[0], bitvec.Vector{})
	}
	return f.lab.BPM(r)
}

// Wait keeps the pairs of r in memory for one round.
func (f *faults) Wait(r protocols.Register) { f.wait([]protocols.Register{r}) }

// wait draws the faults of a round for all the registers at once, since most get none.
func (f *faults) wait(registers []protocols.Register) {
	total := 0
	f.ends = f.ends[:0]
	for _, r := range registers {
		total += f.lab.Len(r)
		f.ends = append(f.ends, total)
	}
	m := f.blank(2, total)
	for i := range f.sides {
		f.sides[i].memory.Flip(f.stream, m[0], m[1])
	}
	if len(registers) == 1 {
		inject(f.lab, registers[0], m[0], m[1])
		return
	}
	x, z, part := m[0].Words(), m[1].Words(), f.masks[2:]
	for at := 0; at < total; {
		hit := (x[at/64] | z[at/64]) >> (at % 64)
		if hit == 0 {
			at += 64 - at%64
			continue
		}
		i, _ := slices.BinarySearch(f.ends, at+bits.TrailingZeros64(hit)+1)
		at = f.ends[i]
		for k := range part {
			part[k].Resize(0)
			part[k].AppendRange(m[k], at-f.lab.Len(registers[i]), at)
		}
		inject(f.lab, registers[i], part[0], part[1])
	}
}

// inChecks draws the faults in the gates of the checks, and with read in the
// measurement of their ebits. They are in order, and last until the next call.
func (f *faults) inChecks(queries []stage.Query, read bool) []gateFault {
	f.drawn = f.drawn[:0]
	checks, gates := 0, 0
	for _, q := range queries {
		weight, fits := weigh(&q.Checks, f.lab.Len(q.Register))
		if !fits {
			return nil // the lab will refuse them
		}
		checks, gates = checks+q.Checks.Len(), gates+weight
	}
	for i := range f.sides {
		for gate := range f.sides[i].aemGate.within(f.stream, gates) {
			e, _ := bits.Mul64(f.stream.Uint64(), 15)
			f.drawn = append(f.drawn, gateFault{gate: gate, pair: bell.Label((e + 1) & 3), ebit: bell.Label((e + 1) >> 2)})
		}
	}
	if len(f.drawn) > 0 {
		locate(f.drawn, queries)
	}
	for i := range f.sides {
		if read {
			for check := range f.sides[i].aemReadout.within(f.stream, checks) {
				f.drawn = append(f.drawn, gateFault{check: check, gate: atReadout, ebit: bell.X})
			}
		}
	}
	slices.SortStableFunc(f.drawn, gateFault.compare)
	return f.drawn
}

// A countdown skips from one rare event to the next.
type countdown struct {
	gaps noise.Geometric
	left uint64 // places up to and with the next event, or 0 if that is yet to be drawn
}

// within yields the events among the next n places.
func (c *countdown) within(stream *noise.Stream, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for passed := uint64(0); ; {
			if c.left == 0 {
				c.left = c.gaps.Next(stream) + 1
			}
			if rest := uint64(n) - passed; c.left > rest {
				c.left -= rest
				return
			}
			if passed, c.left = passed+c.left, 0; !yield(int(passed - 1)) {
				return
			}
		}
	}
}
