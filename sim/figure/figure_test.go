package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
	"example.com/ebit/sim/figure/internal/chart"
	"example.com/ebit/sim/study"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sweep(t *testing.T, s study.Sweep) []study.Point {
	t.Helper()
	s.Stop.Trials = max(s.Stop.Trials, 1)
	o, err := s.Run(t.Context(), filepath.Join(t.TempDir(), "r.csv"))
	must(t, err)
	return o.Points
}

func werner(fidelities ...float64) (states []study.State) {
	for _, f := range fidelities {
		states = append(states, study.State{Weights: bell.Werner(f)})
	}
	return states
}

var hostileNames = []string{"<script>ran()</script>", "=1+1", `"><img src=/x onerror=ran()>`, "</svg>&amp; {{.}}"}

func hostile(t *testing.T) []study.Point {
	states := werner(0.8, 0.85, 0.9, 0.95)
	for i, name := range hostileNames {
		states[i].Name = name
	}
	return sweep(t, study.Sweep{Protocols: []string{"breeding", "dejmps"}, States: states, Pairs: []int{256, 1024}, Stop: study.Stop{Trials: 3}})
}

// svgTexts parses a plot strictly, and returns its texts.
func svgTexts(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Fatalf("a coordinate is not finite:\n%s", svg)
	}
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		must(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the plot has an element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func plotted(t *testing.T, points []study.Point, o Options) []byte {
	t.Helper()
	var b bytes.Buffer
	_, err := Plot(&b, points, o)
	must(t, err)
	return b.Bytes()
}

func TestThinDataPlots(t *testing.T) {
	for name, s := range map[string]study.Sweep{
		"one trial":    {Protocols: []string{"breeding"}, States: werner(0.9), Pairs: []int{100}},
		"perfect":      {Protocols: []string{"breeding"}, States: werner(1), Pairs: []int{64}, Stop: study.Stop{Trials: 2}},
		"no survivors": {Protocols: []string{"dejmps:rounds=3"}, States: werner(0.25, 0.3), Pairs: []int{1}},
		"all fail":     {Protocols: []string{"dejmps"}, States: werner(0.6), Pairs: []int{1000}, GateNoise: []float64{1e-4, 0.1}},
	} {
		points := sweep(t, s)
		for _, x := range []Variable{Fidelity, State, Pairs, GateNoise, "t2", "no-pool"} {
			for y, quantity := range quantities {
				if y == Rate || y == Wait {
					continue // they need a link
				}
				texts := svgTexts(t, plotted(t, points, Options{X: x, Y: y}))
				if !slices.Contains(texts, strings.TrimSuffix(x.title(), " (s)")) || !slices.Contains(texts, quantity.title) {
					t.Errorf("%s: %s against %s lacks a label: %q", name, y, x, texts)
				}
			}
		}
		must(t, Report(io.Discard, points, ReportOptions{}))
	}
}

func TestFormats(t *testing.T) {
	points := hostile(t)
	points[0].Name = "Φ+ 光 😀"
	image, err := png.Decode(bytes.NewReader(plotted(t, points, Options{Format: PNG, Width: 3, Height: 5})))
	must(t, err)
	if size := image.Bounds().Size(); size.X != 900 || size.Y != 1500 {
		t.Errorf("the PNG is %v", size)
	}
	var pdf bytes.Buffer
	notices, err := Plot(&pdf, points, Options{Format: PDF})
	must(t, err)
	if !bytes.HasPrefix(pdf.Bytes(), []byte("%PDF")) || !bytes.Contains(pdf.Bytes(), []byte("/FontFile2")) || len(notices) != 1 {
		t.Errorf("a PDF that starts %.20q, with notices %q", pdf.Bytes(), notices)
	}
	if !bytes.Equal(pdf.Bytes(), plotted(t, points, Options{Format: PDF})) {
		t.Error("two PDFs of the same points differ")
	}
	for _, o := range []Options{{Format: "gif"}, {X: "time"}, {Y: "luck"}, {XScale: "round"}, {Bounds: true, X: State}, {Width: 1e6}, {Height: math.NaN()}} {
		if _, err := Plot(io.Discard, points, o); err == nil {
			t.Errorf("%+v is accepted", o)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	points := hostile(t)
	texts := strings.Join(svgTexts(t, plotted(t, points, Options{X: Pairs})), "\n")
	var page strings.Builder
	must(t, Report(&page, points, ReportOptions{Title: hostileNames[0], Notices: hostileNames}))
	for _, name := range hostileNames {
		if !strings.Contains(texts, name) {
			t.Errorf("the plot does not show %q", name)
		}
	}
	if strings.Contains(page.String(), "<script") || strings.Contains(page.String(), "<img") || !strings.Contains(page.String(), "&lt;script&gt;ran()") {
		t.Errorf("a name became markup:\n%s", page.String())
	}
}

func TestPlotShowsTheDataAndTheFormulas(t *testing.T) {
	points := sweep(t, study.Sweep{Protocols: []string{"breeding"}, States: werner(0.85, 0.95), Pairs: []int{512}, Stop: study.Stop{Trials: 4}})
	layers := newPlot(label(points), Options{X: Fidelity, Y: Yield}, curveCache{}).Layers
	for i, f := range []func(bell.State) float64{formula.UpperBound, formula.Breeding} {
		for _, p := range layers[i].Points {
			if math.Abs(p.Y-f(bell.Werner(p.X))) > 1e-12 || len(layers[i].Points) != curveSteps+1 {
				t.Fatalf("curve %d has %+v among %d points", i, p, len(layers[i].Points))
			}
		}
	}
	for i, p := range points {
		if want := (chart.Point{X: p.State.I, Y: p.Yield.Mean, Low: p.Yield.Mean - p.Yield.StdErr, High: p.Yield.Mean + p.Yield.StdErr}); layers[2].Points[i] != want {
			t.Errorf("drew %+v, want %+v", layers[2].Points[i], want)
		}
	}
	// The file's limits win over this release's formulas.
	points[0].AsymptoticYield = 0.5
	if got := newPlot(label(points), Options{X: Fidelity, Y: Yield}, curveCache{}).Layers[1].Points; len(got) != 2 || got[0].Y != 0.5 {
		t.Errorf("the limit is drawn as %v", got)
	}
}

// The ends of the interval leave 2.5% in a tail of the binomial distribution.
func TestFailureInterval(t *testing.T) {
	rate := func(failures, trials int64) chart.Point {
		return withInterval(sim.Rate(failures, trials))
	}
	none, one := rate(0, 1000), rate(1, 1000)
	for _, tail := range []float64{
		math.Pow(1-none.Y, 1000), 1 - math.Pow(1-one.Low, 1000), math.Pow(1-one.High, 999) * (1 + 999*one.High), math.Pow(rate(7, 7).Low, 7),
	} {
		if math.Abs(tail-0.025) > 1e-8 {
			t.Errorf("a tail of %v", tail)
		}
	}
}

func TestReportFlagsFailuresOverTheBudget(t *testing.T) {
	points := sweep(t, study.Sweep{Protocols: []string{"breeding"}, States: werner(0.9), Pairs: []int{64}, Stop: study.Stop{Trials: 10}})
	for failures, want := range map[int64]bool{0: false, 3: true} {
		var page strings.Builder
		points[0].Tally.Failures = failures
		points[0].Result = points[0].WithTally(points[0].Tally)
		must(t, Report(&page, points, ReportOptions{}))
		if got := strings.Contains(page.String(), "OVER BUDGET"); got != want {
			t.Errorf("%d failures: flagged %v", failures, got)
		}
	}
}

func TestLabelsTellPointsApart(t *testing.T) {
	s := study.Sweep{Protocols: []string{"adaptive:q=2"}, States: werner(0.9, 0.8), Pairs: []int{8}, Decoder: sim.Ideal}
	s.States[0].Name, s.States[1].Name = "link", "link"
	points := sweep(t, s)
	s.Seed = 1
	var got []string
	for _, l := range Labels(append(points, sweep(t, s)[0])) {
		got = append(got, fmt.Sprint(l.Setup(), " / ", l.State))
	}
	want := []string{"adaptive:q=2, ideal decoder, seed 0 / link", "adaptive:q=2, ideal decoder, seed 0 / link (2)", "adaptive:q=2, ideal decoder, seed 1 / link"}
	if !slices.Equal(got, want) {
		t.Errorf("%q, want %q", got, want)
	}
}

func TestAnySettingIsAnAxis(t *testing.T) {
	points := sweep(t, study.Sweep{Protocols: []string{"dejmps"}, States: werner(0.9), Pairs: []int{64}, Settings: map[string][]string{
		"t2": {"10ms,1s,none"}, "round-time": {"1ms"}, "gate-noise": {"0,1e-6,1e-3"}, "readout-noise": {"0.01,0.01/0"},
	}})
	for _, x := range Variables() {
		svgTexts(t, plotted(t, points, Options{X: x, XScale: Log, YScale: Log}))
	}
	for x, want := range map[Variable]string{"t2": "10 [{none 3.162 1}] []", GateNoise: "10 [{0 1.778e-07 1e-06}] []", ReadoutNoise: "0 [] [0.01/0 0.01]"} {
		p := newPlot(label(points), Options{X: x, Y: Infidelity}, curveCache{})
		if got := fmt.Sprintf("%v %.4v %v", p.X.Base, p.X.Outliers, p.X.Names); got != want || p.Y.Base != 10 {
			t.Errorf("the axis of %s is %s, want %s", x, got, want)
		}
	}
}

func TestCaveatsAreMarkedAtTheirPoints(t *testing.T) {
	points := sweep(t, study.Sweep{Protocols: []string{"hashing:checks=0"}, States: werner(0.7, 1), Pairs: []int{32}, GateNoise: []float64{0, 0.01}, Stop: study.Stop{Trials: 5}})
	marked := map[chart.Marker][]float64{}
	for _, layer := range newPlot(label(points), Options{X: Fidelity, Y: Yield}, curveCache{}).Layers {
		marked[layer.Marker] = append(marked[layer.Marker], layer.Points[0].X)
	}
	if !slices.Equal(marked[chart.Cross], []float64{0.7, 0.7}) || !slices.Equal(marked[chart.Ring], []float64{0.7, 1}) {
		t.Errorf("crosses at %v and rings at %v", marked[chart.Cross], marked[chart.Ring])
	}
}

// A marker at the top of the interval would read as that many failures.
func TestNoFailureHasNoMarker(t *testing.T) {
	points := sweep(t, study.Sweep{Protocols: []string{"breeding"}, States: werner(0.9), Pairs: []int{64}, Stop: study.Stop{Trials: 10}})
	markers := func() int { return bytes.Count(plotted(t, points, Options{Y: FailureRate}), []byte("fill:#0072B2")) }
	none := markers()
	if points[0].Failures = 1; none != 1 || markers() != 2 { // the legend has one
		t.Errorf("%d markers without a failure, and %d with one", none, markers())
	}
}

func TestSizesHaveOneSpelling(t *testing.T) {
	for want, sizes := range map[string][]int{"[n = 2⁴ n = 2¹⁰]": {16, 1024}, "[n = 1000 n = 1024]": {1000, 1024}} {
		var got []string
		for _, l := range Labels(sweep(t, study.Sweep{Protocols: []string{"dejmps"}, States: werner(0.9), Pairs: sizes})) {
			got = append(got, l.Pairs)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%v, want %s", got, want)
		}
	}
}

func TestBoundsAreDrawnAgainstThePairs(t *testing.T) {
	points := sweep(t, study.Sweep{Protocols: []string{"breeding"}, States: werner(0.9), Pairs: []int{256, 1024}, Failure: 0.01})
	p := newPlot(label(points), Options{X: Pairs, Y: Yield, Bounds: true}, curveCache{})
	for i, bound := range []func(bell.State, int, float64) float64{formula.Converse, formula.RandomHashing} {
		for _, at := range p.Layers[i+1].Points {
			if at.Y != bound(bell.Werner(0.9), int(at.X), 0.01) || !strings.Contains(p.Note, "may pass it") {
				t.Fatalf("bound %d has %+v, and the note is %q", i, at, p.Note)
			}
		}
	}
}

func TestTheLegendTellsOfEstimatedLimits(t *testing.T) {
	for protocol, want := range map[string]string{"breeding": "formula, n → ∞", "twin": "formula or estimate, n → ∞"} {
		points := sweep(t, study.Sweep{Protocols: []string{protocol}, States: werner(0.85, 0.95), Pairs: []int{256}})
		if texts := svgTexts(t, plotted(t, points, Options{X: Fidelity, Y: Yield})); !slices.Contains(texts, want) {
			t.Errorf("%s: %q", protocol, texts)
		}
	}
}

// Between two swept values the line must be the formula's, as a run has it.
func TestALimitIsCurvedBetweenSweptValues(t *testing.T) {
	for x, values := range map[Variable][]string{"pair-rate": {"10", "100", "1000"}, GateNoise: {"0", "0.1", "0.2"}} {
		line := func(values ...string) []chart.Point {
			settings := map[string][]string{"pair-rate": {"100"}, "t2": {"100ms"}}
			settings[string(x)] = values
			points := sweep(t, study.Sweep{Protocols: []string{"dejmps"}, States: werner(0.9), Pairs: []int{64}, Settings: settings})
			return newPlot(label(points), Options{X: x, Y: Infidelity}, curveCache{}).Layers[0].Points
		}
		c := sim.Config{Protocol: "dejmps", State: bell.Werner(0.9), Pairs: 64, Trials: 1}
		c.Noise.PairRate, c.Noise.T2 = 100, 0.1
		must(t, x.setting().Set(&c, values[1]))
		r, err := sim.Run(t.Context(), c)
		must(t, err)
		curve := line(values[0], values[2])
		if middle := curve[len(curve)/2]; !agrees(middle.X, x.setting().Number(&c)) || !agrees(middle.Y, 1-r.AsymptoticOutput.I) {
			t.Errorf("%s: the line has %d points and passes %+v, where the formula has %v", x, len(curve), middle, r.AsymptoticOutput)
		}
	}
}
