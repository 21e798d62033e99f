package bench

import (
	"fmt"
	"strconv"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// BenchmarkHashing gives the time for each pair, and how it grows at ten times the
// pairs. For a capped trial on 2^16 pairs, the targets are 1 µs and 1.5.
func BenchmarkHashing(b *testing.B) {
	for _, c := range []sim.Config{
		{Protocol: "hashing", Pairs: 1 << 16, Trials: 30},
		{Protocol: "best", Pairs: 1 << 16, Trials: 30, NoPool: true, MaxRounds: 40},
		{Protocol: "variable-hashing", Pairs: 1 << 10, Trials: 20},
	} {
		c.State = bell.Werner(0.9)
		b.Run(fmt.Sprintf("%s/n=%d", c.Protocol, c.Pairs), func(b *testing.B) {
			for b.Loop() {
				small := nanosPerPair(b, c, c.Pairs, 1)
				b.ReportMetric(small, "ns/pair")
				b.ReportMetric(nanosPerPair(b, c, 10*c.Pairs, 1)/small, "×at-10n")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkVariableHashing gives the CPU time for each pair, over that of the adaptive protocol on
// 2^20 pairs at F = 0.85. On 256 such pairs the floor is 100, and the goal 30.
func BenchmarkVariableHashing(b *testing.B) {
	const unitPairs, unitTrials = 1 << 20, 60
	ebit := buildEbit(b)
	for _, c := range []struct {
		options, fidelity string
		pairs, trials     int
	}{
		{"", "0.85", 256, 10_000},
		{"", "0.9", 1 << 14, 100},
		{"", "0.97", 256, 5000},
		{":error=1e-6", "0.96", 1520, 50},
	} {
		b.Run(fmt.Sprintf("F=%s/n=%d%s", c.fidelity, c.pairs, c.options), func(b *testing.B) {
			t := leastTimes(b, append([]string{ebit}, runArgs("adaptive", unitPairs, unitTrials)...), []string{
				ebit, "run", "--protocol", "variable-hashing" + c.options, "--fidelity", c.fidelity,
				"--seed", "1", "--workers", "1", "--pairs", strconv.Itoa(c.pairs), "--trials", strconv.Itoa(c.trials),
			})
			each := t[1] / float64(c.pairs*c.trials)
			b.ReportMetric(each, "ns/pair")
			b.ReportMetric(each/(t[0]/unitPairs/unitTrials), "×adaptive")
		})
	}
}
