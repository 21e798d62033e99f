package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"example.com/ebit/protocols/design"
	"example.com/ebit/sim/notation"
)

var errOutOfReach = errors.New("no protocol that was found reaches the target")

// A designPromise is what design says of its target.
type designPromise struct {
	Tolerance float64 `json:"tolerance,omitzero"`
	// Stretch is nil if there is no target, or after Ctrl-C.
	Stretch *design.Stretch `json:"stretch,omitempty"`
	Cheaper *design.Design  `json:"cheaper,omitempty"`

	target, lowest, floor float64
	missed, twirled       bool
	narrowing             []string // the flags that rule Cheaper out
}

func (r *designRequest) promise(choice design.Choice) designPromise {
	if !r.config.HasTarget() {
		return designPromise{}
	}
	d, missed := choice.Best()
	p := designPromise{
		Tolerance: r.options.Tolerance, Cheaper: choice.Cheaper,
		target: cmp.Or(r.config.TargetInfidelity, 1-r.config.Target), lowest: d.WorstInfidelity, floor: choice.Floor, missed: missed,
		twirled: r.config.Twirled || r.config.FilterSuccess > 0,
	}
	if r.cmd.Context().Err() == nil {
		if s, err := design.StretchOf(r.cmd.Context(), d.Protocol, r.config.Input(), p.Tolerance); err == nil {
			p.Stretch, p.lowest = &s, s.WithinTolerance
		}
	}
	for _, name := range []string{"raw-pairs", "outputs", "out", "svg-out"} {
		if r.cmd.Flags().Changed(name) {
			p.narrowing = append(p.narrowing, "--"+name)
		}
	}
	return p
}

// err returns the error for a target that was missed, or else nil.
func (p designPromise) err() error {
	caveat := ""
	if p.twirled {
		caveat = "; " + notation.OnlyAfterTwirl
	}
	switch {
	case !p.missed:
		return nil
	case p.Tolerance > 0 && p.Stretch != nil:
		return fmt.Errorf("%w: the lowest infidelity that holds within the tolerance is %.6g%s", errOutOfReach, p.lowest, caveat)
	}
	return fmt.Errorf("%w: the lowest infidelity is %.6g%s", errOutOfReach, p.lowest, caveat)
}

// rows says whether the target is reached, how far that stretches, and how low the noise lets the error go.
func (p designPromise) rows(s *sheet) {
	within := ""
	if p.Tolerance > 0 && p.Stretch != nil {
		within = fmt.Sprintf("; within the tolerance of %v the worst is %.6g", p.Tolerance, p.lowest)
	}
	if p.missed {
		s.rowf("target", "infidelity %.6g is OUT OF REACH of the search: this is the lowest that it found%s", p.target, within)
		if p.twirled {
			s.rowf("", "%s", notation.OnlyAfterTwirl)
		}
	} else if p.target > 0 {
		s.rowf("target", "infidelity %.6g is reached%s", p.target, within)
	}
	if st := p.Stretch; st != nil && !p.missed {
		if st.Tolerance > 0 {
			s.rowf("tolerance", "%v: the target holds if each error is likelier by up to that × the input's infidelity", st.Tolerance)
		} else {
			s.rowf("tolerance", "none: a slightly worse input misses the target; ask for a margin, as in --tolerance 0.2")
		}
		s.rowf("if biased", "infidelity %.3g from %s, which has the same fidelity", st.BiasedInfidelity, stateText(st.Biased))
	}
	if p.floor > 0 {
		s.rowf("floor", "about %.3g with this noise: nothing that was found goes lower, at any cost", p.floor)
	}
	if d := p.Cheaper; d != nil {
		label, figure := "cheaper", fmt.Sprintf("%.6g raw pairs for each output", d.PairsPerOutput)
		if d.Rate > 0 {
			label, figure = "faster", fmt.Sprintf("%.6g outputs in a second", d.Rate)
		}
		s.rowf(label, "%s without %s, by %s", figure, strings.Join(p.narrowing, " and "), d.Protocol)
	}
}
