package pool

import (
	"errors"
	"slices"

	"example.com/ebit/protocols/internal/budget"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A pool is a [stage.Lab] in which an AEM spends pairs of the protocol's own making.
// Whatever errors they still have enter the outcomes and act back on the pairs.
type pool struct {
	stage.Forwarder
	trial    *stage.Trial
	hashings hashings
	// raw holds the input that is still untouched.
	raw, ebits stage.Register
	share      budget.Share
	// spent is the ebits of the present block. Up to its allowance, raw pairs refill the
	// pool for it. A block that takes more is likely to have bad ebits, and would take all.
	// So under noise it gets no more.
	spent, allowance int
}

var errPoolExhausted = errors.New("the pool has run out")

// AEM implements [stage.Lab].
func (p *pool) AEM(r stage.Register, checks stage.Checks) (bitvec.Vector, error) {
	outcomes, err := p.AEMs([]stage.Query{{Register: r, Checks: checks}})
	if err != nil {
		return bitvec.Vector{}, err
	}
	return outcomes[0], nil
}

// AEMs implements [stage.Batcher] by the gates of an AEM onto pairs of the pool, and their BPM.
// BPMs that keep their pairs need no ebit, and go to the lab in their turn.
func (p *pool) AEMs(queries []stage.Query) (outcomes []bitvec.Vector, _ error) {
	for run := range stage.QueryRuns(queries) {
		ask := p.spend
		if run[0].Keep {
			ask = p.Forwarder.AEMs
		}
		some, err := ask(run)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, some...)
	}
	return outcomes, nil
}

// spend makes AEMs, in one round.
func (p *pool) spend(queries []stage.Query) ([]bitvec.Vector, error) {
	ends := make([]int, len(queries)+1)
	for i, q := range queries {
		ends[i+1] = ends[i] + q.Checks.Len()
	}
	n := ends[len(queries)]
	if err := p.refill(n); err != nil {
		return nil, err
	}
	if p.Len(p.ebits) < n || p.allowance > 0 && p.spent+n > p.allowance && !p.trial.Noise.Perfect() {
		return nil, errPoolExhausted
	}
	p.spent += n
	coupled := step.CutLast(p, p.ebits, 0)
	for i, q := range queries {
		appended := step.CutLast(p, p.ebits, ends[i+1]-ends[i])
		p.Couple(q.Register, q.Checks, appended)
		p.Join(coupled, appended)
	}
	all, err := p.BPM(coupled)
	if err != nil {
		return nil, err
	}
	outcomes := make([]bitvec.Vector, len(queries))
	for i := range outcomes {
		outcomes[i].AppendRange(all, ends[i], ends[i+1])
	}
	return outcomes, nil
}

// refill distils raw pairs until the pool has that many ebits, or none is left.
func (p *pool) refill(ebits int) error {
	for p.spent+ebits <= p.allowance && p.Len(p.raw) > 0 && p.Len(p.ebits) < ebits {
		// A few pairs would pay too much for their checks, and the block is likely to need more.
		const least = 16
		pairs, wanted := least, float64(ebits-p.Len(p.ebits)+least)
		for ; pairs < p.Len(p.raw); pairs += pairs / 4 {
			if _, made := p.hashings.best(pairs, p.share); made >= wanted {
				break
			}
		}
		if err := p.hash(min(pairs, p.Len(p.raw))); err != nil {
			return err
		}
	}
	return nil
}

// hash distils that many raw pairs into the pool, without any AEM.
func (p *pool) hash(pairs int) error {
	if pairs == 0 {
		return nil
	}
	taken := step.CutLast(p, p.raw, pairs)
	rounds := cost.RoundsLeft(p.trial)
	h, made := slices.DeleteFunc(slices.Clone(p.hashings), func(s hashing) bool { return s.rounds > rounds }).best(pairs, p.share)
	if made == 0 {
		p.Discard(taken)
		return nil
	}
	pure, err := h.distil(p.trial, taken, p.share.For(float64(pairs)))
	if errors.Is(err, stage.ErrAborted) { // at the cap on rounds, which leaves the pool as it is
		return nil
	} else if err != nil {
		return err
	}
	p.Join(p.ebits, pure)
	p.trial.Sayf("no pool: %d pairs distilled without AEM; the pool holds %d", pairs, p.Len(p.ebits))
	return nil
}

// breed runs the stage on that many raw pairs, and keeps some rounds back for
// later blocks. It reports whether the block came through.
func (p *pool) breed(inner *blockStage, pairs, laterRounds int) (bool, error) {
	block := *p.trial
	block.Lab, block.Failure, p.spent = p, p.share.For(float64(pairs)), 0
	if !block.Noise.Perfect() {
		block.Noise = withOwnEbits(block.Noise, float64(pairs))
	}
	if left := p.trial.RoundsLeft; left != nil {
		block.RoundsLeft = func() int { return left() - laterRounds }
	}
	pure, err := inner.Run(&block, step.CutLast(p, p.raw, pairs))
	switch {
	case err == nil:
		p.Join(p.ebits, pure)
		block.Sayf("no pool: a block of %d pairs spent %d ebits; the pool holds %d", pairs, p.spent, p.Len(p.ebits))
	case errors.Is(err, errPoolExhausted):
		block.Sayf("no pool: the ebits ran out, and a block of %d pairs is lost", pairs)
	case errors.Is(err, stage.ErrContradiction) && p.trial.Noise.Perfect():
		p.Discard(p.Cut(p.ebits, 0))
		block.Sayf("no pool: the outcomes show errors in the pool, so it is discarded with a block of %d pairs", pairs)
	case errors.Is(err, stage.ErrContradiction), errors.Is(err, stage.ErrAborted):
		block.Sayf("no pool: a block of %d pairs is lost: %v", pairs, err)
	default:
		return false, err
	}
	return err == nil, nil
}
