package main

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// The Python example draws errors of its own, so its yield is one more sample
// of the yields of run. A gap of over six standard deviations, estimated from
// 40 trials, has a chance below 1e-6 for each protocol.
func TestPythonExample(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("skipped: there is no python3")
	}
	const trials = 40
	pairs := 1 << 12
	if os.Getenv("EBIT_LONG") == "1" {
		pairs = 1 << 16
	}
	for _, protocol := range []string{"adaptive", "dejmps:rounds=2+vv"} {
		python := exec.CommandContext(t.Context(), "python3", "../../docs/outside_lab.py",
			"--protocol", protocol, "--fidelity", "0.85", "--pairs", strconv.Itoa(pairs), "--seed", "1", "--json")
		var ours strings.Builder
		python.Stderr = &ours
		theirs, err := python.Output()
		if err != nil {
			t.Fatalf("%v\n%s", err, &ours)
		}
		var account, receipt struct {
			Yield                       float64
			Delivered, AEM, BPM, Rounds int
		}
		var judged struct{ Perfect int }
		for into, text := range map[any][]byte{&account: theirs, &judged: theirs, &receipt: []byte(ours.String())} {
			if err := json.Unmarshal(text, into); err != nil {
				t.Fatalf("%s: %v", text, err)
			}
		}
		if account != receipt || judged.Perfect != account.Delivered {
			t.Errorf("%s: Python counts %s, and ebit %s", protocol, theirs, &ours)
		}

		run, err := sim.Run(t.Context(), sim.Config{Protocol: protocol, State: bell.Werner(0.85), Pairs: pairs, Trials: trials})
		if err != nil {
			t.Fatal(err)
		}
		if spread := run.Yield.StdErr * math.Sqrt(trials+1); math.Abs(account.Yield-run.Yield.Mean) > 6*spread {
			t.Errorf("%s: the yield is %v through control, and %v ± %v for a trial of run", protocol, account.Yield, run.Yield.Mean, spread)
		}
	}
}

// A write to a closed pipe must be an error, and not death by SIGPIPE.
func TestControlWithItsOutputClosed(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = writer.Close() }()
	_ = reader.Close()
	var message strings.Builder
	ebit := exec.CommandContext(t.Context(), "ebit", "control", "--fidelity", "0.9", "--pairs", "8")
	ebit.Stdout, ebit.Stderr = writer, &message
	if err := ebit.Run(); ebit.ProcessState.ExitCode() != exitFailed || !strings.Contains(message.String(), "closed its input") {
		t.Errorf("%v: %s", err, &message)
	}
}

// The process must end even though a read of its input is still blocked.
func TestControlWithAStalledReply(t *testing.T) {
	var message strings.Builder
	ebit := exec.CommandContext(t.Context(), "ebit", "control", "--fidelity", "0.9", "--pairs", "8", "--stall", "50ms")
	ebit.Stderr = &message
	replies, err := ebit.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := io.WriteString(replies, `{"outcomes":`); err != nil {
		t.Fatal(err)
	}
	if err := ebit.Run(); ebit.ProcessState.ExitCode() != exitFailed || !strings.Contains(message.String(), "and then nothing for 50ms") {
		t.Errorf("%v: %s", err, &message)
	}
}
