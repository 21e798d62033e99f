package protocols_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/decode"
)

func Example() {
	pipeline, err := protocols.Parse("recurrence:rounds=auto+adaptive")
	if err != nil {
		panic(err)
	}
	protocol, err := pipeline.Prepare(protocols.Input{State: bell.Werner(0.7)})
	if err != nil {
		panic(err)
	}
	fmt.Println(protocol)
	fmt.Printf("%.6f\n", protocol.Predict().Yield)
	// Output:
	// recurrence:rounds=2+adaptive:q=6:favour=true:steps=10:orient=best
	// 0.031661
}

func prepare(text string, in protocols.Input) (protocols.Protocol, error) {
	pipeline, err := protocols.Parse(text)
	if err != nil {
		return protocols.Protocol{}, err
	}
	return pipeline.Prepare(in)
}

func predictOn(t *testing.T, text string, s bell.State) protocols.Prediction {
	t.Helper()
	p, err := prepare(text, protocols.Input{State: s})
	if err != nil {
		t.Fatal(err)
	}
	return p.Predict()
}

// referenceRows reads values that a separate implementation of the paper's equations gave.
func referenceRows(t *testing.T, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile("formula/testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatal(len(rows), err)
	}
	return rows[1:]
}

func TestReferenceYields(t *testing.T) {
	for _, row := range referenceRows(t, "yields.csv") {
		state, err := bell.Parse(strings.Join(row[:4], ","), "IXYZ")
		if err != nil {
			t.Fatal(err)
		}
		want, _ := strconv.ParseFloat(row[5], 64)
		if got := predictOn(t, row[4], state).Yield; math.Abs(got-want) > 1e-8 {
			t.Errorf("%v: got %.9f", row, got)
		}
	}
}

func TestReferenceThresholds(t *testing.T) {
	for _, row := range referenceRows(t, "thresholds.csv") {
		pipeline, err := protocols.Parse(row[0])
		if err != nil {
			t.Fatal(err)
		}
		want, _ := strconv.ParseFloat(row[1], 64)
		if got, err := pipeline.Threshold(protocols.Input{}); err != nil || math.Abs(got-want) > 1e-5 {
			t.Errorf("%v: got %.6f, %v", row, got, err)
		}
	}
}

func TestAutoFindsTheBestRounds(t *testing.T) {
	for fidelity, yields := range map[float64][3]float64{
		0.6:   {0.002008, 0.002289, 0.002725},
		0.625: {0.004570, 0.004911, 0.006370},
		0.7:   {0.023550, 0.024975, 0.031661},
		0.75:  {0.050421, 0.055837, 0.061557},
		0.8:   {0.093189, 0.105342, 0.128310},
		0.85:  {0.169838, 0.211345, 0.271133},
		0.99:  {0.903357, 0.906776, 0.910031},
	} {
		for i, last := range []string{"breeding", "vv", "adaptive"} {
			if got := predictOn(t, "recurrence:rounds=auto+"+last, bell.Werner(fidelity)).Yield; math.Abs(got-yields[i]) > 6e-7 {
				t.Errorf("%s at F = %v: got %.6f, want %.6f", last, fidelity, got, yields[i])
			}
		}
	}
}

func TestAutoAllowsForTheSize(t *testing.T) {
	chosen := func(pairs float64) string {
		p, err := prepare("adaptive:q=auto", protocols.Input{State: bell.Werner(0.85), Pairs: pairs, Decoder: decode.New(), Failure: 1e-3})
		if err != nil {
			t.Fatal(err)
		}
		return p.String()
	}
	if small, large, limit := chosen(256), chosen(1<<20), chosen(0); small >= large || large > limit || !strings.Contains(limit, "q=8") {
		t.Errorf("chose %s, %s and %s", small, large, limit)
	}
}

func TestOrientationIsTheBestOfAll(t *testing.T) {
	state := bell.State{I: 0.8, X: 0.02, Y: 0.15, Z: 0.03}
	for _, stage := range []string{"vv", "adaptive:q=3"} {
		want := math.Inf(-1)
		for _, r := range bell.Rotations() {
			for l := range bell.Label(4) {
				want = max(want, predictOn(t, stage+":orient=none", state.Rotate(r).Shift(l)).Yield)
			}
		}
		if got := predictOn(t, stage, state).Yield; math.Abs(got-want) > 1e-10 {
			t.Errorf("%s: got %v, want %v", stage, got, want)
		}
	}
}

func TestParseSpellsOptionsOut(t *testing.T) {
	p, err := protocols.Parse(" DEJMPS : Rounds = AUTO + adaptive:orient=none:q=04")
	if want := "dejmps:rounds=auto+adaptive:q=4:favour=true:steps=10:orient=none"; err != nil || p.String() != want {
		t.Errorf("got %v, %v", p, err)
	}
}

func TestMistakesSayWhatToType(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "use breeding",
		"adaptve":                      `unknown stage "adaptve"`,
		"vv+":                          `unknown stage ""`,
		"breeding:q=1":                 "type breeding alone",
		"adaptive:favor=true":          "favour (true or false)",
		"adaptive:q=9":                 "from 1 to 8, or auto",
		"adaptive:q":                   "from 1 to 8",
		"adaptive:q=1:q=2":             "twice",
		"adaptive:orient=up":           "best or none",
		"adaptive+dejmps":              "put it first",
		"dejmps:rounds=auto":           "+adaptive",
		strings.Repeat("dejmps+", 100): "more than 64",
		strings.Repeat("dejmps:rounds=auto+", 9) + "vv": "give numbers",
	} {
		if _, err := prepare(text, protocols.Input{State: bell.Werner(0.9)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("recurrence:rounds=2+adaptive:q=auto:favour=false")
	f.Add("code:checks=XXXX,ZZZZ+vv")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := protocols.Parse(text)
		if err != nil {
			return
		}
		if again, err := protocols.Parse(p.String()); err != nil || again.String() != p.String() {
			t.Errorf("%q reads back as %q, %v", p, again, err)
		}
	})
}
