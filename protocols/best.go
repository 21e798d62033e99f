package protocols

import (
	"context"
	"fmt"

	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/internal/tree"
	"example.com/ebit/protocols/search"
)

// fullSearchPairs is the size from which "best" searches with an effort of 1.
// Fewer pairs cannot pay for the steps that a longer search adds.
const fullSearchPairs = 1 << 17

// signEffort is enough for a search to find some positive yield.
const signEffort = 1.0 / 1024

// hashingPairs is the size up to which hashing after recurrence can win, since
// it pays for no closing checks.
const hashingPairs = 1 << 10

// rivals returns the pipelines that "best" is never below. The stages that end
// in pure pairs are all here.
func rivals(in Input) []string {
	// Trying every size of block takes longer than a small run does.
	block := ":block=auto"
	if in.Pairs > 0 && in.Pairs < fullSearchPairs {
		block = ""
	}
	hashing := "hashing"
	if in.Pairs > 0 && in.Pairs <= hashingPairs {
		hashing = "recurrence:rounds=auto+hashing"
	}
	return []string{
		"recurrence:rounds=auto+breeding",
		"recurrence:rounds=auto+vv",
		"recurrence:rounds=auto+adaptive:q=auto",
		"recurrence:rounds=auto+leung-shor",
		"recurrence:rounds=auto+maneva-smolin",
		"maneva-smolin" + block,
		"shor-smolin" + block,
		"four-pair",
		hashing,
	}
}

// summary says in a few words what a plan does.
func summary(p *tree.Plan) string {
	first, routines := p.Routines()[0], len(p.Routines())
	if first.Step.Do == tree.Send { // it only relabels the pairs
		first = p.Routines()[1]
	}
	switch {
	case first.Step.Do == tree.Discard:
		return "to discard every pair"
	case first.Step.Do == tree.Breed:
		return "breeding"
	case first.Step.Do == tree.Adaptive:
		return fmt.Sprintf("the adaptive protocol with q=%d", first.Step.Q)
	case routines == 1:
		return fmt.Sprintf("a plan on blocks of %d pairs", first.Copies)
	}
	return fmt.Sprintf("a plan of %d routines that starts on blocks of %d pairs", routines, first.Copies)
}

// chosen is the stage that "best" has picked.
type chosen struct {
	Stage
	prediction Prediction
}

func (c chosen) Predict() Prediction { return c.prediction }

// newBest searches for a plan, with a fixed amount of work, and takes it unless
// another stage is expected to do better on the input.
func newBest(_ values, in Input) (Stage, error) {
	options := search.Options{Effort: 1}
	if in.signOnly {
		options.Effort = signEffort
	}
	if in.Pairs > 0 {
		options.Effort = min(1, in.Pairs/fullSearchPairs)
		if options.Pairs = in.Pairs; in.Decoder != nil {
			options.Overhead = in.Decoder.Overhead
		}
	}
	found, err := search.Find(context.Background(), in.State, options)
	if err != nil {
		return nil, err
	}
	p := (*tree.Plan)(found.Plan)
	var best Stage = fitPlan(p, in)
	if in.signOnly && found.Yield > 0 {
		return best, nil
	}
	if in.NoPool {
		best = withoutPool(best, in)
	}
	what := summary(p)
	least := 0.0 // a rival must win by this
	if in.Pairs > 0 {
		least = 0.01 / in.Pairs
	}

	for _, text := range rivals(in) {
		if !beats(formula.UpperBound(in.State), max(0, best.Predict().expected())) {
			break
		}
		pipeline, err := Parse(text)
		if err != nil {
			return nil, err
		}
		// A stage that refuses the input, as hashing does many pairs, is no rival.
		// Nor is one whose rounds are likely to use up every pair.
		rival, err := pipeline.Prepare(in)
		if err != nil || in.Pairs > 0 && !beats(rival.lastStageShare()*in.Pairs, 0.6) {
			continue
		}
		if beats(rival.prediction.expected()-least, best.Predict().expected()) {
			best, what = rival, rival.String()
		}
	}
	c := chosen{best, best.Predict()}
	c.prediction.Notes = joinGiven("\n", "The best is "+what+".", c.prediction.Notes)
	c.prediction.selfSufficient = c.prediction.selfSufficient || in.NoPool
	return c, nil
}
