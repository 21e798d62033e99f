package bell_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
)

func Example() {
	state, err := bell.Parse("phi+=0.85, psi+=0.08, psi-=0.05, phi-=0.02", "")
	if err != nil {
		panic(err)
	}
	fmt.Println(state)
	fmt.Println(state.Rotate(bell.SwapXZ))
	fmt.Printf("%.4f bits\n", state.Entropy())
	// Output:
	// I=0.85,X=0.08,Y=0.05,Z=0.02
	// I=0.85,X=0.02,Y=0.05,Z=0.08
	// 0.8198 bits
}

func TestParseSpellings(t *testing.T) {
	want := bell.State{I: 0.7, X: 0.15, Y: 0.1, Z: 0.05}
	for _, c := range [][2]string{
		{"I=0.7,X=0.15,Y=0.1,Z=0.05"},
		{"z=0.05, y = 0.1,x=.15,i=7e-1"},
		{"p00=0.7,p01=0.15,p10=0.05,p11=0.1"},
		{"Φ+=0.7,Ψ⁺=0.15,Ψ−=0.1,PHI-=0.05"},
		{"0.7,0.15,0.1,0.05", "IXYZ"},
		{"0.7,0.05,0.15,0.1", "izxy"},
	} {
		if got, err := bell.Parse(c[0], c[1]); err != nil || got != want {
			t.Errorf("Parse(%q, %q) = %v, %v", c[0], c[1], got, err)
		}
	}
}

func TestParseMistakes(t *testing.T) {
	for _, c := range [][3]string{
		{"0.7,0.15,0.1,0.05", "", "--order"},
		{"0.7,0.15,0.1,0.05", "IXY", "four letters"},
		{"0.7,0.15,0.1,0.05", "IXXZ", "two weights"},
		{"0.7,0.3", "IXYZ", "not four weights"},
		{"I=0.7,0.3", "", "only some"},
		{"I=1", "IXYZ", "leave out"},
		{"I=0.7,X=0.2", "", "sum to 0.9"},
		{"I=NaN,X=1", "", "I is NaN"},
		{"I=1.5,X=-0.5", "", "from 0 to 1"},
		{"I=high", "", `"high"`},
		{"W=1", "", "unknown Bell state"},
	} {
		if _, err := bell.Parse(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("Parse(%q, %q): error %v does not mention %q", c[0], c[1], err, c[2])
		}
	}
}

func TestRotationsAreTheSixLinearMaps(t *testing.T) {
	seen := map[[2]bell.Label]bool{}
	for _, r := range bell.Rotations() {
		x, z := r.Apply(bell.X), r.Apply(bell.Z)
		seen[[2]bell.Label{x, z}] = true
		if r.Apply(bell.I) != bell.I || r.Apply(bell.Y) != x^z {
			t.Errorf("%v is not linear", r)
		}
		if r.Inverse().Apply(x) != bell.X || r.Inverse().Apply(z) != bell.Z {
			t.Errorf("%v is not undone by %v", r, r.Inverse())
		}
	}
	if len(seen) != 6 {
		t.Errorf("%d distinct rotations", len(seen))
	}
	for l := range bell.Label(4) {
		if bell.CycleXYZ.Apply(l) != bell.SwapXY.Apply(bell.SwapYZ.Apply(l)) {
			t.Errorf("CycleXYZ is not √X then S on %v", l)
		}
	}
}

func TestWerner(t *testing.T) {
	s := bell.Werner(0.9)
	if mixing := s.I - s.X; math.Abs(mixing-0.866667) > 1e-6 {
		t.Errorf("F = 0.9 has the mixing weight %v", mixing)
	}
	if got := bell.Werner(0.25).Entropy(); got != 2 {
		t.Errorf("the maximally mixed state has %v bits", got)
	}
	if got := s.Shift(bell.Y).Likeliest(); got != bell.Y {
		t.Errorf("after Y, the likeliest is %v", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("I=0.7,X=0.15,Y=0.1,Z=0.05", "")
	f.Add("0.7,0.15,0.1,0.05", "IZXY")
	f.Fuzz(func(t *testing.T, text, order string) {
		if s, err := bell.Parse(text, order); err == nil && s.Validate() != nil {
			t.Errorf("accepted %v", s)
		}
	})
}
