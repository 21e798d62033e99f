package measured

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/ebit/protocols/bell"
)

func countForms(t testing.TB) map[string]string {
	archive, err := txtar.ParseFile("testdata/counts.txtar")
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, f := range archive.Files {
		texts[f.Name] = string(f.Data)
	}
	return texts
}

func TestEveryFormOfCountsGivesTheSameState(t *testing.T) {
	for name, text := range countForms(t) {
		for _, title := range []string{"", "Link 2, 20.12.2026 14:30:05, 4000 shots\n\n"} {
			s, err := Read([]byte(title + text))
			if notices := slices.DeleteFunc(slices.Clone(s.Notices), func(n string) bool { return n == qiskitNotice }); err != nil || gap(s.Matrix, bench) > 1e-4 || s.Partial || len(notices) > 0 {
				t.Errorf("%s %q: %v, %v off, %q", name, title, err, gap(s.Matrix, bench), s.Notices)
			}
			if strings.HasPrefix(name, "qiskit") && !slices.Contains(s.Notices, qiskitNotice) {
				t.Errorf("%s has no notice on the order of the qubits", name)
			}
		}
	}
}

func TestOutcomesMayBeFloats(t *testing.T) {
	floats := strings.NewReplacer(",0,", ",0.0,", ",1,", ",1.0,", ",10,", ",10.0,", ",11,", ",11.0,").Replace(countForms(t)["long.csv"])
	if s, err := Read([]byte(floats)); err != nil || gap(s.Matrix, bench) > 1e-4 || !strings.Contains(floats, ",11.0,") {
		t.Errorf("%v, %v off", err, gap(s.Matrix, bench))
	}
}

func TestFlawsInCountsAreNamed(t *testing.T) {
	forms := countForms(t)
	table, sixteen := forms["table.csv"], forms["sixteen.txt"]
	// unevenly ends each line of the 16 counts in the usual way, but for the last.
	unevenly := func(header, usual, last string) string {
		rows := strings.ReplaceAll(strings.TrimSpace(sixteen), " ", usual[:1])
		return header + "\n" + strings.ReplaceAll(rows, "\n", usual+"\n") + last
	}
	for _, c := range [][2]string{
		{strings.Split(table, "ZY")[0], "no counts in the bases ZY, ZZ"},
		{table + "XX,1,2,3,4\n", "line 11: XX 00 has a second count"},
		{strings.Replace(table, "XY,", "XW,", 1), "line 3"},
		{strings.Replace(table, "XY,", "XY,-", 1), "line 3: XY 00 has -"},
		{strings.Replace(table, "XY,", "XY,n/a", 1), "not a number"},
		{strings.Replace(table, "XY,", "XY,99999999999999999", 1), "give a count from 0"},
		{"basis,00,01,10,11\nXX,470,30,30,470\nYY,470,30,30,470\nZZ,470,30,30,470", "no state gives these counts"},
		{"# 0 = -1\n" + table, "eigenvalue +1"},
		{strings.Split(sixteen, "RL")[0], "only 15 are independent"},
		{strings.Replace(sixteen, "HH 20780", "HH 20,780", 1), "thousands"},
		{strings.Replace(sixteen, "HH 20780", "HH 20 780", 1), "line 1: the number 780 has no title"},
		{strings.Replace(forms["sixteen-timed.csv"], "Singles A", "Pump power", 1), `"Pump power" is not understood`},
		{strings.Replace(forms["long.csv"], "XX,0,", "XX,about 0,", 1), "line 2"},
		{strings.Replace(forms["sixteen.json"], "1620", "NaN", 1), `HV has "NaN"`},
		{strings.Replace(forms["long.csv"], "XX,0,", "one;two,0,", 1), "does not fit the header"},
		{"HH 470\nHV 30\nVH 30\nVV 470", "one basis"},
		{strings.Repeat(sixteen, 20), "more than 256"},
		{"# basis,00,11,01,10\nXX,300,300,200,200\nYY,200,200,300,300\nZZ,300,300,200,200", `line 1: "00,11,01,10"`},
		{`{"outcomes": ["++", "--", "+-", "-+"], "XX": [3,3,2,2], "YY": [2,2,3,3], "ZZ": [3,3,2,2]}`, "in the order 00, 01, 10, 11"},
		{unevenly("p,counts,time", ",1s", ",2s"), `"time" is not applied`},
		{unevenly("p,counts,time", ",1 s", ",900 ms"), `"time" is not applied`},
		{unevenly("p,counts,duration", ",00:01:00", ",00:01:10"), `"duration" is not applied`},
		{unevenly("p,counts,shots", ",90000", ",99000"), `"shots" is not applied`},
		{unevenly("p,counts,number of pulses", ",90000", ",99000"), `"number of pulses" is not applied`},
		{unevenly("", " in 10 s", " in 12 s"), `"in" is not understood`},
		{"# 10 s each, but 12 s for RL\n" + sixteen, `line 1: "12 s" is not applied`},
		{`{"time": [1, 1, 2], "counts": ` + forms["sixteen.json"] + "}", `"time" is not applied`},
		{"target = [[.5,0,0,.5],[0,0,0,0],[0,0,0,0],[.5,0,0,.5]]\n" + sixteen, `line 1: "target"`},
		{"basis,outcome a,outcome b,counts\nXX,1,1,470\nXX,1,-1,30", "line 3: the outcome -1 is not in bits"},
		{"basis,outcome a,outcome b,counts\nXX,+1,+1,470", "line 2: the outcome +1 is not in bits"},
		{"basis,outcome,counts\nXX,0,470\nXX,1,30\nXX,2,30\nXX,3,470", "line 4: the outcome 2 is not in bits"},
		// These are read, with a notice.
		{"rho = " + fullBlock + "\n" + sixteen, "also holds counts"},
		{strings.NewReplacer("XY", "YX", "YX", "XY", "XZ", "ZX", "ZX", "XZ", "YZ", "ZY", "ZY", "YZ").Replace(table), "goes with the right bit"},
		{strings.Replace(forms["long.csv"], "ZZ,1,1620\n", "", 1), "No state fits these counts"},
		{strings.Replace(forms["sixteen-timed.csv"], "Singles A", "Accidentals", 1), "No accidentals"},
		{"basis,00,01,10,11\nXX,.47,.03,.03,.47\nYY,.03,.47,.47,.03\nZZ,.47,.03,.03,.47", "not whole"},
	} {
		s, err := Read([]byte(c[0]))
		if said := strings.Join(s.Notices, " "); err != nil && !strings.Contains(err.Error(), c[1]) || err == nil && !strings.Contains(said, c[1]) {
			t.Errorf("%.60q: got %v and %q, want %q", c[0], err, said, c[1])
		}
	}
}

func TestDefinedProjectorsAreApplied(t *testing.T) {
	for text, want := range map[string]string{
		"R = (H + iV)/√2, D = (H + V)/√2": "+ V, and R is H +",
		"A = Alice, L = 10 km":            "+ V, and R is H +",
		"|R> = (|H> - i|V>)/√2":           "+ V, and R is H −",
		"L = 1/√2 (H + 1j*V)":             "+ V, and R is H −",
		"|R> = (|0> - i|1>)/sqrt2":        "+ V, and R is H −",
		"R = (V + iH)/sqrt2":              "+ V, and R is H −",
		"R = (1, -i)/sqrt2":               "+ V, and R is H −",
		"D = (H - V)/sqrt2":               "− V, and R is H +",
	} {
		if s, err := Read([]byte("# " + text + "\n" + countForms(t)["sixteen.txt"])); err != nil || !strings.Contains(s.Basis, want) {
			t.Errorf("%s: got %q, %v", text, s.Basis, err)
		}
	}
}

func TestBitsMayHaveARegisterEach(t *testing.T) {
	s, err := Read([]byte(`{'XX': {'0 0': 9, '1 1': 9}, 'YY': {'0 1': 9, '1 0': 9}, 'ZZ': {'0 0': 9, '1 1': 9}}`))
	if err != nil || s.Weights().I < 0.999 {
		t.Errorf("got %v, %v", s.Weights(), err)
	}
}

// Each of three settings gives a binomial share of errors, so the fidelity 1 − Σq/2 has a known error.
func TestThreeSettings(t *testing.T) {
	s, err := Read([]byte("basis,00,01,10,11\nXX,470,30,30,470\nYY,30,470,470,30\nZZ,470,30,30,470"))
	if err != nil || !s.Partial || !near(s.Weights(), bell.Werner(0.91), 1e-12) {
		t.Fatalf("%v, %+v", err, s)
	}
	if got, want := s.Resample(mustPrepare(t, s, false), ResampleOptions{}).Fidelity, math.Sqrt(3*0.06*0.94/1000)/2; math.Abs(got/want-1) > 0.2 {
		t.Errorf("the error bar is %v, want %v", got, want)
	}
}

var sixStates = []ket{eigenkets[2][0], eigenkets[2][1], eigenkets[0][0], eigenkets[1][0], eigenkets[0][1], eigenkets[1][1]}

func chanceOf(t tally, m Matrix) (p float64) {
	for i, v := 0, t.vector(); i < 16; i++ {
		p += real(cmplx.Conj(v[i/4]) * m[i/4][i%4] * v[i%4])
	}
	return p
}

// experiment counts all pairs of the first few of the six states, on about that many pairs each.
func experiment(t *testing.T, rng *rand.Rand, m Matrix, states int, pairs float64) State {
	c := &counts{whole: true}
	for i := range states * states {
		next := tally{alice: sixStates[i/states], bob: sixStates[i%states], time: 1}
		next.n = distuv.Poisson{Lambda: max(1e-12, pairs*chanceOf(next, m)), Src: rng}.Rand()
		c.tallies = append(c.tallies, next)
	}
	s, _, err := c.state()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The likelihood is concave, so a state is the likeliest if no pure state's admixture raises it.
func TestFitIsTheLikeliestState(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for i := range 24 {
		s := experiment(t, rng, randomState(t, rng, 1+i%4).Matrix, 6, 300)
		var slope Matrix
		total := newLikelihood(s.counts.tallies).total
		for _, c := range s.counts.tallies {
			if v := c.vector(); c.n > 0 {
				slope = slope.plus(matrixOf(func(i, j int) complex128 { return v[i] * cmplx.Conj(v[j]) }).times(c.n / total / chanceOf(c, s.Matrix)))
			}
		}
		if values, _ := slope.eigen(); slices.Max(values[:]) > 1+1e-4 {
			t.Errorf("state %d: the likelihood still rises, with the slopes %v", i, values)
		}
	}
}

// What the printed steps give on the true state must lie within two error bars in 95% of
// experiments, and the excess must hold as often. If they do, a false alarm has a chance
// under 1e-4. Two faults are planted, and must fail: bars of a third of the size, and in
// the long run bars that are drawn about the fit alone.
func TestErrorBarsCover(t *testing.T) {
	of := func(w bell.State) Matrix { s, _ := fromWeights(w); return s.Matrix }
	all := []struct {
		name   string
		m      Matrix
		states int
		pairs  float64
		auto   bool
	}{
		{"bench", bench, 6, 1000, false}, {"bench, 16", bench, 4, 2000, false}, {"few counts", bench, 6, 100, false},
		{"Werner", of(bell.Werner(0.9)), 6, 1000, false}, {"near 1/2", of(bell.Werner(0.6)), 6, 200, false},
		{"nearly pure", of(bell.Werner(0.99)), 6, 1000, false}, {"nearly pure, 16", of(bell.Werner(0.99)), 4, 10000, false},
		{"nearly pure, few", of(bell.Werner(0.97)), 6, 30, false}, {"rank 2", of(bell.State{I: 0.9, Z: 0.1}), 6, 300, false},
		{"single click", singleClick(0.6).times(0.98).plus(maximallyMixed.times(0.02)), 6, 2000, true},
	}
	// The level is shared by the 31 counts of the long run.
	rare := func(hits, n int) bool { return distuv.Binomial{N: float64(n), P: 0.95}.CDF(float64(hits)) < 3e-6 }
	count := func(hits *int, holds bool) {
		if holds {
			*hits++
		}
	}
	var experiments, yields int
	for k, c := range all[:cases(1, len(all))] {
		rng, n := rand.New(rand.NewPCG(10, uint64(k))), cases(24, 100)
		if k == 0 {
			n = cases(n, 400) // to tell 95% from 85%
		} else if c.auto {
			n = 40 // the search is slow
		}
		var fidelity, yield, excess, third, aboutFit int
		for range n {
			s := experiment(t, rng, c.m, c.states, c.pairs)
			said, _ := s.Prepare(Options{Auto: c.auto})
			truth, out := said, said.apply(c.m)
			truth.State, truth.Success = State{Matrix: out.times(1 / out.trace())}.Weights(), out.trace()
			bars, off := s.Resample(said, ResampleOptions{Resamples: cases(24, 100)}), math.Abs(said.Yield()-truth.Yield())
			count(&fidelity, math.Abs(said.State.I-truth.State.I) <= 2*bars.Fidelity)
			count(&yield, off <= 2*bars.Yield)
			count(&excess, max(truth.State.X-said.State.X, truth.State.Y-said.State.Y, truth.State.Z-said.State.Z) <= bars.Excess)
			count(&third, off <= 2*bars.Yield/3)
			count(&aboutFit, n == 400 && off <= 2*s.resample(s.asCounted(), said, 50).Yield)
		}
		t.Logf("%s: of %d, the fidelity is covered in %d, the yield in %d and the excess in %d", c.name, n, fidelity, yield, excess)
		if rare(fidelity, n) || rare(yield, n) || rare(excess, n) {
			t.Errorf("%s: the bars do not cover", c.name)
		}
		if k == 0 && (!rare(third, n) || n == 400 && !rare(aboutFit, n)) {
			t.Errorf("a planted fault is not caught: they cover in %d and %d", third, aboutFit)
		}
		experiments, yields = experiments+n, yields+yield
	}
	if rare(yields, experiments) {
		t.Errorf("in all, the yield is covered in %d of %d", yields, experiments)
	}
}

func FuzzCounts(f *testing.F) {
	for _, text := range countForms(f) {
		f.Add([]byte(text))
	}
	f.Fuzz(readsAsAState)
}
