package bench

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// stimCommand returns the Stim named by STIM, or skips the benchmark.
func stimCommand(b *testing.B) string {
	b.Helper()
	stim := os.Getenv("STIM")
	if stim == "" {
		b.Skip("skipped: set STIM to a Stim binary to compare with it")
	}
	return stim
}

// ebitCommand builds the program, as "go install" would.
func ebitCommand(b *testing.B) string {
	b.Helper()
	ebit := filepath.Join(b.TempDir(), "ebit.exe")
	if out, err := exec.Command("go", "build", "-o", ebit, "../cmd/ebit").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return ebit
}

// commandSeconds runs a whole command on one core, discards its output, and
// returns the processor time that it took, start-up and system calls included.
func commandSeconds(b *testing.B, program string, args ...string) float64 {
	b.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOMAXPROCS=1"), &stderr
	if err := cmd.Run(); err != nil {
		b.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}

// circuitFile saves a circuit for the length of the benchmark.
func circuitFile(b *testing.B, text []byte) string {
	b.Helper()
	path := filepath.Join(b.TempDir(), "circuit.stim")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}
