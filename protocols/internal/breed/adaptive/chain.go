package adaptive

import (
	"math"

	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A chain forces equiprobable checks on the segments 0^(2m), by the trick of
// Sec. V B: match them up, learn by PB 0_m 1_2m 0_m whether the halves of the
// two differ, and where they do, measure the first by BPM. Where they agree,
// the first stands for both in the next step.
type chain struct {
	t *stage.Trial
	*scratch
	cursor *cursor
	level  int // its segments have 2^level pairs
	steps  int // at most
}

// follow learns the X errors of the slots in r, each 1 with the chance p, after so
// many steps, and by one more if it goes on. It returns them, and which slots it measured. The rest
// stay in r, in their order.
func (c *chain) follow(r stage.Register, order ranking, p float64, taken int, goesOn bool) (x, measured bitvec.Vector, err error) {
	lab := c.t.Lab
	n := lab.Len(r)
	c.cursor.after(c.level, 2*taken+2) // the first BPM, then a PB and a BPM for each step
	if !goesOn {
		x, err = c.t.Decoder.Learn(c.t, r, stage.Prior{All: p})
		return x, c.masks.New(n), err
	}

	isFirst := order.lowest(&c.masks, c.t.Coins, n, n/2)
	firsts, seconds := lab.Take(r, isFirst), r
	// A last second with no partner joins the string, where its own bit costs less than it would alone.
	step.Add(lab, firsts, seconds, n)
	differences, err := c.learnDifferences(seconds, n, p)
	step.Add(lab, firsts, seconds, n)
	if err != nil {
		return x, measured, err
	}
	unequal := c.masks.Clone(differences, 0)
	unequal.Resize(n / 2)

	outcomes, err := lab.BPM(lab.Take(firsts, unequal))
	if err != nil {
		return x, measured, err
	}
	p, taken = bothOdd(p), taken+1
	if goesOn = c.goesOn(lab.Len(firsts), p, taken); goesOn && len(order) > 0 {
		equal := c.masks.Complement(unequal)
		equal.Expand(equal, isFirst)
		order = order.keep(equal)
	}
	ofFirsts, measuredFirsts, err := c.follow(firsts, order, p, taken, goesOn)
	if err != nil {
		return x, measured, err
	}
	ofFirsts.Merge(unequal, outcomes)
	measuredFirsts.Merge(unequal, c.masks.Ones(outcomes.Len()))

	x, measured = c.masks.Clone(ofFirsts, n), c.masks.Room(n)
	x.Resize(differences.Len())
	x.Xor(differences)
	x.Merge(isFirst, ofFirsts)
	measured.Expand(measuredFirsts, isFirst)
	lab.Put(seconds, c.masks.Without(isFirst, measured), firsts)
	return x, measured, nil
}

// learnDifferences learns the X errors of the seconds among n slots. The prior may only overstate
// the doubt about one with no partner, so that one is flipped meanwhile if it is likelier 1 than 0.
func (c *chain) learnDifferences(seconds stage.Register, n int, p float64) (bitvec.Vector, error) {
	prior := stage.Prior{All: differ(p)}
	if n%2 == 0 || p <= 0.5 {
		return c.t.Decoder.Learn(c.t, seconds, prior)
	}
	last := c.masks.New(n/2 + 1)
	last.Flip(n / 2)
	c.t.Lab.Correct(seconds, last, bitvec.Vector{})
	x, err := c.t.Decoder.Learn(c.t, seconds, prior)
	if err == nil {
		c.t.Lab.Correct(seconds, last, bitvec.Vector{})
		x.Flip(n / 2)
	}
	return x, err
}

// goesOn reports whether to take one more step on n segments.
func (c *chain) goesOn(n int, p float64, taken int) bool {
	if c.cursor != nil {
		return n >= 2 && taken < c.cursor.steps[c.level]
	}
	return n >= 2 && taken < c.steps && c.verdicts.pays(c.level, n, p, c.t.Decoder)
}

// verdicts is a cache of [pays], as every trial asks much the same.
type verdicts [512]struct {
	question question
	pays     bool
}

// A question has the arguments of pays. One overhead tells the built-in decoders apart, but not those of users.
type question struct {
	level, n    int32
	p, overhead float64
}

func (v *verdicts) pays(level, n int, p float64, d stage.Decoder) bool {
	if _, builtIn := d.(cost.CappedDecoder); !builtIn {
		return pays(level, float64(n), p, d.Overhead)
	}
	q := question{int32(level), int32(n), p, d.Overhead(16)}
	known := &v[(math.Float64bits(p)*0x9e3779b97f4a7c15>>55+uint64(n))%uint64(len(v))]
	if known.question != q {
		known.question, known.pays = q, pays(level, float64(n), p, d.Overhead)
	}
	return known.pays
}

// pays reports whether one more step on n segments of a level should save more by
// its BPM than the decoder wastes on learning two strings in place of one.
func pays(level int, n, p float64, overhead func(float64) float64) bool {
	matches, entropy := math.Floor(n/2), contract.BinaryEntropy
	whole, compared := n*entropy(p), matches*entropy(differ(p))
	rest := matches * (1 - differ(p)) * entropy(bothOdd(p))
	waste := overhead(compared) + overhead(rest) - overhead(whole)
	// The ebits that one BPM saves fall with its length.
	return p > leastChance && contract.Beats(matches*differ(p)*math.Ldexp(1, -level), max(waste, 0))
}
