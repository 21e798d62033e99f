package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// layeredCircuit returns a random Clifford circuit. Each layer gives each qubit
// H, S or nothing, applies CX to random pairs, and measures a share of the
// qubits in a random basis. At the end it measures them all.
func layeredCircuit(qubits, layers int, share float64) []byte {
	rng := rand.New(rand.NewPCG(1, 0))
	var text []byte
	add := func(name string, targets []int) {
		if len(targets) > 0 {
			text = fmt.Appendln(text, name, strings.Trim(fmt.Sprint(targets), "[]"))
		}
	}
	for range layers {
		order := rng.Perm(qubits)
		add("H", order[:qubits/3])
		add("S", order[qubits/3:2*qubits/3])
		add("CX", rng.Perm(qubits))
		add([]string{"MX", "MY", "MZ"}[rng.IntN(3)], rng.Perm(qubits)[:int(share*float64(qubits))])
	}
	add("M", rng.Perm(qubits))
	return text
}

// gateByGateCircuit returns a random Clifford circuit with one H, S or CX on each
// line, a line for each qubit and layer. A share of the lines measure instead. At
// the end it measures all the qubits.
func gateByGateCircuit(qubits, layers int, share float64) []byte {
	rng := rand.New(rand.NewPCG(1, 0))
	var text []byte
	for range qubits * layers {
		q := rng.IntN(qubits)
		switch gate := rng.IntN(3); {
		case rng.Float64() < share:
			text = fmt.Appendln(text, "M", q)
		case gate == 2:
			text = fmt.Appendln(text, "CX", q, (q+1+rng.IntN(qubits-1))%qubits)
		default:
			text = fmt.Appendln(text, "HS"[gate:gate+1], q)
		}
	}
	return fmt.Appendln(text, "M", strings.Trim(fmt.Sprint(rng.Perm(qubits)), "[]"))
}

// BenchmarkTableau times "sample --shots 1" in both programs, from the start of
// the process to its end. The first shape is the target, at least Stim's speed;
// the others take it to the extremes.
func BenchmarkTableau(b *testing.B) {
	stim, ebit := programs(b)
	for _, shape := range []struct {
		name    string
		circuit func(qubits, layers int, share float64) []byte
		layers  int
		share   float64
	}{
		{"measured throughout", layeredCircuit, 100, 0.05},
		{"measured at the end", layeredCircuit, 100, 0},
		{"deep", layeredCircuit, 1000, 0},
		{"shallow", layeredCircuit, 4, 0},
		{"gate by gate", gateByGateCircuit, 100, 0},
	} {
		for _, qubits := range []int{1000, 4000} {
			b.Run(fmt.Sprintf("%s/qubits=%d", shape.name, qubits), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "random.stim")
				if err := os.WriteFile(path, shape.circuit(qubits, shape.layers, shape.share), 0o600); err != nil {
					b.Fatal(err)
				}
				args := []string{"sample", "--shots", "1", "--seed", "1", "--in", path}
				var theirs, ours time.Duration
				for b.Loop() {
					theirs += cpuTime(b, stim, args...)
					ours += cpuTime(b, ebit, args...)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(1e3*ours.Seconds()/float64(b.N), "ebit-ms")
				b.ReportMetric(1e3*theirs.Seconds()/float64(b.N), "stim-ms")
				b.ReportMetric(theirs.Seconds()/ours.Seconds(), "×stim")
			})
		}
	}
}
