package formula_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
)

func Example() {
	s := bell.Werner(0.85)
	fmt.Printf("breeding %.6f\n", formula.Breeding(s))
	fmt.Printf("vv       %.6f\n", formula.VV(s))
	fmt.Printf("adaptive %.6f\n", formula.Adaptive(s, formula.AdaptiveOptions{Q: 6, Steps: 10, Favour: true}).Yield)
	fmt.Printf("bound    %.6f\n", formula.UpperBound(s))
	// Output:
	// breeding 0.152415
	// vv       0.211345
	// adaptive 0.271133
	// bound    0.390160
}

func rows(t *testing.T, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	all, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(all) < 2 {
		t.Fatalf("%s: %d rows, %v", name, len(all), err)
	}
	return all[1:]
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func yieldOf(t *testing.T, protocol string) func(bell.State) float64 {
	t.Helper()
	switch protocol = strings.TrimSuffix(protocol, ":orient=none"); protocol {
	case "breeding":
		return formula.Breeding
	case "vv":
		return formula.VV
	}
	o := formula.AdaptiveOptions{Steps: 10}
	if _, err := fmt.Sscanf(protocol, "adaptive:q=%d:favour=%t", &o.Q, &o.Favour); err != nil {
		t.Fatalf("%s: %v", protocol, err)
	}
	return func(s bell.State) float64 { return formula.Adaptive(s, o).Yield }
}

// The files in testdata come from a separate implementation of the equations.
func TestReferenceYields(t *testing.T) {
	for _, row := range rows(t, "yields.csv") {
		s := bell.State{I: number(t, row[0]), X: number(t, row[1]), Y: number(t, row[2]), Z: number(t, row[3])}
		if got := yieldOf(t, row[4])(s); !(math.Abs(got-number(t, row[5])) < 1e-9) {
			t.Errorf("%s on %v: %.9f, want %s", row[4], s, got, row[5])
		}
	}
}

func TestReferenceThresholds(t *testing.T) {
	for _, row := range rows(t, "thresholds.csv") {
		yield := yieldOf(t, row[0])
		got, ok := formula.Threshold(func(f float64) float64 { return yield(bell.Werner(f)) })
		if !ok || math.Abs(got-number(t, row[1])) > 1e-5 {
			t.Errorf("%s: %.6f, %v, want %s", row[0], got, ok, row[1])
		}
	}
	for _, constant := range []float64{-1, 0, 1, math.NaN()} {
		if f, ok := formula.Threshold(func(float64) float64 { return constant }); ok {
			t.Errorf("the constant %v crosses zero at %v", constant, f)
		}
	}
}

// directEntropy is S([n0,n1]) summed as the paper prints it.
func directEntropy(s bell.State, b formula.Bracket) float64 {
	share := func(x, y float64) float64 {
		if x+y == 0 {
			return 1
		}
		return x / (x + y)
	}
	q0, q1 := share(s.I, s.Y), share(s.X, s.Z)
	power := func(q float64, k, n int) float64 { return math.Pow(q, float64(k)) * math.Pow(1-q, float64(n-k)) }
	sum := 0.0
	for i, ways0 := 0, 1.0; i <= b.N0; i, ways0 = i+1, ways0*float64(b.N0-i)/float64(i+1) {
		for j, ways1 := 0, 1.0; j <= b.N1; j, ways1 = j+1, ways1*float64(b.N1-j)/float64(j+1) {
			p := power(q0, i, b.N0)*power(q1, j, b.N1) + power(q0, b.N0-i, b.N0)*power(q1, b.N1-j, b.N1)
			sum += ways0 * ways1 * bell.Entropy(p) / 2
		}
	}
	return sum
}

func TestAdaptiveInvariants(t *testing.T) {
	for _, s := range []bell.State{
		{I: 1}, {X: 1}, {Y: 1}, {I: 0.5, X: 0.5}, {I: 0.9, Y: 0.1}, {I: 0.9, Z: 0.1}, {X: 0.3, Z: 0.7},
		{I: 0.8, X: 0.1, Z: 0.1}, {I: 1, X: 1e-300, Y: 5e-324}, {I: 0.05, X: 0.1, Y: 0.15, Z: 0.7},
		bell.Werner(0.25), bell.Werner(0.8), bell.Werner(0.999),
	} {
		for _, o := range []formula.AdaptiveOptions{
			{Q: 1}, {Q: 3, Steps: 1, Favour: true}, {Q: 5, Steps: 10}, {Q: 5, Steps: 1 << 30, Favour: true}, {Q: 8, Steps: 10, Favour: true},
		} {
			r, block := formula.Adaptive(s, o), math.Ldexp(1, o.Q)
			if !(r.Yield >= formula.Breeding(s)-1e-10 && r.Yield <= formula.UpperBound(s)+1e-10) {
				t.Errorf("%v, %+v: the yield %v is out of bounds", s, o, r.Yield)
			}
			even, odd, spared := r.Free[0], r.Free[1], 0.0
			for b, f := range r.Brackets {
				even += float64(b.N0) * f
				odd += float64(b.N1) * f
				if o.Q <= 5 {
					apart := float64(b.N0)*directEntropy(bell.State{I: s.I, Y: s.Y, X: 1}, formula.Bracket{N0: 1, N1: 1}) +
						float64(b.N1)*directEntropy(bell.State{X: s.X, Z: s.Z, I: 1}, formula.Bracket{N0: 1, N1: 1})
					spared += f * (apart - directEntropy(s, b)) / block
				}
			}
			if !(math.Abs(even/block-s.I-s.Y) < 1e-10 && math.Abs(odd/block-s.X-s.Z) < 1e-10) {
				t.Errorf("%v, %+v: a block has %v even and %v odd pairs", s, o, even, odd)
			}
			if want := formula.Breeding(s) + spared; o.Q <= 5 && !(math.Abs(r.Yield-want) < 1e-10) {
				t.Errorf("%v, %+v: yield %v, but the brackets give %v", s, o, r.Yield, want)
			}
		}
	}
}

func TestFairChainsMeasureAThird(t *testing.T) {
	// With v = w, z_i is 2^-i, so η is the sum of 4^-i.
	r := formula.Adaptive(bell.Werner(0.25), formula.AdaptiveOptions{Q: 1, Steps: 30})
	if math.Abs(r.Eta[0]-1.0/3) > 1e-12 || math.Abs(r.BPM-1.0/3) > 1e-12 {
		t.Errorf("η = %v and BPM = %v, want 1/3 each", r.Eta, r.BPM)
	}
}

func BenchmarkAdaptive(b *testing.B) {
	for _, q := range []int{4, 6, 8} {
		b.Run(fmt.Sprint("q=", q), func(b *testing.B) {
			for b.Loop() {
				formula.Adaptive(bell.Werner(0.85), formula.AdaptiveOptions{Q: q, Steps: 10, Favour: true})
			}
		})
	}
}
