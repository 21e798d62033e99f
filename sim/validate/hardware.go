package validate

import (
	"context"
	"fmt"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// faults are large and all different, so that a mix-up shows.
var faults = protocols.Noise{Gate: 0.02, Readout: 0.03, Memory: 0.01}

// hardwareGroups returns the checks of the protocols for real hardware.
func hardwareGroups() []group {
	good, werner := bell.State{I: 0.9, X: 0.02, Y: 0.03, Z: 0.05}, bell.Werner(0.9)
	return []group{
		prediction(sim.Config{Protocol: "dejmps:rounds=3", State: good, Noise: faults}),
		prediction(sim.Config{Protocol: "bbpssw:rounds=2+vv", State: good, Noise: faults}),
		prediction(sim.Config{Protocol: "recurrence:rounds=2", State: good, Partner: skewed}),
		prediction(sim.Config{Protocol: "pump:rounds=3", State: good, Partner: skewed, Noise: faults}),
		prediction(sim.Config{Protocol: "code:checks=double-selection:rounds=2", State: good, Partner: skewed, Noise: faults}),
		prediction(sim.Config{Protocol: "code:checks=five-qubit", State: skewed}),
		prediction(sim.Config{Protocol: "code:checks=five-qubit:mode=correct", State: good, Noise: faults}),
		// The second stage meets its prediction only if the first shuffles its outputs apart.
		prediction(sim.Config{Protocol: "code:checks=XXYY,ZIZI+dejmps", State: skewed, Noise: faults}),
		prediction(sim.Config{Protocol: "maneva-smolin", State: good}),
		prediction(sim.Config{Protocol: "leung-shor", State: good}),
		prediction(sim.Config{Protocol: "shor-smolin", State: good}),
		// Hashing takes the fewest checks whose random-coding bound is within the budget.
		budget(sim.Config{Protocol: "hashing", State: bell.Werner(0.97), Pairs: 24, Trials: 1000, Failure: 0.05}),
		noPool(sim.Config{Protocol: "adaptive", State: werner, Pairs: 6000, Trials: 100, Failure: 0.05}),
	}
}

// noPool checks that c borrows no ebit, keeps to its budget, and has a yield
// that is positive and not above the limit.
func noPool(c sim.Config) group {
	c.NoPool = true
	return func(ctx context.Context, s *Suite) ([]Row, error) {
		o, err := s.observe(ctx, c)
		yield := o.yield()
		yield.Quantity, yield.AtMost = fmt.Sprintf("yield, n = %d", c.Pairs), true
		lost := o.ratio("trials with no output", c.Failure, func(r record) (int64, int64) { return 1 - min(r.Delivered, 1), 1 })
		lost.AtMost = true
		borrowed := o.frequency("AEM per pair", 0, func(r record) (int64, int64) { return r.AEM, int64(c.Pairs) })
		return slices.Concat([]Row{yield, lost, o.failures()}, borrowed), err
	}
}
