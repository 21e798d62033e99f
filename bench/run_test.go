package bench

import (
	"fmt"
	"math"
	"slices"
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
	run := func(protocol string, trials int, flags ...string) []string {
		return append([]string{ebit}, runArgs(protocol, pairs, trials, flags...)...)
	}
	t := leastTimes(b, append([]string{stim}, detect...), run("dejmps:rounds=4", 4000),
		run("dejmps:rounds=4", 4000, "--gate-noise=0.001", "--readout-noise=0.001", "--memory-noise=0.001"), run("adaptive", 50))
	unit, dejmps, noisy, adaptive := t[0]/treePairs/shots, t[1]/pairs/4000, t[2]/pairs/4000, t[3]/pairs/50
	b.ReportMetric(unit, "ns/unit")
	b.ReportMetric(dejmps/unit, "dejmps-units")
	b.ReportMetric(noisy/dejmps, "noisy/clean")
	b.ReportMetric(adaptive/unit, "adaptive-units")
}

// leastTimes returns the least CPU time of each command, in three turns.
func leastTimes(b *testing.B, commands ...[]string) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(commands))
	for b.Loop() {
		for range 3 {
			for i, command := range commands {
				least[i] = min(least[i], float64(cpuTime(b, command[0], command[1:]...)))
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	return least
}

// BenchmarkFewPairs times trials of DEJMPS on 16 pairs in Stim's shots of that tree, with a target of 4.
func BenchmarkFewPairs(b *testing.B) {
	const shots, trials = 4_000_000, 2_000_000
	stim, ebit := programs(b)
	t := leastTimes(b, []string{stim, "detect", "--in", circuitFile(b, dejmpsTree(16)), "--out_format=b8", "--shots", strconv.Itoa(shots)},
		append([]string{ebit}, runArgs("dejmps:rounds=4", 16, trials)...),
		append([]string{ebit}, runArgs("dejmps:rounds=4", 16, trials, "--gate-noise=0.001")...))
	shot := t[0] / shots
	b.ReportMetric(shot, "ns/shot")
	b.ReportMetric(t[1]/trials/shot, "dejmps-shots")
	b.ReportMetric(t[2]/trials/shot, "noisy-dejmps-shots")
}

// BenchmarkNoiseInAll gives the time of the adaptive protocol with noise of 1e-5 in
// every stage, over that with none. The target is at most 1.5.
func BenchmarkNoiseInAll(b *testing.B) {
	ebit := buildEbit(b)
	for _, power := range []int{14, 20} {
		b.Run(fmt.Sprintf("n=2^%d", power), func(b *testing.B) {
			run := func(flags ...string) []string {
				return append([]string{ebit}, runArgs("adaptive", 1<<power, 1<<(23-power), append(flags, "--noise-in=all")...)...)
			}
			t := leastTimes(b, run(), run("--gate-noise=1e-5"), run("--gate-noise=1e-5", "--readout-noise=1e-5", "--memory-noise=1e-5"))
			b.ReportMetric(t[1]/t[0], "gates/clean")
			b.ReportMetric(t[2]/t[0], "all/clean")
		})
	}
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
