package validate

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// planGroups returns the checks of the branching plans.
func planGroups() []group {
	return []group{
		prediction(sim.Config{Protocol: "four-pair", State: skewed}),
		// This plan gathers blocks again and again, and pools what its branches send.
		prediction(sim.Config{Protocol: "best", State: skewed}),
		budget(sim.Config{Protocol: "four-pair", State: bell.Werner(0.8), Pairs: 300, Trials: 1000, Failure: 0.05}),
	}
}
