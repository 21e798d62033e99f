package contract

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/link"
)

// OnLink reports whether the pairs take time to make.
func (in Input) OnLink() bool { return in.Noise.PairRate > 0 }

// Sources returns what makes the first pair of a block on a link, and what makes the others.
func (in Input) Sources() (first, rest *link.Source) {
	if in.Source != nil {
		return in.Source, in.Source
	}
	if first = link.Raw(in.State, in.Noise); in.Unequal() {
		return first, link.Raw(in.Partner, in.Noise)
	}
	return first, first
}

// leastOnLink is the least infidelity that sums of either sign can tell from none.
const leastOnLink = 1e-14

// SetSource gives the outlook of a stage on a link the rate and the output of its source.
func (o *Outlook) SetSource(src *link.Source) {
	o.Approximate = o.Approximate || src.Estimated()
	if o.Source, o.Rate, o.Output = src, src.Rate(), src.State(); o.Yield == 0 {
		o.Output = bell.State{}
	} else if src.Decays() && o.Rounds > 0 && o.Output.X+o.Output.Y+o.Output.Z < leastOnLink {
		o.Output, o.Bound = bell.Werner(1-leastOnLink), true
	}
}

// LanesNote says how a later stage is timed if a block has several outputs.
const LanesNote = "On a link, each output of a block goes to a lane of its own, and the lanes run side by side. " +
	"Left out, here and in a run: a lane's wait during a round of messages that only another lane takes."

// EstimateNote says what the formula leaves out once a source is [link.Source.Estimated].
const EstimateNote = "On a link, exact figures for blocks so large or so deeply nested would take too long. The formula leaves out that a slow pair " +
	"and a bad one go together, and gives all pairs of a code with many checks the mean of their waits. A run counts each wait."
