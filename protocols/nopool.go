package protocols

import (
	"errors"
	"fmt"
	"math"

	"example.com/ebit/tableau/bitvec"
)

// selfFunded runs a stage that needs ebits without borrowing any. It distils a
// first pool from the input, and runs the stage on ever larger blocks, each paid
// for from the pool and adding its output to it. The pool is what it delivers.
//
// Every input pair goes either into the first pool or into one block, and takes
// an equal share of the failure budget with it. While the pool is pure, a block
// fares as with borrowed ebits, so these shares bound the chance of a first fault.
type selfFunded struct {
	stage      Stage
	seeds      seeds
	costs      blockCosts
	prediction Prediction
}

// withoutPool returns a stage that does the work of one that borrows ebits.
func withoutPool(stage Stage, in Input) Stage {
	f := selfFunded{stage: stage, seeds: newSeeds(in.State), costs: newBlockCosts(stage.Predict(), in), prediction: stage.Predict()}
	if in.Pairs == 0 || in.Decoder == nil {
		return f
	}
	plan := f.plan(in.Pairs, in.Failure, in.Decoder)
	f.prediction.shortfall = f.prediction.Yield - plan.delivered/in.Pairs
	if plan.first == 0 {
		f.prediction.Notes = joinGiven("\n", f.prediction.Notes, f.sizeNeeded(in))
	}
	return f
}

// sizeNeeded explains why the stage itself will not run.
func (f selfFunded) sizeNeeded(in Input) string {
	const instead = "All pairs go the way of the first pool instead: recurrence, then random checks that select pure blocks."
	_, power := math.Frexp(in.Pairs)
	for ; power <= 30; power++ {
		if f.plan(math.Ldexp(1, power), in.Failure, in.Decoder).first > 0 {
			return fmt.Sprintf("With no pool, breeding does not pay on an input of n = %.0f to this stage: it needs about 2^%d pairs. %s", in.Pairs, power, instead)
		}
	}
	return "With no pool, breeding pays at no size for this state. " + instead
}

func (f selfFunded) Predict() Prediction { return f.prediction }

func (f selfFunded) Run(t *Trial, raw Register) (Register, error) {
	lab := t.Lab
	pairs := float64(max(lab.Len(raw), 1))
	plan := f.plan(pairs, t.Failure, t.Decoder)
	p := &pool{Lab: lab, trial: t, seed: plan.seed, raw: raw, ebits: cutLast(lab, raw, 0), share: t.Failure / pairs}
	costs := plan.costs
	for plan.first > 0 {
		if err := p.fill(costs.need(min(plan.first, lab.Len(raw)))); err != nil {
			return raw, err
		}
		size := max(costs.affordable(float64(lab.Len(p.ebits)), lab.Len(raw)), min(plan.first, lab.Len(raw)))
		if !costs.pays(size, plan.seed) {
			break
		}
		spent, err := p.breed(f.stage, size)
		if err != nil {
			return raw, err
		}
		costs.seen, costs.spent = costs.seen+float64(size), costs.spent+float64(spent)
	}
	err := p.sow(lab.Len(raw))
	lab.Discard(raw)
	return p.ebits, err
}

// A pool is a [Lab] in which an AEM spends pairs of the protocol's own making.
// Whatever errors they still have enter the outcomes and act back on the pairs.
type pool struct {
	Lab
	trial *Trial
	seed  seed
	// raw holds the input that is still untouched.
	raw, ebits Register
	// share is the failure budget of one input pair.
	share float64
	spent int // on the present block
}

var errPoolExhausted = errors.New("the pool has run out")

// AEM implements [Lab] by the gates of an AEM onto pairs of the pool, and their BPM.
func (p *pool) AEM(r Register, checks Checks) (bitvec.Vector, error) {
	n := checks.Len()
	if err := p.fill(float64(n)); err != nil {
		return bitvec.Vector{}, err
	}
	if p.Len(p.ebits) < n {
		return bitvec.Vector{}, errPoolExhausted
	}
	p.spent += n
	appended := cutLast(p.Lab, p.ebits, n)
	p.Couple(r, checks, appended)
	return p.BPM(appended)
}

// fill distils raw pairs until the pool has that many ebits, or none is left.
func (p *pool) fill(ebits float64) error {
	for p.Len(p.raw) > 0 && float64(p.Len(p.ebits)) < ebits {
		if err := p.sow(int(min(p.seed.pairsFor(ebits-float64(p.Len(p.ebits))), float64(p.Len(p.raw))))); err != nil {
			return err
		}
	}
	return nil
}

// sow distils that many raw pairs into the pool, without any AEM.
func (p *pool) sow(pairs int) error {
	if pairs == 0 {
		return nil
	}
	pure, err := p.seed.distil(p.trial, cutLast(p.Lab, p.raw, pairs), p.share*float64(pairs))
	if err == nil {
		p.Join(p.ebits, pure)
		p.trial.sayf("no pool: %d pairs distilled without AEM; the pool holds %d", pairs, p.Len(p.ebits))
	}
	return err
}

// breed runs the stage on that many raw pairs, and returns the ebits that it spent.
func (p *pool) breed(stage Stage, pairs int) (int, error) {
	funded := *p.trial
	funded.Lab, funded.Failure, p.spent = p, p.share*float64(pairs), 0
	pure, err := stage.Run(&funded, cutLast(p.Lab, p.raw, pairs))
	switch {
	case err == nil:
		p.Join(p.ebits, pure)
		funded.sayf("no pool: a block of %d pairs spent %d ebits; the pool holds %d", pairs, p.spent, p.Len(p.ebits))
	case errors.Is(err, errPoolExhausted):
		funded.sayf("no pool: the ebits ran out, and a block of %d pairs is lost", pairs)
	case errors.Is(err, ErrContradiction):
		p.Discard(p.Cut(p.ebits, 0))
		funded.sayf("no pool: the outcomes show errors in the pool, so it is discarded with a block of %d pairs", pairs)
	default:
		return 0, err
	}
	return p.spent, nil
}
