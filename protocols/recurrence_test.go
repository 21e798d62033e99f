package protocols_test

import (
	"fmt"
	"math"
	"testing"

	"example.com/ebit/protocols/bell"
)

// One round cannot tell the variants apart, nor two rounds DEJMPS from its
// look-alike with a Hadamard gate.
func TestThreeRoundsOfRecurrence(t *testing.T) {
	for stage, fidelities := range map[string][]float64{
		"dejmps": {0.735294, 0.845946, 0.934395},
		"bbpssw": {0.735294, 0.773171, 0.811938},
	} {
		for i, want := range fidelities {
			if got := predictOn(t, fmt.Sprintf("%s:rounds=%d", stage, i+1), bell.Werner(0.7)).Output.I; math.Abs(got-want) > 1e-6 {
				t.Errorf("%s, round %d: F = %.6f, want %.6f", stage, i+1, got, want)
			}
		}
	}
	want := 0.68 * 0.640138 * 0.766253 / 8
	if got := predictOn(t, "dejmps:rounds=3", bell.Werner(0.7)).Yield; math.Abs(got-want) > 1e-7 {
		t.Errorf("the yield is %v, want %v", got, want)
	}
}

func TestTheOrderOfWeightsMatters(t *testing.T) {
	for order, want := range map[string]float64{"IYXZ": 0.687919, "IXYZ": 0.735294, "IZXY": 0.788} {
		state, err := bell.Parse("0.7,0.15,0.1,0.05", order)
		if err != nil {
			t.Fatal(err)
		}
		if got := predictOn(t, "dejmps", state).Output.I; math.Abs(got-want) > 1e-6 {
			t.Errorf("%s: F = %.6f, want %.6f", order, got, want)
		}
		// The paper's recurrence sorts the weights, wherever the largest is.
		if got := predictOn(t, "recurrence", state.Shift(bell.Y)).Output.I; math.Abs(got-0.788) > 1e-6 {
			t.Errorf("%s: sorted, F = %.6f", order, got)
		}
	}
}
