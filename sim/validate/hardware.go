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
		unequal(sim.Config{Protocol: "recurrence:rounds=2", State: good, Partner: skewed}),
		unequal(sim.Config{Protocol: "pump:rounds=3", State: good, Partner: skewed, Noise: faults}),
		unequal(sim.Config{Protocol: "code:checks=double-selection:rounds=2", State: good, Partner: skewed, Noise: faults}),
		prediction(sim.Config{Protocol: "code:checks=five-qubit", State: skewed}),
		// This yield has no scatter, so even one pair that fills no block would show.
		prediction(sim.Config{Protocol: "code:checks=five-qubit:mode=correct", State: good, Noise: faults, Pairs: 5 << 17}),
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

// unequal is prediction for a configuration with a partner.
func unequal(c sim.Config) group {
	return func(ctx context.Context, s *Suite) ([]Row, error) {
		rows, err := prediction(c)(ctx, s)
		for i := range rows {
			rows[i].Setting += fmt.Sprintf(", partner %v", c.Partner)
		}
		return rows, err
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
		lost := o.ratio("share of trials that deliver nothing", c.Failure, func(r record) (int64, int64) { return 1 - min(r.Delivered, 1), 1 })
		lost.AtMost = true
		borrowed := o.frequency("AEM per pair", 0, func(r record) (int64, int64) { return r.AEM, int64(c.Pairs) })
		return slices.Concat([]Row{yield, lost, o.failures()}, borrowed), err
	}
}
