package piped

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/tableau/bitvec"
)

// fourPairs is the input of the dialogue in the manual.
var fourPairs = sim.Config{State: bell.State{I: 0.7, X: 0.3}, Pairs: 4, Seed: 2, Workers: 1}

// recite runs c with a peer that makes the calls in turn in each job, and then hangs up.
// It returns the lines that the peer heard.
func recite(ctx context.Context, c sim.Config, pure string, calls ...string) (_ sim.Result, heard []string, err error) {
	var peer Peer
	fromPeer, toEbit := io.Pipe()
	fromEbit, toPeer := io.Pipe()
	end, ended := peer.Connect(ctx, fromPeer, toPeer), make(chan struct{})
	go func() {
		defer close(ended)
		defer fromPeer.Close() //nolint:errcheck // it cannot fail
		job, next := 0, 0
		for lines := bufio.NewScanner(fromEbit); lines.Scan(); next++ {
			if heard = append(heard, lines.Text()); strings.Contains(lines.Text(), `"op":"start"`) {
				job, next = job+1, 0
			}
			if over := strings.Contains(lines.Text(), `"error"`) || next > 0 && next <= len(calls) && strings.Contains(calls[next-1], `"done"`); over {
				continue
			}
			if next >= len(calls) {
				_ = toEbit.Close()
				continue
			}
			go fmt.Fprintf(toEbit, "{\"job\":%d,%s}\n", job, calls[next])
		}
	}()
	var result sim.Result
	c = c.WithDefaults()
	if c.Stage, err = peer.Definition().New(ctx, c.Input(), map[string]string{"name": "mine@0123abcd", "pure": pure}); err == nil {
		result, err = sim.Run(ctx, c)
	}
	end()
	_ = toPeer.Close()
	<-ended
	return result, heard, err
}

func TestTheManualsDialogue(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference/pipe.md")
	if err != nil {
		t.Fatal(err)
	}
	var calls, want []string
	for _, m := range regexp.MustCompile(`(?m)^(?:you: +\{"job":1,(.*)\}|ebit: +(.*"job".*))$`).FindAllStringSubmatch(string(page), -1) {
		if m[1] != "" {
			calls = append(calls, m[1])
		} else {
			want = append(want, m[2])
		}
	}
	result, heard, err := recite(t.Context(), fourPairs, "false", calls...)
	if err != nil || !slices.Equal(heard, want) || result.Delivered != 1 || result.BPM != 2 {
		t.Errorf("%v delivered, %v measured, error %v, and the lines\n%s", result.Delivered, result.BPM, err, strings.Join(heard, "\n"))
	}
	for name := range ops {
		if !strings.Contains(string(page), "| `"+name+"` |") {
			t.Errorf("the manual lacks the call %s", name)
		}
	}
}

const (
	halve   = `"op":"cut","register":0,"at":2`
	deliver = `"op":"done","register":0`
	confirm = `"op":"confirm","register":0`
)

var misuses = []struct {
	want  string
	calls []string
}{
	{"peek: there is no such call", []string{`"op":"peek","register":0`}},
	{`bpm: the field "register" is missing`, []string{`"op":"bpm"`}},
	{"bpm: there is no register 1", []string{`"op":"bpm","register":1`}},
	{"cut: the position 5 is outside the 4 pairs", []string{`"op":"cut","register":0,"at":5`}},
	{"cx: it needs two different registers", []string{`"op":"cx","register":0,"other":0`}},
	{"cx: there are 1 controls and 3 targets", []string{`"op":"cut","register":0,"at":1`, `"op":"cx","register":0,"other":1`}},
	{"done: register 0 is gone: its pairs were measured", []string{`"op":"bpm","register":0`, deliver}},
	{"discard: register 1 is gone: its pairs were moved to register 0", []string{halve, `"op":"join","register":0,"other":1`, `"op":"discard","register":1`}},
	{"take: the mask has 3 bits, and there are 4 pairs", []string{`"op":"take","register":0,"mask":{"n":3,"bits":"AQ=="}`}},
	{"take: the mask has ones past its end", []string{`"op":"take","register":0,"mask":{"n":4,"bits":"gA=="}`}},
	{"correct: a mask of 4 bits takes 1 bytes", []string{`"op":"correct","register":0,"z":{"n":4}`}},
	{"put: the mask has 1 ones, and there are 2 pairs", []string{halve, `"op":"put","register":0,"other":1,"mask":{"n":4,"bits":"AQ=="}`}},
	{"aem: check 1: the position 4 is outside", []string{`"op":"aem","register":0,"checks":[{"x":[0],"z":[0]},{"z":[4]}]`}},
	{"measure: check 0: the position 1 stands twice", []string{`"op":"measure","register":0,"checks":[{"x":[1],"x_mask":{"n":4,"bits":"Ag=="}}]`}},
	{"couple: there are 1 checks, and 2 pairs", []string{halve, `"op":"couple","register":0,"other":1,"checks":[{"x":[0,1]}]`}},
	{`rotate: there is no rotation "T"`, []string{`"op":"rotate","register":0,"by":"T"`}},
	{"learn: the prior is 1.5", []string{`"op":"learn","register":0,"prior":1.5`}},
	{"learn: there are 1 priors, and 4 pairs", []string{`"op":"learn","register":0,"priors":"AAAAAA=="`}},
	{"learn: the priors do not fit", []string{`"op":"learn","register":0,"prior":0.1,"except":[{"prior":0.5,"mask":{"n":1,"bits":"AQ=="}}]`}},
	{"run: unknown stage", []string{`"op":"run","register":0,"protocol":"adaptiv"`}},
	{"fail: out of ideas", []string{`"op":"fail","text":"out of ideas"`}},
	{`line 2 from the other program, .*unknown field "regster"`, []string{halve, `"op":"bpm","regster":0`}},
	{"no job has the number 7", []string{`"job":7,` + deliver}},
	{"more follows the call", []string{halve + `}{"job":1`}},
	{"the other program has closed the pipe", []string{halve}},
}

func TestMisuseNamesTheCall(t *testing.T) {
	for _, m := range misuses {
		if _, _, err := recite(t.Context(), fourPairs, "false", m.calls...); err == nil || !regexp.MustCompile(m.want).MatchString(err.Error()) {
			t.Errorf("%v gives %v, want %s", m.calls, err, m.want)
		}
	}
}

func FuzzCalls(f *testing.F) {
	for _, m := range misuses {
		f.Add(strings.Join(m.calls, "\n"))
	}
	f.Fuzz(func(t *testing.T, calls string) {
		if strings.Contains(calls, "file") || strings.Contains(calls, "best") || strings.Contains(calls, `"done"`) {
			t.Skip("it would read a file, search, or wait for another job")
		}
		result, _, _ := recite(t.Context(), fourPairs, "false", append(strings.Split(calls, "\n"), deliver)...)
		if result.Delivered+result.BPM > 4 {
			t.Errorf("%v pairs are delivered and %v measured, out of 4", result.Delivered, result.BPM)
		}
	})
}

func TestOnlyClosingChecksMakePairsPure(t *testing.T) {
	for _, c := range []struct {
		pure  bool
		calls []string
	}{
		{false, []string{deliver}},
		{true, []string{confirm, `"op":"rotate","register":0,"by":"H"`, halve, deliver}},
		{true, []string{`"op":"run","register":0,"protocol":"breeding"`, `"op":"done","register":1`}},
		{false, []string{`"op":"run","register":0,"protocol":"dejmps:rounds=0"`, `"op":"done","register":1`}},
		{false, []string{halve, confirm, `"op":"join","register":0,"other":1`, deliver}},
		{false, []string{halve, confirm, `"op":"cx","register":0,"other":1`, deliver}},
		{false, []string{confirm, `"op":"measure","register":0,"checks":[{"x":[0]}]`, deliver}},
	} {
		config := fourPairs
		config.Trials = 20
		result, heard, err := recite(t.Context(), config, "auto", c.calls...)
		if err != nil || result.Pure != c.pure || c.pure && result.Failures > 0 || strings.Count(strings.Join(heard, ""), `"pilot":true`) != 1 {
			t.Errorf("%v: pure is %v, with %d failures and the error %v", c.calls, result.Pure, result.Failures, err)
		}
	}
}

func TestThePilotIsToldOfAndShowsNoError(t *testing.T) {
	c := fourPairs
	c.Pairs, c.Seed, c.Trials, c.Noise.Gate = 200, 0, 1, 0.01
	result, _, err := recite(t.Context(), c, "auto", `"op":"run","register":0,"protocol":"breeding"`, `"op":"done","register":1`)
	if err != nil || !strings.Contains(result.Notes, "mine also had a pilot") || !strings.Contains(result.Notes, "spared the noise") {
		t.Errorf("the notes are %q, with the error %v", result.Notes, err)
	}
	c.Noise.Gate = 0
	_, heard, err := recite(t.Context(), c, "auto", `"op":"cut","register":0,"at":0`, `"op":"bpm","register":1`, deliver)
	errs := regexp.MustCompile(`"bits":"[^"]*"`).FindAllString(strings.Join(heard, ""), -1)
	if err != nil || len(errs) != 2 || errs[0] == errs[1] {
		t.Errorf("the pilot and the trial have the X errors %v, with the error %v", errs, err)
	}
}

func TestDemandsHold(t *testing.T) {
	const ask = `"op":"aem","register":0,"checks":[{"x":[0]}]`
	c := fourPairs
	c.MaxRounds, c.Trials = 1, 3
	result, heard, err := recite(t.Context(), c, "false", ask, ask, deliver)
	if err != nil || result.Aborted != 3 || result.MostRounds != 1 || !strings.Contains(heard[2], `"aborted":true`) {
		t.Errorf("under a cap, %d trials give up, with the error %v and the lines %v", result.Aborted, err, heard)
	}
	c.NoPool = true
	if _, _, err := recite(t.Context(), c, "false", ask, deliver); err == nil || !strings.Contains(err.Error(), "aem: it borrows ebits") {
		t.Errorf("with no pool, an AEM gives %v", err)
	}
}

// A peer that neither reads nor writes must not outlast Ctrl-C.
func TestASilentPeerCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls, _ := io.Pipe()
	requests, replies := io.Pipe()
	defer calls.Close()    //nolint:errcheck // it cannot fail
	defer requests.Close() //nolint:errcheck // nor can this
	var peer Peer
	peer.Connect(ctx, calls, replies)
	go func() {
		_, _ = requests.Read(make([]byte, 1))
		cancel()
	}()
	c := fourPairs
	c.Stage, c.Trials, c.Workers = &remote{peer: &peer}, 4, 4
	if _, err := sim.Run(ctx, c); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestMasksComeBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 7, 8, 9, 63, 64, 65, 127, 128, 129} {
		v := bitvec.New(n)
		for i := range n {
			v.Set(i, rng.IntN(2) == 0)
		}
		if back, err := maskOf(v).vector(n); err != nil || !back.Equal(v) {
			t.Errorf("%v comes back as %v, with the error %v", v, back, err)
		}
	}
}
