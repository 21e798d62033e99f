package bench

import (
	"slices"
	"testing"
)

// BenchmarkStart gives the CPU time of one shot of a Bell pair, which is all start-up,
// over Stim's. It is the median of some turns. The target is 1.
func BenchmarkStart(b *testing.B) {
	const turns = 51
	stim, ebit := programs(b)
	args := []string{"sample", "--shots", "1", "--in", circuitFile(b, []byte("H 0\nCX 0 1\nM 0 1\n"))}
	var ratios []float64
	for b.Loop() {
		for range turns {
			ratios = append(ratios, cpuTime(b, ebit, args...).Seconds()/cpuTime(b, stim, args...).Seconds())
		}
	}
	slices.Sort(ratios)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ratios[len(ratios)/2], "×stim's-time")
}
