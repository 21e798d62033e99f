package lab_test

import (
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/lab"
)

var someNoise = protocols.Noise{Gate: 0.01, Readout: 0.05, Memory: 0.02}

func TestHardwareIsTheSameOnFrameAndTableau(t *testing.T) {
	for _, c := range []sim.Config{
		{Protocol: "bbpssw:rounds=2+dejmps", Noise: someNoise, Pairs: 301},
		{Protocol: "pump:rounds=3", Noise: someNoise, Partner: bell.Werner(0.8), Pairs: 200},
		{Protocol: "code:checks=five-qubit:mode=correct:rounds=2", Noise: someNoise, Pairs: 333},
		{Protocol: "code:checks=XXYY,ZIZI+leung-shor", Noise: someNoise, Partner: bell.Werner(0.9), Pairs: 500},
		{Protocol: "adaptive", NoPool: true, Failure: 0.05, Pairs: 1024},
	} {
		c.State = bell.Werner(0.97)
		want, wantVerdict := traceOf(t, mustPrepare(t, c), 0, lab.JSONLines)
		c.Backend = sim.Tableau
		if got, verdict := traceOf(t, mustPrepare(t, c), 0, lab.JSONLines); got != want || verdict != wantVerdict || verdict.Delivered == 0 {
			t.Errorf("%s: the tableau gives %v, and the frame %v", c.Protocol, verdict, wantVerdict)
		}
	}
}

func TestNoPoolThroughControl(t *testing.T) {
	wantSameThroughControl(t, mustPrepare(t, sim.Config{Protocol: "adaptive", State: bell.Werner(0.97), Pairs: 1 << 12, NoPool: true}))
}
