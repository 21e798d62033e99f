package bench

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// dejmpsTree returns a circuit that distils one pair from a power of two of
// Werner pairs with F = 0.85, by DEJMPS with two-qubit gate noise 0.001. Alice
// holds the even qubits and Bob the odd ones.
func dejmpsTree(pairs int) []byte {
	var text []byte
	// line applies an instruction to the qubits at some offsets in each block.
	line := func(instruction string, block int, offsets ...int) {
		text = append(text, instruction...)
		for first := 0; first < 2*pairs; first += block {
			for _, offset := range offsets {
				text = fmt.Appendf(text, " %d", first+offset)
			}
		}
		text = append(text, '\n')
	}
	line("H", 2, 0)
	line("CX", 2, 0, 1)
	line("DEPOLARIZE1(0.15)", 2, 1)
	for gap := 2; gap < 2*pairs; gap *= 2 {
		line("SQRT_X", gap, 0)
		line("SQRT_X_DAG", gap, 1)
		line("CX", 2*gap, 0, gap, 1, gap+1)
		line("DEPOLARIZE2(0.001)", 2*gap, 0, gap, 1, gap+1)
		line("M", 2*gap, gap, gap+1)
		for back := 2 * pairs / gap; back > 0; back -= 2 {
			text = fmt.Appendf(text, "DETECTOR rec[-%d] rec[-%d]\n", back, back-1)
		}
	}
	return append(text, "MXX 0 1\nOBSERVABLE_INCLUDE(0) rec[-1]\nMZZ 0 1\nOBSERVABLE_INCLUDE(1) rec[-1]\n"...)
}

// circuitFile saves a circuit for the length of the benchmark.
func circuitFile(b *testing.B, text []byte) string {
	path := filepath.Join(b.TempDir(), "circuit.stim")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkDetect times "detect --out_format b8" beside Stim's, as whole
// commands. The targets are 8 × Stim on the DEJMPS trees and 1.2 × on the
// surface code. CIRCUITS may name a folder of further .stim files.
func BenchmarkDetect(b *testing.B) {
	stim, ebit := programs(b)
	surfaceCode, err := exec.Command(stim, "gen", "--code=surface_code", "--task=rotated_memory_z", "--distance=11", "--rounds=11",
		"--after_clifford_depolarization=0.001", "--before_measure_flip_probability=0.001").Output()
	if err != nil {
		b.Fatal(err)
	}
	// compare keeps the best of three runs of each. If shots is 0, it takes
	// about as many as keep Stim busy for five seconds.
	compare := func(name, path string, shots int) {
		b.Run(name, func(b *testing.B) {
			perShot := func(program string, shots int) float64 {
				return cpuTime(b, program, "detect", "--in", path, "--out_format=b8", "--shots", strconv.Itoa(shots)).Seconds() / float64(shots)
			}
			for trial := 1000; shots == 0; trial *= 10 {
				if seconds := perShot(stim, trial); seconds*float64(trial) > 0.2 {
					shots = int(5/seconds) + 1
				}
			}
			theirs, ours := math.Inf(1), math.Inf(1)
			for b.Loop() {
				for range 3 {
					theirs, ours = min(theirs, perShot(stim, shots)), min(ours, perShot(ebit, shots))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(shots), "shots")
			b.ReportMetric(1e9*ours, "ns/shot")
			b.ReportMetric(1e9*theirs, "stim-ns/shot")
			b.ReportMetric(theirs/ours, "×stim")
		})
	}
	compare("dejmps_16", circuitFile(b, dejmpsTree(16)), 40_000_000)
	compare("dejmps_1024", circuitFile(b, dejmpsTree(1024)), 1_000_000)
	compare("surface_code_d11", circuitFile(b, surfaceCode), 10_000_000)
	if folder := os.Getenv("CIRCUITS"); folder != "" {
		paths, _ := filepath.Glob(filepath.Join(folder, "*.stim"))
		if len(paths) == 0 {
			b.Fatalf("CIRCUITS=%s holds no .stim file", folder)
		}
		for _, path := range paths {
			compare(filepath.Base(path), path, 0)
		}
	}
}
