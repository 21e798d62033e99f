package frame

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// stim returns a function that runs the Stim named by STIM on a circuit.
func stim(t *testing.T) func(text string, shots int64, args ...string) []byte {
	t.Helper()
	binary := os.Getenv("STIM")
	if binary == "" {
		t.Skip("skipped: set STIM to a Stim binary to compare with it")
	}
	return func(text string, shots int64, args ...string) []byte {
		t.Helper()
		var stderr bytes.Buffer
		cmd := exec.Command(binary, append(args, "--seed=1", fmt.Sprint("--shots=", shots))...)
		cmd.Stdin, cmd.Stderr = strings.NewReader(text), &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("stim %v: %v: %s\n%s", args, err, &stderr, text)
		}
		return out
	}
}

// namedCircuits returns the .stim files of the folder named by CIRCUITS.
func namedCircuits(t testing.TB) map[string]string {
	t.Helper()
	texts, folder := map[string]string{}, os.Getenv("CIRCUITS")
	if folder == "" {
		return texts
	}
	paths, _ := filepath.Glob(filepath.Join(folder, "*.stim"))
	if len(paths) == 0 {
		t.Fatalf("CIRCUITS=%s holds no .stim file", folder)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(text)
	}
	return texts
}

// isCertain reports whether 64 shots of the circuit are all the same.
func isCertain(t *testing.T, text string) bool {
	t.Helper()
	c := parse(t, text)
	for _, shots := range [][]byte{
		sample(t, c, SampleOptions{Shots: 64}, defaults),
		detect(t, c, DetectOptions{Shots: 64, AppendObservables: true}, defaults),
	} {
		if !bytes.Equal(shots, bytes.Repeat(shots[:len(shots)/64], 64)) {
			return false
		}
	}
	return true
}

func TestStimCertainOutputsAreIdentical(t *testing.T) {
	run := stim(t)
	texts := map[string]string{
		"empty":     "",
		"long runs": "X_ERROR(1) 1\nREPEAT 2 {\nREPEAT 255 {\nM 0\nDETECTOR rec[-1]\n}\nM 1\nDETECTOR rec[-1]\n}\nMPAD" + strings.Repeat(" 0", 510),
	}
	for seed := range 12 {
		c := newComposer(seed)
		c.certain, c.pauliTerms = true, true
		texts[fmt.Sprint("random ", seed)] = c.circuit(func(text string) bool { return isCertain(t, text) })
	}
	for name, text := range namedCircuits(t) {
		texts[name] = withCertainNoise(text)
	}
	observables := filepath.Join(t.TempDir(), "observables")
	for name, text := range texts {
		c := parse(t, text)
		same := func(what string, got, want []byte) {
			if !bytes.Equal(got, want) {
				t.Errorf("%s, %s: got %.80q, Stim gave %.80q", name, what, got, want)
			}
		}
		for i, format := range formats {
			flag, lim, shots := "--out_format="+string(format), ways[(i+len(text))%len(ways)].limits, int64(192)
			if isCertain(t, text) {
				same("sample "+flag, sample(t, c, SampleOptions{Shots: shots, Format: format}, lim), run(text, shots, "sample", flag))
			}
			o := DetectOptions{Shots: shots, Format: format}
			same("detect "+flag, detect(t, c, o, lim), run(text, shots, "detect", flag))
			o.AppendObservables = true
			same("appended "+flag, detect(t, c, o, lim), run(text, shots, "detect", flag, "--append_observables"))

			var apart bytes.Buffer
			same("beside observables", detect(t, c, DetectOptions{Shots: shots, Observables: &apart, ObservablesFormat: format}, lim),
				run(text, shots, "detect", "--obs_out", observables, "--obs_out_format", string(format)))
			want, err := os.ReadFile(observables)
			if err != nil {
				t.Fatal(err)
			}
			same("observables "+flag, apart.Bytes(), want)
		}
	}
}

// withCertainNoise turns each depolarizing channel into a sure X error on its
// first qubit, and makes every other flip sure too.
func withCertainNoise(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		name, rest, _ := strings.Cut(strings.TrimSpace(line), "(")
		_, targets, _ := strings.Cut(rest, ")")
		switch name {
		case "DEPOLARIZE1", "DEPOLARIZE2":
			line = "X_ERROR(1) " + strings.Fields(targets + " 0")[0] + "\n"
		case "X_ERROR", "Y_ERROR", "Z_ERROR", "M", "MX", "MY", "MR", "MRX", "MRY", "MPP":
			line = name + "(1)" + targets + "\n"
		}
		out.WriteString(line)
	}
	return out.String()
}

func TestStimRandomOutputsAgree(t *testing.T) {
	run := stim(t)
	texts := namedCircuits(t)
	for seed := range 30 {
		c := newComposer(100 + seed)
		c.pauliTerms = true
		texts[fmt.Sprint("random ", seed)] = c.circuit(nil)
	}
	const shots = 1 << 15
	for name, text := range texts {
		c := parse(t, text)
		ours := sample(t, c, SampleOptions{Shots: shots}, defaults)
		if err := disagreement(parse01(ours), parse01(run(text, shots, "sample"))); err != nil {
			t.Errorf("%s, sample: %v\n%.5000s", name, err, text)
		}
		ours = detect(t, c, DetectOptions{Shots: shots, AppendObservables: true}, defaults)
		if err := disagreement(parse01(ours), parse01(run(text, shots, "detect", "--append_observables"))); err != nil {
			t.Errorf("%s, detect: %v\n%.5000s", name, err, text)
		}
	}
}
