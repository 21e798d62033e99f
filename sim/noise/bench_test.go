package noise

import (
	"fmt"
	"testing"
)

// BenchmarkFlip shows the cost of a call on short rows, and of each method
// near the border between them. "ebit bench" covers long rows.
func BenchmarkFlip(b *testing.B) {
	for _, c := range []channel{
		bernoulliChannel(0.001), bernoulliChannel(0.0099), bernoulliChannel(0.01),
		pauliChannel(0.85, 0.05, 0.05, 0.05), pauliChannel(0.7, 0.15, 0.1, 0.05), pauliChannel(0.991, 0.003, 0.003, 0.003),
		depolarize2Channel(0.001), depolarize2Channel(0.0099), depolarize2Channel(0.01),
	} {
		for _, n := range []int{256, 4096, 65536} {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				s, planes := NewStream(1), newPlanes(c.planes(), n)
				for b.Loop() {
					c.flip(s, planes)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(n), "ns/position")
			})
		}
	}
}

func BenchmarkReset(b *testing.B) {
	var s Stream
	for b.Loop() {
		s.Reset(1, 2, 3)
	}
}
