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

// scaled holds the runs whose scaling is measured. Each takes some tenths of a second at n = 2^20.
var scaled = []sim.Config{
	{Protocol: "dejmps:rounds=4", State: bell.Werner(0.85), Trials: 1000},
	{Protocol: "adaptive", State: bell.Werner(0.85), Trials: 20},
}

// nanosPerPair times a run by the clock.
func nanosPerPair(b *testing.B, c sim.Config, pairs, workers int) float64 {
	c.Pairs, c.Workers = pairs, workers
	r, err := sim.Run(b.Context(), c)
	if err != nil {
		b.Fatal(err)
	}
	return r.Timing.NanosecondsPerPair
}

// compareRuns reports the least time of one run over that of another, in three turns each.
func compareRuns(b *testing.B, unit string, over, under func() float64) {
	top, bottom := math.Inf(1), math.Inf(1)
	for b.Loop() {
		for range 3 {
			top, bottom = min(top, over()), min(bottom, under())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(top/bottom, unit)
}

// BenchmarkTenTimesThePairs gives the time for each pair at 10n over that at n,
// with the same number of trials. The target is at most 1.5.
func BenchmarkTenTimesThePairs(b *testing.B) {
	for _, c := range scaled {
		for _, power := range []int{17, 20} {
			b.Run(fmt.Sprintf("%s/n=2^%d", c.Protocol, power), func(b *testing.B) {
				compareRuns(b, "×time/pair",
					func() float64 { return nanosPerPair(b, c, 10<<power, 1) },
					func() float64 { return nanosPerPair(b, c, 1<<power, 1) })
			})
		}
	}
}

// BenchmarkTwoWorkers gives the speed of two workers over that of one, at
// n = 2^20. The target is at least 1.8.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, c := range scaled {
		c.Trials *= 5
		b.Run(c.Protocol, func(b *testing.B) {
			compareRuns(b, "×one",
				func() float64 { return nanosPerPair(b, c, 1<<20, 1) },
				func() float64 { return nanosPerPair(b, c, 1<<20, 2) })
		})
	}
}
