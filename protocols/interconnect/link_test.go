package interconnect

import (
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/chain"
)

// Each of these codes has exact figures on a link, but the wide one has none after a code of 14 checks.
func TestAChainTooDeepForALinkIsMarkedAndMeetsNoTarget(t *testing.T) {
	r := Request{State: bell.Werner(0.995), Noise: protocols.Noise{T1: 1, T2: 0.5, PairRate: 1e6}, Memory: 1000, TargetInfidelity: 0.5, Effort: 1}
	var repetition []string
	for i := range 14 {
		repetition = append(repetition, strings.Repeat("I", i)+"ZZ"+strings.Repeat("I", 13-i))
	}
	for text, marked := range map[string]bool{"five-qubit/4-2-2": false, strings.Join(repetition, ",") + "/44-42-2": true} {
		levels, err := chain.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		found, err := newDesigner(t.Context(), r).evaluate(levels).result(protocols.Input{State: r.State, Noise: r.Noise})
		if err != nil || found.Approximate != marked || (r.worstOnLink(found.Protocol) > r.TargetInfidelity) != marked {
			t.Errorf("%s: got %+v, %v", text, found, err)
		}
	}
}
