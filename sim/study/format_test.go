package study

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/sim"
)

// Each fixture was written by the release that brought its format, and must be read for ever.
func TestFixtures(t *testing.T) {
	for _, name := range []string{"testdata/version1", "testdata/version2", "testdata/version3"} {
		results, err := Read(name + ".csv")
		must(t, err)
		text, err := json.Marshal(results.Points())
		must(t, err)
		var got, want []map[string]json.RawMessage
		must(t, json.Unmarshal(text, &got))
		must(t, json.Unmarshal(contents(t, name+".json"), &want))
		if len(got) != len(want) || len(results.Notices) > 0 {
			t.Fatalf("%s: %d points, want %d; notices %q", name, len(got), len(want), results.Notices)
		}
		for i := range want {
			for key, value := range want[i] { // a later release may add keys
				var compact bytes.Buffer
				must(t, json.Compact(&compact, value))
				same(t, key, got[i][key], compact.Bytes())
			}
		}
		same(t, "written again", merged(t, name+".csv"), contents(t, name+".csv"))
	}
}

func pointsOf(t *testing.T, paths ...string) []Point {
	t.Helper()
	results, err := Read(paths...)
	must(t, err)
	return results.Points()
}

func TestFormatsMergeAndJoin(t *testing.T) {
	one, two := contents(t, "testdata/version1.csv"), contents(t, "testdata/version2.csv")
	both := merged(t, "testdata/version1.csv", "testdata/version2.csv")
	for _, joined := range [][]byte{slices.Concat(one, two), slices.Concat(two, one, two), slices.Concat(one, both, one)} {
		same(t, "joined by cat", merged(t, fileWith(t, joined)), both)
	}
	text, err := json.Marshal(slices.DeleteFunc(pointsOf(t, fileWith(t, both)), func(p Point) bool { return !p.Older }))
	must(t, err)
	want, err := json.Marshal(pointsOf(t, "testdata/version1.csv"))
	must(t, err)
	same(t, "the older points", text, want)
	for _, unknown := range []string{`"gates":null`, `"aborted":null`, `"stderr":null`, `"yield_spread":null`} {
		if bytes.Count(text, []byte(unknown)) != 4 {
			t.Errorf("not every point has %s: %s", unknown, text)
		}
	}
}

// Recurrence gives the trials that it gave in the first release.
func TestSweepExtendsFormat1(t *testing.T) {
	s := Sweep{
		Protocols: []string{"dejmps:rounds=2"}, States: []State{{Weights: bell.Werner(0.85)}}, Pairs: []int{500, 1000, 1 << 16},
		GateNoise: []float64{0.01}, Stop: Stop{Trials: 9}, KeepSeed: true,
	}
	path := fileWith(t, contents(t, "testdata/version1.csv"))
	o := run(t, s, path)
	s.Seed = 1
	fresh := fileWith(t, swept(t, s))
	if o.Trials != 9+3+3 || len(pointsOf(t, path)) != 5 {
		t.Fatalf("added %d trials:\n%s", o.Trials, contents(t, path))
	}
	for i, want := range pointsOf(t, fresh) {
		// The old trials have no squares, so only the new point has an error bar.
		if got := pointsOf(t, fileWith(t, merged(t, path)))[i]; !sameTally(got.Tally, want.Tally) || got.OutputInfidelity.High > 0 != (i == 0) {
			t.Errorf("%+v, want %+v", got, want)
		}
		if got := pointsOf(t, path, fresh)[i]; got.Result != want.Result {
			t.Errorf("rows that were run again have not taken the place of the old: %+v", got)
		}
	}
}

// older returns a sweep's file in format 1, from a method that takes more rounds.
func older(t *testing.T, s Sweep, moreRounds int64) string {
	return fileWith(t, merged(t, forged(t, s, func(r *row) {
		r.format, r.tally.More = format1, sim.Sums{}
		r.tally.Rounds += moreRounds
	})))
}

func TestMethodsAreNotPooled(t *testing.T) {
	short := quick()
	short.States, short.Pairs, short.Stop.Trials = short.States[:1], []int{1 << 16}, 4
	long := short
	long.Stop.Trials = 8
	later := long
	later.Shard = Shard{1, 2} // trials 4 to 7
	for name, c := range map[string]struct {
		paths  []string
		trials []int64
	}{
		"the same trials agree":  {[]string{older(t, short, 0), fileWith(t, swept(t, long))}, []int64{8}},
		"the same trials differ": {[]string{older(t, short, 1), fileWith(t, swept(t, long))}, []int64{8, 4}},
		"no trial is shared":     {[]string{older(t, short, 0), fileWith(t, swept(t, later))}, []int64{4, 4}},
	} {
		for _, paths := range [][]string{c.paths, {fileWith(t, merged(t, c.paths...))}} {
			results, err := Read(paths...)
			must(t, err)
			var trials []int64
			for _, p := range results.Points() {
				trials = append(trials, p.Trials)
			}
			if !slices.Equal(trials, c.trials) || len(results.Notices) != len(trials)-1 {
				t.Errorf("%s: points of %v trials, with the notices %q", name, trials, results.Notices)
			}
		}
	}

	// A sweep that has run the old row again may add to it, even in another file.
	long.Skip = []string{older(t, short, 0)}
	if points := pointsOf(t, long.Skip[0], fileWith(t, swept(t, long))); len(points) != 1 || points[0].Trials != 8 {
		t.Errorf("%+v", points)
	}
	// If the row comes out otherwise, its point stays as it is, and the others go on.
	path := older(t, short, 1)
	before := contents(t, path)
	long.Skip = nil
	_, err := long.Run(t.Context(), path)
	refused(t, err, "gave other results")
	same(t, "after the refusal", contents(t, path), before)
	long.Pairs = []int{1 << 16, 1 << 17}
	_, err = long.Run(t.Context(), path)
	if points := pointsOf(t, path); err == nil || len(points) != 2 || points[0].Trials != 4 || points[1].Trials != 8 {
		t.Errorf("%v, and the points %+v", err, points)
	}
}

// A later release may have more settings and sums, and still write format 2.
func TestForeignSettingsAndSumsAreKept(t *testing.T) {
	s := quick()
	s.States, s.Pairs, s.Stop.Trials = s.States[:1], []int{1000}, 3
	ours, path := fileWith(t, swept(t, s)), newPath(t)
	run(t, s, path)
	s.Stop.Trials = 5
	run(t, s, path)
	var foreign Results
	err := foreign.readFile(path)
	must(t, err)
	for _, rows := range foreign.rows {
		for i := range rows {
			r := &rows[i]
			r.foreign = []string{"loss=0.5"}
			r.tally.More, err = sim.ParseSums(r.tally.More.String()+" bits=10 most_bits=7", r.tally.Trials)
			must(t, err)
			must(t, r.encode())
		}
	}
	var b bytes.Buffer
	must(t, foreign.write(&b, format2))
	text := merged(t, ours, fileWith(t, b.Bytes()))
	points := pointsOf(t, fileWith(t, text))
	if len(points) != 2 || points[1].Foreign != "loss=0.5" || points[1].Trials != 5 || !bytes.Contains(text, []byte(" bits=20 ")) || !bytes.Contains(text, []byte(" most_bits=7 ")) {
		t.Errorf("%d points in\n%s", len(points), text)
	}
	if commands := Commands(points, "r.csv"); len(commands) != 2 || !strings.Contains(commands[1], "--loss=0.5") {
		t.Errorf("%q", commands)
	}
}

type measuring struct{}

func (measuring) Run(t *stage.Trial, r stage.Register) (stage.Register, error) {
	_, err := stage.Measure(t.Lab, r, stage.Checks{Sparse: []stage.SparseCheck{{X: []int32{0, 1}}, {X: []int32{2, 3}}}})
	return r, err
}

func (measuring) Predict() stage.Prediction {
	return stage.Prediction{Yield: 1, YieldStdErr: 0.0004, Output: bell.Werner(0.8)}
}

var registerMeasuring = sync.OnceValue(func() error {
	return protocols.RegisterStage(protocols.Definition{
		StageInfo: protocols.StageInfo{Name: "measuring"},
		New: func(context.Context, protocols.Input, map[string]string) (stage.Stage, error) {
			return measuring{}, nil
		},
	})
})

func TestFormat3KeepsEstimatesAndKeptBPMs(t *testing.T) {
	must(t, registerMeasuring())
	s := Sweep{Protocols: []string{"measuring"}, States: []State{{Weights: bell.Werner(0.9)}}, Pairs: []int{10}, Stop: Stop{Trials: 3}, Seed: 1}
	path := newPath(t)
	run(t, s, path)
	s.Stop.Trials = 7
	run(t, s, path)
	text := merged(t, path, "testdata/version1.csv")
	points := slices.DeleteFunc(pointsOf(t, fileWith(t, text)), func(p Point) bool { return p.Older })
	if len(points) != 1 || points[0].Tally.KeptBPM != 14 || points[0].KeptBPM != 2 || points[0].AsymptoticStdErr != 0.0004 || !bytes.Contains(text, []byte("\n3,")) {
		t.Errorf("%+v from\n%s", points, text)
	}
}

func TestSweepExtendsFormat3(t *testing.T) {
	s := Sweep{
		Protocols: []string{"dejmps:rounds=2"}, States: []State{{Weights: bell.Werner(0.9)}}, Pairs: []int{200}, GateNoise: []float64{0.005},
		Settings: map[string][]string{"t2": {"500ms"}, "distance": {"20km"}, "pair-rate": {"10kHz"}}, Stop: Stop{Trials: 5}, Seed: 1,
	}
	path := fileWith(t, swept(t, s))
	s.Stop.Trials = 9
	o := run(t, s, path)
	if p := o.Points[0]; o.Trials != 4 || p.Trials != 9 || math.Abs(p.Rate.Mean/p.AsymptoticRate-1) > 0.2 || p.Wait.Sample != p.Tally.Delivered {
		t.Errorf("added %d trials, for %+v", o.Trials, p)
	}
}
