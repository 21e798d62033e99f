package plan_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/plan"
)

// Vollbrecht and Verstraete's protocol, as a plan.
const vv = `{"format": "ebit-plan", "version": 1, "routines": [
  {"name": "vv", "pairs": 1, "copies": 2, "step":
    {"do": "pb", "check": "XX",
     "even": {"do": "breed"},
     "odd": {"do": "bpm", "check": "XI", "even": {"do": "breed"}, "odd": {"do": "breed"}}}}]}`

func Example() {
	p, err := plan.Parse([]byte(vv))
	if err != nil {
		panic(err)
	}
	fmt.Print(p)
	fmt.Printf("%.6f\n", p.Yield(bell.Werner(0.85)))
	// Output:
	// routine vv takes single pairs, 2 to a block
	// PB XX
	// ├ even: breed 2
	// └ odd: BPM XI
	//   ├ even: breed 1
	//   └ odd: breed 1
	// 0.211345
}

func mustParse(t *testing.T, text string) *plan.Plan {
	t.Helper()
	p, err := plan.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// short expands the shorthand of these tests, in which ' stands for ".
var short = strings.NewReplacer("'", `"`, "BREED", `{"do":"breed"}`, "DROP", `{"do":"discard"}`,
	"ENDS", `"even":{"do":"breed"},"odd":{"do":"breed"}`)

// onBlocks returns a plan whose first routine takes the step on blocks of that many pairs.
func onBlocks(copies int, step string, more ...string) string {
	routines := append([]string{fmt.Sprintf("{'name':'A','pairs':1,'copies':%d,'step':%s}", copies, step)}, more...)
	return short.Replace("{'format':'ebit-plan','version':1,'routines':[" + strings.Join(routines, ",") + "]}")
}

const breedOne = "{'name':'B','pairs':1,'copies':1,'step':BREED}"

func TestYieldsOfKnownProtocols(t *testing.T) {
	for _, s := range []bell.State{bell.Werner(0.8), {I: 0.7, X: 0.15, Y: 0.1, Z: 0.05}, {X: 0.9, Z: 0.1}, {I: 1}} {
		success := (s.I+s.Z)*(s.I+s.Z) + (s.X+s.Y)*(s.X+s.Y)
		output := bell.FromWeights([4]float64{s.I*s.I + s.Z*s.Z, s.X*s.X + s.Y*s.Y, 2 * s.I * s.Z, 2 * s.X * s.Y})
		for text, want := range map[string]float64{
			vv:                   formula.VV(s),
			onBlocks(3, "BREED"): formula.Breeding(s),
			onBlocks(1, "DROP"):  0,
			// Partial breeding costs what it tells, whether or not its checks commute.
			onBlocks(2, "{'do':'pb','check':'XZ','even':{'do':'pb','check':'YI',ENDS},'odd':BREED}"): formula.Breeding(s),
			onBlocks(1, "{'do':'vv','check':'X'}"):                                                   formula.VV(s),
			onBlocks(1, "{'do':'vv','check':'Z'}"):                                                   formula.VV(s.Rotate(bell.SwapXZ)),
			onBlocks(1, "{'do':'adaptive','check':'Y','q':3}"):                                       formula.Adaptive(s, formula.AdaptiveOptions{Q: 3, Steps: 10, Favour: true}).Yield,
			onBlocks(2, "{'do':'bpm','check':'ZZ','even':{'do':'send','to':'B','keep':[{'x':'XX','z':'IZ'}]},'odd':DROP}",
				breedOne): success / 2 * formula.Breeding(output),
			// A routine sees the mean of what it is sent.
			onBlocks(2, "{'do':'split','parts':[{'pairs':[0],'step':{'do':'send','to':'B','keep':[{'x':'XI','z':'ZI'}]}},"+
				"{'pairs':[1],'step':{'do':'send','to':'B','keep':[{'x':'IX','z':'IZ'}],'correct':'X'}}]}",
				breedOne): formula.Breeding(bell.FromWeights([4]float64{s.I + s.X, s.I + s.X, s.Y + s.Z, s.Y + s.Z})),
		} {
			if got := mustParse(t, text).Yield(s); !(math.Abs(got-want) < 1e-12) {
				t.Errorf("%s on %v: the yield is %v, want %v", text, s, got, want)
			}
		}
	}
}

func TestVersion1(t *testing.T) {
	p, err := plan.Load("testdata/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	s := bell.Werner(0.85)
	if got := p.Yield(s); math.Abs(got-0.235645749) > 1e-9 {
		t.Errorf("the yield is %.9f", got)
	}
	saved, err := p.MarshalJSON()
	if err != nil {
		t.Fatal(err)
	}
	if again := mustParse(t, "\uFEFF"+string(saved)+"\r\n"); again.Describe(s) != p.Describe(s) {
		t.Errorf("saving changed the plan to\n%s", again)
	}
	wide := []byte{0xFF, 0xFE}
	for _, letter := range saved {
		wide = append(wide, letter, 0)
	}
	if again := mustParse(t, string(wide)); again.Describe(s) != p.Describe(s) {
		t.Errorf("UTF-16 changed the plan to\n%s", again)
	}
	if text := p.Describe(bell.State{I: 1}); strings.Contains(text, "NaN") {
		t.Errorf("branches that cannot happen give\n%s", text)
	}
}

// The plan without twins at this fidelity yields 0.049. Only a plan that has them is saved as version 2.
func TestVersion2(t *testing.T) {
	for file, version := range map[string]string{"testdata/v1.json": `"version":1`, "testdata/v2.json": `"version":2`} {
		p, err := plan.Load(file)
		if err != nil {
			t.Fatal(err)
		}
		s := bell.Werner(0.7)
		saved, _ := p.MarshalJSON()
		if !strings.Contains(string(saved), version) || mustParse(t, string(saved)).Describe(s) != p.Describe(s) {
			t.Errorf("%s is saved as %s", file, saved)
		}
		if got := p.Yield(s); strings.Contains(string(saved), "twin") && math.Abs(got-0.0545) > 0.001 {
			t.Errorf("the yield is %v", got)
		}
	}
}

func TestSpellingDoesNotChangeAPlan(t *testing.T) {
	fixture, err := os.ReadFile("testdata/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	text := string(fixture)
	want, _ := mustParse(t, text).MarshalJSON()
	for name, typed := range map[string]string{
		"points":    regexp.MustCompile(`([ \[]\d+)([,\]}\n])`).ReplaceAllString(text, "${1}.0$2"),
		"exponents": regexp.MustCompile(`(": \d+)`).ReplaceAllString(text, "${1}0e-1"),
		"capitals":  regexp.MustCompile(`"do": "\w+"`).ReplaceAllStringFunc(text, strings.ToUpper),
		"small":     regexp.MustCompile(`"(check|x|z|correct)": "\w+"`).ReplaceAllStringFunc(text, strings.ToLower),
	} {
		if got, _ := mustParse(t, typed).MarshalJSON(); typed == text || string(got) != string(want) {
			t.Errorf("%s: the plan is %s", name, got)
		}
	}
}

// docs/methods/search.md derives this yield by hand.
func TestShortPlan(t *testing.T) {
	p, err := plan.Load("../../docs/short-plan.json")
	if err != nil {
		t.Fatal(err)
	}
	want := 0.0300986*(0.655723*(5-2.756977)+0.344277*(2-0.929415))/2 + 0.0348235*0.258133
	if got := p.Yield(bell.Werner(0.7)); math.Abs(got-want) > 1e-7 {
		t.Errorf("the yield is %v, want %v", got, want)
	}
}

func TestIllegalPlans(t *testing.T) {
	afterZZ := func(step string, more ...string) string {
		return onBlocks(3, "{'do':'bpm','check':'ZZI','even':DROP,'odd':"+step+"}", more...)
	}
	send := func(keep string) string { return "{'do':'send','to':'B','keep':[" + keep + "]}" }
	large := []string{}
	for i := range 8 {
		large = append(large, fmt.Sprintf("{'name':'L%d','pairs':1,'copies':10,'step':BREED}", i))
	}
	for _, c := range [][2]string{
		{"", "line 1 is not JSON"},
		{"{\n\n,", "line 3 is not JSON"},
		{vv + "{}", "line 5 is not JSON"},
		{strings.Repeat("[", 1e6), "not JSON"},
		{"[]", "the plan cannot be a JSON array"},
		{"{}", "not a plan"},
		{`{"yield":0.1,"plan":` + vv + "}", "a result with a plan in it"},
		{strings.Replace(vv, `"even"`, `"Odd": {"do": "discard"}, "even"`, 1), `the field "odd" stands twice`},
		{strings.Replace(vv, `"copies": 2`, `"copies": 2, "copies": 3`, 1), `line 2: the field "copies" stands twice`},
		{`{"format":"ebit-plan","version":3,"new":1}`, "version 3"},
		{`{"format":"ebit-plan","version":1,"routines":[{"name":"A","pairs":1,"copies":2,"step":{"do":"twin"}}]}`, `give it "version": 2`},
		{`{"format":"ebit-plan","version":2,"routines":[{"name":"A","pairs":1,"copies":3,"step":{"do":"twin"}}]}`, "3 are left here"},
		{`{"format":"ebit-plan","version":1.5}`, `"version" cannot be a JSON number 1.5`},
		{`{"format":"ebit-plan","version":1}`, "no routine"},
		{strings.Replace(vv, `"even"`, `"evn"`, 1), `line 4: unknown field "evn"`},
		{strings.Replace(vv, `"copies": 2`, `"copies": "2"`, 1), `line 2: "copies" cannot be a JSON string`},
		{strings.Replace(vv, `"pairs": 1`, `"pairs": 2`, 1), "one by one"},
		{strings.Replace(vv, `"vv"`, `"a\nb"`, 1), "letters, digits"},
		{onBlocks(0, "BREED"), "from 1 to 10"},
		{onBlocks(11, "BREED"), "from 1 to 10"},
		{onBlocks(1, "BREED", large...), "past its limit"},
		{onBlocks(1, "BREED", breedOne, breedOne), "two routines"},
		{onBlocks(1, "BREED", breedOne), "nothing is sent to routine B"},
		{onBlocks(1, "null"), "routine A: the step is missing"},
		{onBlocks(1, "{'do':'hash'}"), "use bpm, pb"},
		{onBlocks(1, "{'do':'breed','check':'Z'}"), `breed takes no "check"`},
		{onBlocks(2, "{'do':'bpm','check':'ZZ','even':BREED}"), "routine A, ZZ odd: the step is missing"},
		{onBlocks(2, "{'do':'bpm','check':'Z',ENDS}"), "not 2 of the letters"},
		{onBlocks(3, "{'do':'bpm','check':'Z_Z',ENDS}"), "not 3 of the letters"},
		{onBlocks(2, "{'do':'pb','check':'II',ENDS}"), "follows from"},
		{afterZZ("{'do':'pb','check':'XII',ENDS}"), "routine A, ZZI odd: XII anticommutes with ZZI"},
		{afterZZ("{'do':'bpm','check':'ZZI',ENDS}"), "follows from"},
		{afterZZ("{'do':'split','parts':[]}"), "no parts"},
		{afterZZ("{'do':'split','parts':[{'pairs':[0],'step':BREED}]}"), "ties the pairs [0]"},
		{afterZZ("{'do':'split','parts':[{'pairs':[3],'step':BREED}]}"), "pair 3 is not there"},
		{afterZZ("{'do':'split','parts':[{'pairs':[2],'step':BREED},{'pairs':[2],'step':BREED}]}"), "pair 2 is not there"},
		{afterZZ("{'do':'split','parts':[{'pairs':[0,1,2],'step':BREED}]}"), "but not all"},
		{afterZZ("{'do':'split','parts':[{'pairs':[2],'step':{'do':'pb','check':'ZIZ',ENDS}}]}"), "pairs [2]: ZIZ reaches outside"},
		{afterZZ("{'do':'send','to':'A','keep':[{'x':'IIX','z':'IIZ'}]}"), "no later routine"},
		{afterZZ(send(""), breedOne), "0 pairs are kept"},
		{afterZZ(send("{'x':'XII','z':'ZII'}"), breedOne), "anticommutes"},
		{afterZZ(send("{'x':'XXI','z':'ZZI'}"), breedOne), "not the X and Z of a pair"},
		{afterZZ(send("{'x':'IIX','z':'IIZ'},{'x':'XXZ','z':'ZII'}"), "{'name':'B','pairs':2,'copies':1,'step':BREED}"), "kept before"},
		{afterZZ("{'do':'vv','check':'X'}"), "single pairs"},
		{onBlocks(1, "{'do':'vv','check':'I'}"), "X, Y or Z"},
		{onBlocks(1, "{'do':'adaptive','check':'Y','q':9}"), "from 1 to 8"},
	} {
		if _, err := plan.Parse([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.300s\ngives %v, which does not say %q", c[0], err, c[1])
		}
	}
}

// No legal plan may beat the upper bound.
func FuzzParse(f *testing.F) {
	fixture, err := os.ReadFile("testdata/v1.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(fixture)
	f.Add([]byte(vv))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := plan.Parse(data)
		if err != nil {
			return
		}
		if s := bell.Werner(0.8); !(p.Yield(s) <= formula.UpperBound(s)) {
			t.Errorf("the yield is %v:\n%s", p.Yield(s), p.Describe(s))
		}
	})
}
