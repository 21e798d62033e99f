// Package adaptive is the protocol of Sec. V of the paper, and that of Vollbrecht
// and Verstraete, which is its simplest case.
package adaptive

import (
	"math"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/internal/option"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

const maxQ = formula.MaxQ

// Options are those of [New].
var Options = []option.Option{
	option.Auto("q", 6, 1, maxQ),
	option.Word("favour", "true", "false"),
	option.Integer("steps", 10, 0, 30),
	contract.OrientOption,
}

// adaptive is the protocol of Sec. V. It learns the parity 11 of blocks of 2^q
// pairs, then of their halves, and so on down to single pairs, with a BPM in
// place of partial breeding wherever the two outcomes are equally likely. It
// ends by breeding what is still unknown.
type adaptive struct {
	orientation bell.Rotation // the relabelling that comes first
	parity      bell.Rotation // moves the parity to be learned into the X error
	q           int
	steps       int  // of each chain of Sec. V B
	favour      bool // BPM on small brackets first (Sec. V D)

	state   bell.State        // after both rotations
	odd     [maxQ + 1]float64 // odd[j] is the chance that 2^j pairs have the parity 1
	outlook contract.Outlook
	// capped is nil unless the stage keeps to a schedule.
	capped *cappedSchedule
}

// New prepares the paper's protocol.
func New(v option.Values, in contract.Input) (contract.Stage, error) {
	a := adaptive{parity: bell.SwapYZ, q: v.Integer("q"), steps: v.Integer("steps"), favour: v.Boolean("favour")}
	var yield float64
	a.orientation, yield = contract.Orient(v, in.State, func(s bell.State) float64 {
		return a.limit(s, a.steps)
	})
	return a.fit(yield, in).fitToCap(in, func(steps int) float64 {
		return a.limit(in.State.Rotate(a.orientation), steps)
	}), nil
}

type limitKey struct {
	state   bell.State
	options formula.AdaptiveOptions
}

// "best" asks for the same limits under each cap, and for each size of block.
var limits = contract.Memo[limitKey, float64]{Most: 4096}

func (a adaptive) limit(s bell.State, steps int) float64 {
	options := formula.AdaptiveOptions{Q: a.q, Steps: steps, Favour: a.favour}
	return limits.Get(limitKey{s, options}, func() float64 { return formula.Adaptive(s, options).Yield })
}

// A Finish is the adaptive protocol as the last step of a larger one, which asks
// for the closing checks itself.
type Finish interface {
	contract.Stage
	Distil(t *stage.Trial, r stage.Register) (stage.Register, error)
	// Capped returns the finish that keeps to a schedule on so many pairs, and that schedule.
	Capped(pairs float64) (Finish, cost.Schedule)
}

// NewFinish prepares the protocol on blocks of 2^q pairs, with chains of the given
// steps, for the parity that a rotation moves into the X error. Its yield is known.
func NewFinish(parity bell.Rotation, q, steps int, yield float64, in contract.Input) Finish {
	return adaptive{parity: parity, q: q, steps: steps, favour: steps > 0}.fit(yield, in)
}

// fit completes a with what depends on the input.
func (a adaptive) fit(yield float64, in contract.Input) adaptive {
	a.state = in.State.Rotate(a.orientation).Rotate(a.parity)
	a.odd[0] = contract.FlipChance(a.state)
	phases := a.state.Entropy() - contract.BinaryEntropy(a.odd[0])
	var information []float64
	for j := 1; j <= a.q; j++ {
		a.odd[j] = differ(a.odd[j-1])
		share := math.Ldexp(1-a.odd[j], -j) // even segments for each pair
		information = append(information, share*contract.BinaryEntropy(bothOdd(a.odd[j-1])), share*phases)
	}
	information = append(information, math.Ldexp(contract.BinaryEntropy(a.odd[a.q]), -a.q), math.Ldexp(phases, -a.q))
	a.outlook = contract.Pure(yield, in, information...)
	return a
}

// differ returns the chance that two bits differ, each 1 with the chance p.
func differ(p float64) float64 { return 2 * p * (1 - p) }

// bothOdd returns the chance that two such bits are both 1, given that they
// agree: the w of Eq. (5).
func bothOdd(p float64) float64 {
	ones, zeros := float64(p*p), float64((1-p)*(1-p))
	if ones == 0 && p > 0 {
		return leastChance
	}
	return contract.ChanceOf(ones, zeros)
}

// leastChance stands for one that a long chain has squared out of range, and ends the chain.
const leastChance = math.SmallestNonzeroFloat64

func (a adaptive) Outlook() contract.Outlook { return a.outlook }

func (a adaptive) Run(t *stage.Trial, r stage.Register) (stage.Register, error) {
	r, err := a.Distil(t, r)
	if err != nil {
		return r, err
	}
	return r, t.Confirm(r)
}

// Distil returns pure pairs, but for the mistakes that Confirm finds.
func (a adaptive) Distil(t *stage.Trial, r stage.Register) (stage.Register, error) {
	t.Lab.Rotate(r, a.orientation)
	t.Lab.Rotate(r, a.parity)
	cursor := a.start(t, r)
	defer cursor.stop()
	blocks := newForest(t.Lab, r, a.q)
	defer blocks.release()

	// parities are those of all segments of 2^j pairs.
	var parities bitvec.Vector
	for j := len(blocks.levels) - 1; j >= 0; j-- {
		cursor.after(j, 0)
		roots, err := t.Cancel(blocks.levels[j].roots, stage.Prior{All: a.odd[j]})
		if err != nil {
			return r, err
		}
		if roots.Len() > 0 && t.Watch != nil {
			t.Sayf("PB 1_%d: %d × 0^(%[1]d), %[3]d × 1^(%[1]d)", 2<<j, roots.Len()-roots.Count(), roots.Count())
		}
		parities.Append(roots)
		if j > 0 {
			if parities, err = a.split(t, cursor, blocks, j, parities); err != nil {
				return r, err
			}
		}
	}
	if t.Watch != nil {
		t.Watch(blocks.census(parities))
	}
	return blocks.breedPhases(t, cursor, a.state, parities)
}

// split takes the parities of the segments of 2^j pairs, and returns those of
// their halves: one iteration of Sec. V C.
func (a *adaptive) split(t *stage.Trial, cursor *cursor, blocks *forest, j int, parities bitvec.Vector) (bitvec.Vector, error) {
	level := &blocks.levels[j]

	// Either half of 1^(2m) is as likely to be the odd one: BPM 1_m 0_m.
	ofOdd, err := t.Lab.BPM(t.Lab.Take(level.slots, parities))
	if err != nil {
		return parities, err
	}

	// The halves of 0^(2m) agree. Chains find equiprobable checks among them.
	masks := &blocks.masks
	c := chain{t: t, scratch: &blocks.scratch, cursor: cursor, level: j, steps: a.steps}
	var order ranking
	p := bothOdd(a.odd[j-1])
	goesOn := c.goesOn(t.Lab.Len(level.slots), p, 0)
	if a.favour && goesOn {
		order = blocks.rankAll(j, parities).keep(masks.Complement(parities))
	}
	left, measured, err := c.follow(level.slots, order, p, 0, goesOn)
	if err != nil {
		return parities, err
	}

	left.Merge(parities, ofOdd)
	measured.Merge(parities, masks.Ones(ofOdd.Len()))
	level.cut = measured
	t.Lab.Correct(level.slots, masks.Without(left, measured), bitvec.Vector{})
	if t.Watch != nil {
		t.Watch(newSplit(j, parities, left, measured))
	}

	parities.Xor(left) // now those of the right halves
	left.Append(parities)
	return left, nil
}
