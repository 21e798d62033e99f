package bench

import (
	"slices"
	"testing"
)

// BenchmarkSmallTrials gives the time of the adaptive protocol for each pair on few pairs, and on
// 2^20 under noise, where it runs as small blocks. The unit is its time on 2^20 pairs with no noise.
// The floors are 6, 4 and 15, and the goals 2.5, 2 and 4.
func BenchmarkSmallTrials(b *testing.B) {
	noise := []string{"--gate-noise=1e-5", "--readout-noise=1e-5", "--memory-noise=1e-5", "--noise-in=all"}
	runs := []struct {
		name          string
		pairs, trials int
		flags         []string
	}{{"ns/unit", 1 << 20, 80, nil}, {"256-units", 256, 40_000, nil}, {"1024-units", 1024, 20_000, nil}, {"noisy-units", 1 << 20, 10, noise}}
	ebit := buildEbit(b)
	var commands [][]string
	for _, r := range runs {
		commands = append(commands, slices.Concat([]string{ebit}, runArgs("adaptive", r.pairs, r.trials, r.flags...)))
	}
	unit := 1.0
	for i, t := range leastTimes(b, commands...) {
		each := t / float64(runs[i].pairs*runs[i].trials)
		if b.ReportMetric(each/unit, runs[i].name); i == 0 {
			unit = each
		}
	}
}
