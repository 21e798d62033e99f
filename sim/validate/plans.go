package validate

import (
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// planGroups returns the checks of the protocols that run branching plans.
func planGroups() []group {
	return []group{
		prediction(sim.Config{Protocol: "four-pair", State: bell.Werner(0.75)}),
		prediction(sim.Config{Protocol: "best", State: bell.Werner(0.8)}),
	}
}
