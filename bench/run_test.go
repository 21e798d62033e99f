package bench

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// runArgs is "ebit run" at F = 0.85 with one worker.
func runArgs(protocol string, pairs, trials int, flags ...string) []string {
	return append([]string{
		"run", "--protocol", protocol, "--fidelity", "0.85", "--seed", "1", "--workers", "1",
		"--pairs", strconv.Itoa(pairs), "--trials", strconv.Itoa(trials),
	}, flags...)
}

// BenchmarkRun times "ebit run" on 2^20 pairs as a whole command, best of three.
// The unit is Stim's time for each pair and shot on a DEJMPS tree of 1024 pairs.
// The targets are 0.1 units for DEJMPS, three times its time with noise, and 25
// units for the adaptive protocol.
func BenchmarkRun(b *testing.B) {
	const pairs, treePairs, shots = 1 << 20, 1024, 250_000
	stim, ebit := programs(b)
	detect := []string{"detect", "--in", circuitFile(b, dejmpsTree(treePairs)), "--out_format=b8", "--shots", strconv.Itoa(shots)}
	perPair := func(protocol string, trials int, flags ...string) float64 {
		return float64(cpuTime(b, ebit, runArgs(protocol, pairs, trials, flags...)...)) / pairs / float64(trials)
	}
	unit, dejmps, noisy, adaptive := math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)
	for b.Loop() {
		for range 3 {
			unit = min(unit, float64(cpuTime(b, stim, detect...))/treePairs/shots)
			dejmps = min(dejmps, perPair("dejmps:rounds=4", 4000))
			noisy = min(noisy, perPair("dejmps:rounds=4", 4000, "--gate-noise=0.001", "--readout-noise=0.001", "--memory-noise=0.001"))
			adaptive = min(adaptive, perPair("adaptive", 50))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(unit, "ns/unit")
	b.ReportMetric(dejmps/unit, "dejmps-units")
	b.ReportMetric(noisy/dejmps, "noisy/clean")
	b.ReportMetric(adaptive/unit, "adaptive-units")
}

// nanosPerPair times trials on about 2^26 pairs in all, by the clock.
func nanosPerPair(b *testing.B, protocol string, pairs, workers int) float64 {
	total := 1 << 26
	if protocol != "adaptive" {
		total <<= 6
	}
	r, err := sim.Run(b.Context(), sim.Config{
		Protocol: protocol, State: bell.Werner(0.85), Pairs: pairs, Trials: total / pairs, Workers: workers,
	})
	if err != nil {
		b.Fatal(err)
	}
	return r.Timing.NanosecondsPerPair
}

var scaledProtocols = []string{"dejmps:rounds=4", "adaptive"}

// BenchmarkTenTimesThePairs gives the time for each pair at 10n over that at n.
func BenchmarkTenTimesThePairs(b *testing.B) {
	for _, protocol := range scaledProtocols {
		for _, power := range []int{17, 20} {
			b.Run(fmt.Sprintf("%s/n=2^%d", protocol, power), func(b *testing.B) {
				var small, large float64
				for b.Loop() {
					small += nanosPerPair(b, protocol, 1<<power, 1)
					large += nanosPerPair(b, protocol, 10<<power, 1)
				}
				b.ReportMetric(large/small, "×time/pair")
			})
		}
	}
}

// BenchmarkTwoWorkers gives the speed of two workers over that of one, at n = 2^20.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, protocol := range scaledProtocols {
		b.Run(protocol, func(b *testing.B) {
			var one, two float64
			for b.Loop() {
				one += nanosPerPair(b, protocol, 1<<20, 1)
				two += nanosPerPair(b, protocol, 1<<20, 2)
			}
			b.ReportMetric(one/two, "×one")
		})
	}
}
