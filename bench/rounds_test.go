package bench

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// capped holds runs under a cap on rounds.
var capped = []sim.Config{
	{Protocol: "best", State: bell.Werner(0.85), MaxRounds: 40},
	{Protocol: "best", State: bell.Werner(0.85), MaxRounds: 10},
	{Protocol: "adaptive", State: bell.Werner(0.85), MaxRounds: 100},
	{Protocol: "breeding", State: bell.Werner(0.9), MaxRounds: 5},
	{Protocol: "breeding", State: bell.Werner(0.9), MaxRounds: 20},
}

// BenchmarkCapped gives, for a capped trial on 2^16 pairs: its time for each pair, and that
// over the time of the adaptive protocol with no cap; how it grows at ten times the pairs;
// and the most bytes for each pair that it holds. The targets are 1 µs, 1.5 and 100.
func BenchmarkCapped(b *testing.B) {
	const pairs = 1 << 16
	for _, c := range capped {
		b.Run(fmt.Sprintf("%s/cap=%d", c.Protocol, c.MaxRounds), func(b *testing.B) {
			for b.Loop() {
				c.Trials = 20
				small := nanosPerPair(b, c, pairs, 1)
				c.Trials = 4
				b.ReportMetric(small, "ns/pair")
				b.ReportMetric(nanosPerPair(b, c, 10*pairs, 1)/small, "×at-10n")
				b.ReportMetric(small/nanosPerPair(b, sim.Config{Protocol: "adaptive", State: bell.Werner(0.85), Trials: 20}, 1<<20, 1), "×adaptive")
				b.ReportMetric(heldBytes(b, c, pairs)/pairs, "B/pair")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// heldBytes returns the most live memory that a trial adds, as seen after each of its steps.
func heldBytes(b *testing.B, c sim.Config, pairs int) float64 {
	c.Pairs, c.Trials = pairs, 1
	s, err := sim.Prepare(c)
	if err != nil {
		b.Fatal(err)
	}
	live := func() float64 {
		var stats runtime.MemStats
		debug.FreeOSMemory()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	live() // empties the pools
	before, most := live(), 0.0
	if _, err := s.Trial(b.Context(), sim.TrialOptions{Watch: func(fmt.Stringer) { most = max(most, live()) }}); err != nil {
		b.Fatal(err)
	}
	return most - before
}
