package protocols

import (
	"errors"
	"fmt"
	"math"

	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/link"
	"example.com/ebit/protocols/internal/step"
	"example.com/ebit/protocols/stage"
)

// mostAges bounds the groups of [byAge]. Eight get all but 1/64 of what there is to gain.
const mostAges = 8

// byAge divides an ensemble that has come over a link into groups of equal size, the oldest
// first. Each has a stage that knows its state, and they share their rounds.
type byAge struct {
	groups  []contract.Stage // nil for one that is not worth its ebits
	outlook contract.Outlook
}

func (b byAge) Outlook() contract.Outlook { return b.outlook }

// agedGroup returns the input of group i among some.
func agedGroup(in contract.Input, src *link.Source, i, groups int) contract.Input {
	size := in.Pairs / float64(groups)
	in.State, in.Pairs, in.Failure = src.Aged(float64(groups-1-i)*size, float64(groups-i)*size), size, in.Failure/float64(groups)
	return in
}

// agesWorthTelling estimates the number of groups that yields most. The sharper priors save
// entropy, but each group has an overhead of its own.
func agesWorthTelling(whole contract.Outlook, in contract.Input, src *link.Source) int {
	const leastGain, leastGroup = 1e-4, 64
	best, highest := 1, max(whole.Expected(), 0)+leastGain
	for groups := 2; groups <= mostAges && in.Pairs >= float64(groups*leastGroup); groups *= 2 {
		// The overhead for each pair grows as in package blockwise.
		overhead, sum := whole.Shortfall*math.Pow(float64(groups), 0.375), 0.0
		for i := range groups {
			sum += max(0, whole.Yield+in.State.Entropy()-agedGroup(in, src, i, groups).State.Entropy()-overhead)
		}
		if yield := sum / float64(groups); contract.Beats(yield, highest) {
			best, highest = groups, yield+leastGain
		}
	}
	return best
}

// tellAges returns the stage that knows which pairs are the oldest, if that is expected to
// beat the one that knows only their mean state.
func (s spec) tellAges(whole contract.Stage, in contract.Input, src *link.Source) (contract.Stage, error) {
	// A cap would have to be shared out, and a stage's own sizes are meant for the whole ensemble.
	if !whole.Outlook().Pure || in.MaxRounds > 0 || s.kind.is(foreign) || !s.kind.is(borrows) && !s.hasDefaults() {
		return whole, nil
	}
	groups := agesWorthTelling(whole.Outlook(), in, src)
	if groups == 1 {
		return whole, nil
	}
	b, used := byAge{make([]contract.Stage, groups), whole.Outlook()}, 0
	o, share := &b.outlook, 1/float64(groups)
	o.Yield, o.YieldStdErr, o.Shortfall, o.Demand, o.Refine = 0, 0, 0, 0, nil
	for i := range groups {
		group := agedGroup(in, src, i, groups)
		f, err := s.prepareAtOnce(group)
		if err != nil {
			return whole, in.Context.Err()
		}
		g := f.Outlook()
		g.YieldStdErr = min(g.YieldStdErr, formula.UpperBound(group.State)) // the guess for twins is poor on pairs so old
		if g.Expected() > 0 {
			if g.Shortfall < 0 { // the hashing that makes a pool may beat the stage
				g.Yield, g.Shortfall = g.Expected(), 0
			}
			b.groups[i], used = f.Stage, used+1
			o.Yield, o.YieldStdErr, o.Shortfall = o.Yield+g.Yield*share, o.YieldStdErr+g.YieldStdErr*share, o.Shortfall+g.Shortfall*share
			o.Demand, o.Rounds, o.Bytes, o.Notes = o.Demand+g.Demand*share, max(o.Rounds, g.Rounds), max(o.Bytes, g.Bytes), g.Notes
		}
	}
	if used == 0 || !contract.Beats(o.Expected(), whole.Outlook().Expected()) {
		return whole, nil
	}
	note := fmt.Sprintf("The first pairs are the oldest, so it runs on %d groups by age, each with its own priors.", groups)
	if used < groups {
		note += fmt.Sprintf(" It discards %d of them.", groups-used)
	}
	if o.Notes != "" {
		note += " For the youngest:"
	}
	o.Notes = contract.Lines(note, o.Notes)
	return b, nil
}

// offersByAge returns what else "best" may be on a link: its rivals that breed, where they run on
// groups by age. Its other offers know only the mean state. A lab that lacks the BPMs of one gets
// the fallback.
func (s spec) offersByAge(in contract.Input, fallback fitted) (each []fitted) {
	if !in.OnLink() || !in.Noise.Decays() || in.Pairs == 0 || in.MaxRounds > 0 {
		return nil
	}
	in, budget := withinTarget(in)
	for _, k := range builtIn() {
		if !k.is(borrows) || k.rivals == nil || len(k.rivals(k.name, in)) == 0 {
			continue
		}
		rival, err := Parse(k.name)
		if err != nil {
			continue
		}
		f, err := rival.specs[0].prepare(in)
		if err != nil || !f.byAge {
			continue
		}
		o := newOffer(f.Stage, f.Outlook(), k.name).risking(budget)
		o.name = k.name
		f.Stage, f.spec, f.offer = o, s, &o
		if o.outlook.Measures {
			f.Stage = orWithout{o, func() (contract.Stage, error) { return fallback.Stage, nil }}
		}
		each = append(each, f)
	}
	return each
}

func (s spec) hasDefaults() bool {
	for _, o := range s.kind.options {
		if s.values[o.Name] != o.Default {
			return false
		}
	}
	return true
}

// Run gives each group its share of the budget. One that is given up is lost, and the others go on.
func (b byAge) Run(t *Trial, r Register) (Register, error) {
	lab, inputs := t.Lab, make([]Register, len(b.groups))
	for i := len(inputs) - 1; i >= 0; i-- {
		inputs[i] = step.CutLast(lab, r, lab.Len(r)/(i+1))
	}
	var lost error
	shared := *t
	shared.Failure /= float64(len(inputs))
	err := shared.Together(len(inputs), func(i int, t *Trial) error {
		if b.groups[i] == nil {
			t.Lab.Discard(inputs[i])
			return nil
		}
		distilled, err := b.groups[i].Run(t, inputs[i])
		switch {
		case err == nil:
			t.Lab.Join(r, distilled)
		case errors.Is(err, stage.ErrAborted):
			lost = err
			t.Sayf("group %d by age is lost: %v", i+1, err)
		default:
			return err
		}
		return nil
	})
	if err == nil && lab.Len(r) == 0 {
		err = lost
	}
	return r, err
}
