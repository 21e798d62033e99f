package protocols

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
)

// newVV prepares the protocol of Vollbrecht and Verstraete (Sec. III): PB 1010
// on blocks of two pairs, BPM 10 on the first pair of each odd block, and
// breeding on all the rest. Those are the steps of the adaptive protocol with
// q = 1 and no chains, on the parity 10 in place of 11.
func newVV(v values, in Input) (Stage, error) {
	orientation, yield := orient(v, in.State, formula.VV)
	a := adaptive{orientation: orientation, parity: bell.SwapXZ, q: 1}
	return a.fit(yield, in), nil
}
