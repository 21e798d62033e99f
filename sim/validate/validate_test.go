package validate

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/sim"
	"example.com/ebit/sim/lab"
	"example.com/ebit/tableau/bitvec"
)

func Example() {
	suite, err := Prepare(Options{Protocol: "dejmps:rounds=2", State: bell.Werner(0.7), Seed: 1})
	if err != nil {
		panic(err)
	}
	report, err := suite.Run(context.Background())
	if err != nil {
		panic(err)
	}
	fmt.Println(len(report.Rows), "checks,", report.Mismatches, "mismatches")
	// Output: 5 checks, 0 mismatches
}

// Every run in this file has the default false-alarm rate, 1e-3.
func run(t *testing.T, o Options, change func(*Suite)) Report {
	t.Helper()
	s, err := Prepare(o)
	if err != nil {
		t.Fatal(err)
	}
	change(s)
	report, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(report); err != nil {
		t.Error(err)
	}
	return report
}

func TestSuitePasses(t *testing.T) {
	o := Options{Seed: 1, Pairs: 1 << 18, Trials: 8}
	if os.Getenv("EBIT_LONG") != "" {
		o.Pairs, o.Trials = 1<<22, 32
	}
	for _, row := range run(t, o, func(*Suite) {}).Rows {
		if !row.OK {
			t.Errorf("%+v", row)
		}
	}
}

// lossyCX forgets that Z errors spread to the control.
type lossyCX struct{ *lab.Frame }

func (l lossyCX) CX(control, target protocols.Register) {
	x, _ := l.Peek(control)
	l.Correct(target, x, bitvec.Vector{})
}

// dearAEM spends some ebits more than it is asked to, or fewer.
type dearAEM struct {
	*lab.Frame
	surcharge float64
}

func (l dearAEM) AEM(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
	l.Charge(int64(l.surcharge * float64(checks.Len())))
	return l.Frame.AEM(r, checks)
}

func TestPlantedFaultsAreCaught(t *testing.T) {
	replace := func(old, replacement string) func(*sim.Config) {
		return func(c *sim.Config) { c.Protocol = strings.Replace(c.Protocol, old, replacement, 1) }
	}
	inner := adaptive(bell.Werner(0.8), formula.AdaptiveOptions{Q: 4, Steps: 10, Favour: true})
	breeding := sim.Config{Protocol: "breeding", State: bell.Werner(0.9)}
	small := sim.Config{Protocol: "adaptive", State: bell.Werner(0.9), Pairs: 300, Trials: 300, Failure: 0.002}
	for _, c := range []struct {
		fault, caughtBy string
		group           group
		tamper          func(*sim.Config)
		newLab          func() lab.Lab
	}{
		{"another recurrence", "success of round 3", recurrence("dejmps", skewed), replace("dejmps", "bbpssw"), nil},
		{"weights in another order", "output X", recurrence("dejmps", skewed), func(c *sim.Config) { c.State = c.State.Rotate(bell.SwapXY) }, nil},
		{"a fidelity 0.003 too high", "yield", prediction(breeding), func(c *sim.Config) { c.State = bell.Werner(0.903) }, nil},
		{"a CNOT without back-action", "output Z", recurrence("dejmps", skewed), nil, func() lab.Lab { return lossyCX{new(lab.Frame)} }},
		{"chains cut short", "η(0^(16))", inner, replace("steps=10", "steps=1"), nil},
		{"chains cut short", "BPM per pair", inner, replace("steps=10", "steps=1"), nil},
		{"no favouring", "f([1,0])", inner, replace("favour=true", "favour=false"), nil},
		{"a wasteful decoder", "exponent of the gap in n", convergence(breeding, 10, 16), nil, func() lab.Lab { return dearAEM{new(lab.Frame), 0.1} }},
		{"checks that are not paid for", "yield, n = 2^16", convergence(breeding, 14, 16), nil, func() lab.Lab { return dearAEM{new(lab.Frame), -0.1} }},
		{"too few closing checks", "failure rate, n = 300", budget(small), func(c *sim.Config) { c.Failure = 0.9 }, nil},
	} {
		report := run(t, Options{Seed: 1, Pairs: 1 << 17}, func(s *Suite) {
			s.groups, s.tamper, s.newLab = []group{c.group}, c.tamper, c.newLab
		})
		caught := false
		for _, row := range report.Rows {
			caught = caught || row.Quantity == c.caughtBy && !row.OK
		}
		if !caught || report.Mismatches == 0 {
			t.Errorf("%s: %q did not catch it: %+v", c.fault, c.caughtBy, report.Rows)
		}
	}
}

// With 8 samples, a plain z-score would be beyond 1.96 in 9% of the tries. The
// bounds are 4 standard deviations around 5%: a false-alarm rate of 6e-5.
func TestStudentZIsCalibrated(t *testing.T) {
	random, beyond := rand.New(rand.NewPCG(1, 2)), 0
	for range 10000 {
		samples := make([]float64, 8)
		for i := range samples {
			samples[i] = random.NormFloat64()
		}
		if z, _ := studentZ(samples, 0); math.Abs(z) > 1.96 {
			beyond++
		}
	}
	if beyond < 413 || beyond > 587 {
		t.Errorf("%d of 10000 are beyond 1.96", beyond)
	}
}

func TestPowerLaw(t *testing.T) {
	exponent, stderr := powerLaw([]float64{1, 16, 256}, []float64{64, 8, 1}, []float64{6.4, 0.8, 0.1})
	if math.Abs(exponent+0.75) > 1e-12 || math.Abs(stderr-0.1/math.Sqrt2/math.Log(16)) > 1e-12 {
		t.Errorf("got %v ± %v", exponent, stderr)
	}
}
