package bench

import (
	"os/exec"
	"syscall"
	"testing"
)

// BenchmarkMemory gives the peak resident memory of a whole process that runs
// one adaptive trial on 2^24 pairs.
func BenchmarkMemory(b *testing.B) {
	const pairs = 1 << 24
	ebit := buildEbit(b)
	var peak int64
	for b.Loop() {
		cmd := exec.CommandContext(b.Context(), ebit, runArgs("adaptive", pairs, 1)...)
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		peak = max(peak, 1024*cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	}
	b.ReportMetric(float64(peak)/pairs, "B/pair")
}
