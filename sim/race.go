package sim

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/ebit/protocols"
)

// This file is the pilot's race. All candidates meet the same errors. Each gets a few
// trials, those that are clearly behind the leader sit out, and the rest get twice as many.
// Every product that is added to something is rounded first, so that arm64 chooses alike.

const (
	// pilotSeed is one that no user is likely to give.
	pilotSeed = 0x70696c6f74736565
	// mostPilotPairs bounds a pilot's trial. On more pairs the estimates are good but for
	// noise, under which stages work on blocks that are smaller.
	mostPilotPairs  = 1 << 18
	mostPilotTrials = 1 << 10
	// On up to fewPilotPairs, a decoder's rare mistake costs much of a trial's yield.
	fewPilotPairs = 1 << 9
	// A race may do leastWork, and workPerPair more, up to mostWork. The unit is that of
	// [protocols.Candidate.Work].
	leastWork, workPerPair, mostWork = 2e6, 300, 10e6
	// heatSize is the candidates that enter at once. A good one among them spares the worse ones that follow.
	heatSize = 8
	// deviations is how many standard errors make a difference clear.
	deviations = 2
)

// standings are the result of a race.
type standings struct {
	winner  int
	counted []figures // for each candidate
}

type figures struct{ yield, infidelity float64 }

// An entry is a candidate with its trials so far.
type entry struct {
	protocols.Candidate
	simulation *Simulation
	trials     []pilotTrial
}

type pilotTrial struct{ score, yield, delivered, wrong float64 }

type race struct {
	config  Config
	entries []*entry
	// leader is nil until one is known to meet the target.
	leader        *entry
	spent, budget float64
	memory        float64 // in bytes
}

// race returns the candidate with the highest score, or one that is hardly behind it.
func (c Config) race(ctx context.Context, candidates []protocols.Candidate) (standings, error) {
	r := race{config: c, budget: min(mostWork, leastWork+float64(workPerPair*float64(c.Pairs)))}
	r.config.Pairs, r.config.Seed, r.config.Backend = min(c.Pairs, mostPilotPairs), pilotSeed, Frame
	noisy := false
	for _, candidate := range candidates {
		candidate.Work = math.Ceil(float64(float32(candidate.Work * float64(r.config.Pairs) / float64(c.Pairs))))
		candidate.Least, candidate.Most = float64(float32(candidate.Least)), float64(float32(candidate.Most))
		r.entries = append(r.entries, &entry{Candidate: candidate})
		noisy = noisy || candidate.Protocol.Predict().Formula == protocols.Noiseless
	}
	if first := r.entries[0]; !first.Unproven {
		r.leader = first
	}
	var err error
	// On a link, fewer pairs would be younger.
	if (c.Pairs <= mostPilotPairs || noisy && c.Noise.PairRate == 0) && !r.clear() {
		r.memory = availableMemory()
		if err = r.run(ctx); err == nil && noisy && !c.HasTarget() {
			err = r.settleFront(ctx)
		}
	}
	result := standings{winner: slices.Index(r.entries, r.leader)}
	for _, e := range r.entries {
		result.counted = append(result.counted, e.figures())
	}
	return result, err
}

// indifference returns a difference from a score that is not worth more trials.
func (r *race) indifference(score float64) float64 {
	least := 0.02 / float64(r.config.Pairs)
	if r.byRate() {
		least = 0
	}
	return max(0.015*score, min(0.002, 0.05*score), least)
}

// byRate reports whether scores are rates. If rounds take no time, those follow the yield.
func (r *race) byRate() bool {
	return r.config.Noise.PairRate > 0 && (r.config.HasTarget() || r.config.Noise.WithDefaults().RoundTime > 0)
}

// clear reports whether the estimates leave no doubt that matters.
func (r *race) clear() bool {
	return r.leader != nil && !slices.ContainsFunc(r.entries[1:], func(e *entry) bool { return e.Most-r.leader.Least > r.indifference(r.leader.Least) })
}

func (r *race) run(ctx context.Context) error {
	trials := max(1, min(8, 1024/r.config.Pairs))
	if r.config.Pairs < 1<<15 {
		trials = max(trials, 2)
	}
	for {
		entered, waiting := r.contenders()
		heat, work := waiting[:min(len(waiting), heatSize)], r.budget/2-r.spent
		if heat = r.affordable(heat, trials, work); len(heat) == 0 {
			if len(entered) == 0 && r.settled() || trials >= mostPilotTrials {
				return nil
			}
			trials *= 2
			// Each doubling leaves enough for another among the first of its contenders.
			left := r.budget - r.spent - r.leader.price(trials)
			if heat = r.affordable(entered, trials, left/2); len(heat) == 0 {
				heat = r.affordable(entered, trials, left)
				heat = heat[:min(len(heat), 1)]
			}
			if left < 0 || len(heat) == 0 && r.settled() {
				return nil
			}
		}
		if r.leader != nil {
			heat = slices.Insert(heat, 0, r.leader)
		}
		if err := r.count(ctx, heat, trials); err != nil {
			return err
		}
		r.promote(heat)
	}
}

// contenders returns those that may be ahead of the leader by a difference that matters: the
// ones that have had trials, the likeliest first, and the ones that have had none.
func (r *race) contenders() (entered, waiting []*entry) {
	lead := r.leader.score()
	gaps := map[*entry]float64{}
	for _, e := range r.entries {
		switch {
		case e == r.leader:
		case len(e.trials) == 0:
			if len(r.leader.counts()) == 0 || e.Most-lead > r.indifference(lead) {
				waiting = append(waiting, e)
			}
		case !r.misses(e):
			if gap, doubt := r.gap(e); gap+doubt > r.indifference(lead) {
				entered, gaps[e] = append(entered, e), gap
			}
		}
	}
	slices.SortStableFunc(entered, func(a, b *entry) int { return cmp.Compare(gaps[b], gaps[a]) })
	return entered, waiting
}

// gap returns by how much an entry is ahead of the leader, and how much more that may well be.
func (r *race) gap(e *entry) (gap, doubt float64) {
	lead := r.leader.score()
	common := min(len(e.trials), len(r.leader.counts()))
	if common == 0 {
		return e.score(), math.Inf(1)
	}
	differences := make([]float64, common)
	for i := range differences {
		differences[i] = e.trials[i].score - r.leader.trials[i].score
	}
	gap, squares := scatter(differences)
	// A few trials may agree by chance, so two more count in with a usual variance.
	usual := float64(0.001 * lead * lead)
	if n := float64(r.config.Pairs); r.byRate() {
		usual += 2 * lead * lead / n
	} else {
		usual += max(lead, 1/n) / (2 * n)
	}
	doubt = float64(deviations * math.Sqrt((squares+float64(2*usual))/float64((common+1)*common)))
	// The leader may have been lucky in just those trials.
	if own := e.score() - lead; own > gap {
		gap = float64((gap + own) / 2)
	}
	return gap, doubt
}

// settled reports whether the leader has had so many trials that it would stay ahead if
// two more were lost, as may happen on few pairs, under noise, under a cap and with no pool.
func (r *race) settled() bool {
	c := r.config
	if r.leader == nil || c.Pairs > fewPilotPairs && c.MaxRounds == 0 && !c.NoPool && r.leader.Protocol.Predict().Formula != protocols.Noiseless {
		return true
	}
	lead := r.leader.score()
	risk := 2 * lead / float64(max(1, len(r.leader.trials)))
	return len(r.leader.trials) > 0 && !slices.ContainsFunc(r.entries, func(e *entry) bool {
		if e == r.leader || len(e.trials) == 0 || r.misses(e) {
			return false
		}
		gap, _ := r.gap(e)
		return gap+risk > r.indifference(lead)
	})
}

// affordable returns those of some entries that can be brought to so many trials within some work.
func (r *race) affordable(entries []*entry, trials int, work float64) (some []*entry) {
	for _, e := range entries {
		if price := e.price(trials); price <= work {
			some, work = append(some, e), work-price
		}
	}
	return some
}

// promote makes the best of a heat the leader. The old one keeps a near tie.
func (r *race) promote(heat []*entry) {
	if r.leader != nil && !r.meets(r.leader) {
		r.leader = nil
		// The first entry is sure to meet the target if any is.
		if first := r.entries[0]; !first.Unproven {
			r.leader = first
		}
	}
	bar := math.Inf(-1)
	if r.leader != nil {
		bar = r.leader.score() + float64(r.indifference(r.leader.score())/4)
	}
	for _, e := range heat {
		if e.score() > bar && r.meets(e) {
			r.leader, bar = e, e.score()
		}
	}
}

// meets reports whether an entry is known to meet the target, and misses whether it is known not to.
func (r *race) meets(e *entry) bool {
	if !e.Unproven {
		return true
	}
	const unseen = 16 // wrong pairs, of a burst that no trial has met
	excess, doubt := r.excess(e)
	// The ideal decoder is spared the noise.
	return len(e.trials) >= 4 && excess+doubt+unseen <= 0 && r.config.Decoder != Ideal
}

func (r *race) misses(e *entry) bool {
	if !e.Unproven {
		return false
	}
	excess, doubt := r.excess(e)
	return excess-doubt > 0 || r.config.Decoder == Ideal
}

// excess returns the wrong pairs of an entry beyond those that the target allows, and how far that may be out.
func (r *race) excess(e *entry) (excess, doubt float64) {
	target := cmp.Or(r.config.TargetInfidelity, 1-r.config.Target)
	each, wrong := make([]float64, len(e.trials)), 0.0
	for i, t := range e.trials {
		each[i], wrong = t.wrong-float64(target*t.delivered), wrong+t.wrong
	}
	mean, squares := scatter(each)
	return float64(mean * float64(len(each))), float64(deviations * math.Sqrt(squares+wrong))
}

// settleFront gives more trials to those that no other beats in both yield and infidelity,
// since their figures are shown.
func (r *race) settleFront(ctx context.Context) error {
	trials := max(4, min(64, (1<<16)/r.config.Pairs))
	for range 3 {
		var front []*entry
		for _, e := range r.entries {
			own := e.figures()
			if own.yield > 0 && !slices.ContainsFunc(r.entries, func(other *entry) bool {
				its := other.figures()
				return its.yield > own.yield && its.infidelity <= own.infidelity
			}) {
				front = append(front, e)
			}
		}
		if err := r.count(ctx, r.affordable(front, trials, r.budget/8), trials); err != nil {
			return err
		}
	}
	return nil
}

// counts returns the trials of an entry, which may be nil.
func (e *entry) counts() []pilotTrial {
	if e == nil {
		return nil
	}
	return e.trials
}

// price returns the work that brings an entry to so many trials.
func (e *entry) price(trials int) float64 {
	if e == nil {
		return 0
	}
	return float64(e.Work * float64(max(0, trials-len(e.trials))))
}

func (e *entry) score() (mean float64) {
	for _, t := range e.counts() {
		mean += t.score
	}
	return mean / float64(max(1, len(e.counts())))
}

func (e *entry) figures() figures {
	var sum pilotTrial
	for _, t := range e.trials {
		sum.yield, sum.delivered, sum.wrong = sum.yield+t.yield, sum.delivered+t.delivered, sum.wrong+t.wrong
	}
	// Without a wrong pair, the infidelity is known only to be below about this.
	return figures{sum.yield / float64(max(1, len(e.trials))), max(sum.wrong, 1) / max(sum.delivered, 1)}
}

// scatter returns the mean of some numbers, and the sum of their squared distances from it.
func scatter(xs []float64) (mean, squares float64) {
	for _, x := range xs {
		mean += x
	}
	mean /= float64(max(1, len(xs)))
	for _, x := range xs {
		squares += float64((x - mean) * (x - mean))
	}
	return mean, squares
}
