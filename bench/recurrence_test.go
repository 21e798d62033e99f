package bench

import (
	"math"
	"strconv"
	"testing"
)

// BenchmarkRecurrence times four rounds of DEJMPS on 2^20 pairs, as a whole
// command. The targets are at most 0.1 of Stim's time for each pair and shot on
// the tree of 1024 pairs, and at most 3 × as long with all noise at 0.001.
func BenchmarkRecurrence(b *testing.B) {
	const (
		pairs, trials    = 1 << 20, 4000
		treePairs, shots = 1024, 250_000
	)
	stim, ebit := programs(b)
	detect := []string{"detect", "--in", circuitFile(b, dejmpsTree(treePairs)), "--out_format=b8", "--shots", strconv.Itoa(shots)}
	run := func(noise string) float64 {
		return cpuTime(b, ebit, "run", "--protocol=dejmps:rounds=4", "--fidelity=0.85", "--pairs", strconv.Itoa(pairs), "--trials", strconv.Itoa(trials),
			"--gate-noise", noise, "--readout-noise", noise, "--memory-noise", noise).Seconds() / pairs / trials
	}
	theirs, clean, noisy := math.Inf(1), math.Inf(1), math.Inf(1)
	for b.Loop() {
		for range 3 {
			theirs = min(theirs, cpuTime(b, stim, detect...).Seconds()/treePairs/shots)
			clean, noisy = min(clean, run("0")), min(noisy, run("0.001"))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e9*clean, "ns/pair")
	b.ReportMetric(1e9*theirs, "stim-ns/pair")
	b.ReportMetric(clean/theirs, "of-stim")
	b.ReportMetric(noisy/clean, "noisy/clean")
}
