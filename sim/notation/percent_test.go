package notation

import (
	"fmt"
	"testing"
)

func TestAPercentageIsTheDecimalToTheLastBit(t *testing.T) {
	for n := range 10000 {
		percent, err := parseChance(fmt.Sprintf("%d.%02d%%", n/100, n%100))
		if want, _ := ParseNumber(fmt.Sprintf("0.%04d", n)); err != nil || percent != want {
			t.Fatalf("got %v, %v, want %v", percent, err, want)
		}
	}
}

func TestListsOfPercentages(t *testing.T) {
	for text, want := range map[string]string{
		"0.5 %": "[[0.005 0.005]]", "1e-1%/2%": "[[0.001 0.02]]", "0,0.5%": "[[0 0] [0.005 0.005]]", "0/1%": "[[0 0.01]]",
		"1%:2%:1%": "[[0.01 0.01] [0.02 0.02]]", "0.1%:1%:x10": "[[0.001 0.001] [0.01 0.01]]",
		"0,5%": "", "0.1,0.5%": "", "0.5/1%": "", "0.1:0.5:0.1%": "", "%": "", "5%%": "", "inf%": "", "nan%": "",
	} {
		if got, err := Sided(Number()).List(text); (err != nil) != (want == "") || err == nil && fmt.Sprint(got) != want {
			t.Errorf("%s: got %v, %v, want %s", text, got, err, want)
		}
	}
	if got, err := Sided(Number()).Parse("0.5/1%"); err == nil {
		t.Errorf("0.5/1%% is read as %v", got)
	}
	if s, err := State().Parse("I=90%,X=7 %,Z=0.03"); err != nil || FormatState(s) != "I=0.9,X=0.07,Y=0,Z=0.03" {
		t.Errorf("got %v, %v", s, err)
	}
	if seconds, err := Time().Parse("5%"); err == nil {
		t.Errorf("5%% is read as %v s", seconds)
	}
}
