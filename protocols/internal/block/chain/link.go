package chain

import (
	"example.com/ebit/protocols/internal/block/enumerator"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/internal/link"
)

// onLink corrects the outlook of some levels for pairs that take time to make.
func onLink(o *contract.Outlook, levels []Level, in contract.Input) error {
	src, _ := in.Sources()
	src, o.Yield = src.Shifted(in.State.Likeliest()), 1
	for _, l := range levels {
		block := enumerator.LinkBlock{Code: l.Code, Rotation: l.Rotation, Noise: in.Noise, First: src, Rest: src}
		var a link.Attempt
		if block.Followed() {
			var f enumerator.Figures
			f, _, src = block.Evaluate(in.Context, false)
			a, o.Bound, o.WorstInfidelity = block.Attempt(f), false, f.Worst
		} else {
			pairs := block.Mean()
			f, err := enumerator.Selector(l.Code, in.Noise)(in.Context, pairs)
			if err != nil {
				return err
			}
			a, o.WorstInfidelity = block.Attempt(f), f.Worst
			a.Pairs = l.Spending(in.Noise)(pairs.Rest)
			for _, r := range l.rounds()[:len(l.rounds())-1] {
				a.Rounds += r.soFar.Model(enumerator.FaultsOf(in.Noise)).Distribution(pairs.Rest, pairs.Rest)[0]
			}
			src = src.Unrelated(a, f.Output)
		}
		o.Yield *= a.Success * float64(a.Outputs) / a.Pairs
	}
	if o.SetSource(src); o.Correlated {
		o.Notes = contract.LanesNote
	}
	return in.Context.Err()
}
