package lab_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/lab"
	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// A workbench is a program at the other end of control that has the faults itself.
// It follows docs/reference/hardware.md gate by gate, and shares no code with the labs.
type workbench struct {
	noise   protocols.Noise
	coins   *rand.Rand
	x, z    []bool // of each pair, and last of the ebit
	gone    []bool
	replies strings.Builder
	read    int
	// hookless is the planted fault: it keeps Z errors off the ebit.
	hookless       bool
	delivered, bad int
}

func (w *workbench) Read(p []byte) (int, error) {
	n := copy(p, w.replies.String()[w.read:])
	w.read += n
	return n, nil
}

func (w *workbench) hit(pair, pauli int) {
	w.x[pair], w.z[pair] = w.x[pair] != (pauli&1 != 0), w.z[pair] != (pauli&2 != 0)
}

func (w *workbench) h(a int) { w.x[a], w.z[a] = w.z[a], w.x[a] }
func (w *workbench) s(a int) { w.z[a] = w.z[a] != w.x[a] }

func (w *workbench) cx(a, b int) {
	w.x[b], w.z[a] = w.x[b] != w.x[a], w.z[a] != w.z[b]
	for range 2 {
		if w.coins.Float64() < w.noise.Gate {
			fault := 1 + w.coins.IntN(15)
			w.hit(a, fault&3)
			w.hit(b, fault>>2)
		}
	}
}

func (w *workbench) measure(op string, c wireCheck) (outcome bool) {
	if ebit := len(w.x) - 1; op == "bpm" {
		outcome, w.gone[c.X[0]] = w.x[c.X[0]], true
	} else {
		w.x[ebit], w.z[ebit] = false, false
		reads := map[int]int{}
		for i, list := range [][]int{c.X, c.Z} {
			for _, pair := range list {
				reads[pair] |= 1 << i
			}
		}
		for _, pair := range slices.Concat(c.X, c.Z) {
			turns := [][]func(int){nil, {}, {w.h}, {w.s, w.h}}[reads[pair]]
			if reads[pair] = 0; turns == nil {
				continue
			}
			for _, turn := range turns {
				turn(pair)
			}
			w.cx(pair, ebit)
			w.z[ebit] = w.z[ebit] && !w.hookless
			for _, turn := range slices.Backward(turns) {
				turn(pair)
			}
		}
		outcome = w.x[ebit]
	}
	return outcome != (w.coins.Float64() < w.noise.Readout) != (w.coins.Float64() < w.noise.Readout)
}

func (w *workbench) Write(line []byte) (int, error) {
	var request wireRequest
	err := json.Unmarshal(line, &request)
	for _, g := range request.Gates {
		a, b := int(g[1].(float64)), int(g[len(g)-1].(float64))
		map[any]func(){"H": func() { w.h(a) }, "S": func() { w.s(a) }, "CX": func() { w.cx(a, b) }}[g[0]]()
	}
	if len(request.Checks) > 0 {
		outcomes := bitvec.New(len(request.Checks))
		for i, c := range request.Checks {
			outcomes.Set(i, w.measure(request.Op, c))
		}
		fmt.Fprintf(&w.replies, "{\"outcomes\":\"%v\"}\n", outcomes)
		for qubit := range 2 * len(w.gone) {
			if !w.gone[qubit/2] && w.coins.Float64() < w.noise.Memory {
				w.hit(qubit/2, 1+w.coins.IntN(3))
			}
		}
	}
	for pauli, pairs := range [][]int{nil, request.X, request.Z} {
		for _, pair := range pairs {
			w.hit(pair, pauli)
		}
	}
	for _, pair := range request.Keep {
		if w.delivered++; w.x[pair] || w.z[pair] {
			w.bad++
		}
	}
	return len(line), err
}

// samples holds, for each trial, whether it was clean, its bad pairs, and its net ebits.
type samples [3][]float64

func (s *samples) add(delivered, bad, ebits int64) {
	for i, value := range []int64{1 - min(bad, 1), bad, delivered - ebits} {
		s[i] = append(s[i], float64(value))
	}
}

// apart returns the largest difference of the means, in standard errors.
func (s samples) apart(other samples) (most float64) {
	for i := range s {
		a, va := stat.MeanVariance(s[i], nil)
		b, vb := stat.MeanVariance(other[i], nil)
		most = max(most, math.Abs(a-b)/math.Sqrt(va/float64(len(s[i]))+vb/float64(len(other[i]))))
	}
	return most
}

func (s samples) String() string {
	return fmt.Sprintf("%.3f clean, %.3f bad pairs, %.1f net", stat.Mean(s[0], nil), stat.Mean(s[1], nil), stat.Mean(s[2], nil))
}

func onWorkbench(t *testing.T, c sim.Config, hookless bool) (s samples) {
	t.Helper()
	simulation := mustPrepare(t, c)
	for trial := range c.Trials {
		w := &workbench{noise: c.Noise, coins: rand.New(rand.NewPCG(7, uint64(trial))), hookless: hookless,
			x: make([]bool, c.Pairs+1), z: make([]bool, c.Pairs+1), gone: make([]bool, c.Pairs)}
		for pair := range c.Pairs {
			if w.coins.Float64() > c.State.I {
				w.hit(pair, 1+w.coins.IntN(3))
			}
		}
		receipt, err := simulation.Control(t.Context(), lab.Peer{Requests: w, Replies: w})
		if err != nil {
			t.Fatal(err)
		}
		s.add(int64(w.delivered), int64(w.bad), receipt.AEM)
	}
	return s
}

// Twelve comparisons at 4 standard errors have a false-alarm rate of about 1e-3.
func TestFaultsAddedOutsideGiveTheSame(t *testing.T) {
	trials := 50
	if os.Getenv("EBIT_LONG") == "1" {
		trials = 500
	}
	for _, c := range []sim.Config{
		{Protocol: "adaptive", State: bell.Werner(0.9), Pairs: 300, Noise: protocols.Noise{Gate: 1e-4, Readout: 3e-4, Memory: 1e-5}},
		{Protocol: "breeding", State: bell.Werner(0.99), Pairs: 64, Noise: protocols.Noise{Gate: 1e-4, Readout: 1e-3}},
		{Protocol: "best", State: bell.Werner(0.9), Pairs: 300, Noise: protocols.Noise{Gate: 1e-4, Memory: 1e-5}},
		{Protocol: "adaptive", State: bell.Werner(0.98), Pairs: 1024, Noise: protocols.Noise{Gate: 2e-5, Readout: 1e-4}, NoPool: true},
	} {
		c.NoiseIn, c.Untrusted, c.Trials = protocols.NoiseAll, true, trials
		var inside samples
		simulation := mustPrepare(t, c)
		for trial := range 4 * trials {
			v, err := simulation.Trial(t.Context(), sim.TrialOptions{Index: trial})
			if err != nil {
				t.Fatal(err)
			}
			inside.add(v.Delivered, v.Delivered-v.Output[bell.I], v.AEM)
		}
		outside := onWorkbench(t, c, false)
		t.Logf("%s, no pool %t: inside %v; outside %v", c.Protocol, c.NoPool, inside, outside)
		if apart := inside.apart(outside); !(apart < 4) {
			t.Errorf("%s: %.1f standard errors apart", c.Protocol, apart)
		}
	}
}

// heavy asks for the parity of all its pairs, and keeps them whatever it hears.
type heavy struct{}

func (heavy) Run(t *protocols.Trial, r protocols.Register) (protocols.Register, error) {
	all := bitvec.Ones(t.Lab.Len(r))
	_, err := t.Lab.AEM(r, protocols.Checks{Dense: []protocols.DenseCheck{{X: all, Z: all}}})
	return r, err
}

func TestHookErrorsAreSimulated(t *testing.T) {
	c := sim.Config{Stage: heavy{}, State: bell.Werner(1), Pairs: 50, Trials: 300, Untrusted: true, Noise: protocols.Noise{Gate: 0.005}}
	var inside samples
	for trial, s := 0, mustPrepare(t, c); trial < 2000; trial++ {
		v, _ := s.Trial(t.Context(), sim.TrialOptions{Index: trial})
		inside.add(v.Delivered, v.Delivered-v.Output[bell.I], v.AEM)
	}
	inside[2] = inside[1] // the net ebits do not vary
	for _, hookless := range []bool{false, true} {
		outside := onWorkbench(t, c, hookless)
		outside[2] = outside[1]
		if apart := inside.apart(outside); apart > 4 != hookless {
			t.Errorf("hookless %t: inside %v; outside %v", hookless, inside, outside)
		}
	}
}

// The tableau puts each fault between the gates of an AEM, and the frame works out
// what it comes to.
func TestEveryProtocolSuffersTheSameOnFrameAndTableau(t *testing.T) {
	faults := protocols.Noise{Gate: 8e-3, Readout: 3e-3, T1: 1, T2: 0.5, RoundTime: 1e-4, Unequal: true, Bob: protocols.Side{Gate: 2e-4, Memory: 1e-4}}
	withinAEMs := 0
	for i, protocol := range append(everyProtocol(t), "vv ") {
		c := sim.Config{Protocol: protocol, State: bell.Werner(0.97), Pairs: 300, Seed: uint64(i), Noise: faults, NoiseIn: protocols.NoiseAll, NoPool: protocol == "vv "}
		onFrame := prepareUpTo(t, c)
		c = onFrame.Config()
		c.Backend = sim.Tableau
		want, verdict := traceOf(t, onFrame, 0, lab.JSONLines)
		if got, other := traceOf(t, mustPrepare(t, c), 0, lab.JSONLines); got != want || other != verdict {
			t.Errorf("%s: the tableau gives %v, and the frame %v", protocol, other, verdict)
		}
		if unwatched, err := onFrame.Trial(t.Context(), sim.TrialOptions{}); err != nil || unwatched != verdict {
			t.Errorf("%s: %v with a recorder, but %v, %v without", protocol, verdict, unwatched, err)
		}
		if onFrame.Protocol().Predict().Pure || onFrame.Protocol().Predict().Perfect != "" {
			t.Errorf("%s claims to be spared", protocol)
		}
		withinAEMs += strings.Count(want, `"ebit":`)
	}
	if withinAEMs < 10 {
		t.Errorf("only %d faults fell within an AEM", withinAEMs)
	}
}

func TestACheckOutsideItsRegisterIsTheSameErrorOnEveryLab(t *testing.T) {
	none := bitvec.New(3)
	for _, check := range []protocols.SparseCheck{{X: []int32{3}}, {Z: []int32{0, -1}}, {X: []int32{1}, Z: []int32{math.MaxInt32}}} {
		recorder, _ := lab.NewRecorder(new(lab.Frame), new(strings.Builder), lab.RecorderOptions{})
		noisy, _ := lab.WithNoise(new(lab.Frame), protocols.Noise{Gate: 0.5}, noise.NewStream(1))
		pipe, all := lab.NewPipe(t.Context(), newOutsider(t, none, none).peer(), 3)
		labs := map[protocols.Lab]protocols.Register{pipe: all}
		for _, l := range []lab.Lab{new(lab.Frame), lab.NewTableau(noise.NewStream(1)), recorder, noisy} {
			labs[l] = l.Load(none, none)
		}
		for l, r := range labs {
			const want = "AEM on register 0: a check has a position outside it, or a mask of another length"
			if _, err := l.AEM(r, protocols.Checks{Sparse: []protocols.SparseCheck{check}}); err == nil || err.Error() != want {
				t.Errorf("%T, %v: %v", l, check, err)
			}
		}
	}
}
