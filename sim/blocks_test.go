package sim

import (
	"math"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
)

// Blocks that the lab runs in groups must fare much as if all took turns. Each of the two comparisons allows
// 4.5 standard errors, a false-alarm rate under 1e-4. Half the memory noise is the planted fault.
func TestGroupsOfBlocksFareAsIfAllTookTurns(t *testing.T) {
	c := Config{Protocol: "adaptive", State: bell.Werner(0.9), Pairs: 1 << 14, Trials: 60, Seed: 1, NoiseIn: protocols.NoiseAll}
	c.Noise.Memory = 4e-5
	agree := func(a, b Result) bool {
		return math.Abs(a.Yield.Mean-b.Yield.Mean) < 4.5*math.Hypot(a.Yield.StdErr, b.Yield.StdErr) &&
			math.Abs(a.OutputInfidelity.Mean-b.OutputInfidelity.Mean) < 4.5*math.Hypot(a.OutputInfidelity.StdErr, b.OutputInfidelity.StdErr)
	}
	grouped := mustRun(t, c)
	if !strings.Contains(grouped.Notes, "about 256 pairs") && !strings.Contains(grouped.Notes, "about 512 pairs") {
		t.Fatalf("the blocks are too few for groups: %s", grouped.Notes)
	}
	t.Setenv("EBIT_NO_ALONGSIDE", "1")
	if all := mustRun(t, c); !agree(grouped, all) || all.Yield == grouped.Yield || math.Abs(all.Rounds/grouped.Rounds-1) > 0.1 {
		t.Errorf("in groups: %+v\nall together: %+v", grouped, all)
	}
	if c.Noise.Memory /= 2; agree(grouped, mustRun(t, c)) {
		t.Error("half the noise goes unnoticed")
	}
}
