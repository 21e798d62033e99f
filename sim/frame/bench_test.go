package frame

import (
	"io"
	"testing"
)

// BenchmarkDetect times one shot of each circuit in the folder named by
// CIRCUITS. It is for profiles: the comparisons with Stim are in bench.
func BenchmarkDetect(b *testing.B) {
	for name, text := range namedCircuits(b) {
		c := parse(b, text)
		b.Run(name, func(b *testing.B) {
			if err := Detect(b.Context(), io.Discard, c, DetectOptions{Shots: int64(b.N), Format: FormatB8}); err != nil {
				b.Fatal(err)
			}
		})
	}
}
