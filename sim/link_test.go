package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/formula"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

const (
	threeSlots = "circuit:steps=R.0.2,CX.0.2,R.1,C_XYZ.2,CX.2.1,MY.1,R.1,H.0,CX.0.1,S.2,H.1,CX.2.1,MY.2,R.2,SQRT_X.1,CX.1.2,MY.2,MX.1"
	fourSlots  = "circuit:steps=R.1.0,CX.1.0,R.2,H.1,CX.1.2,R.3,S.2,CX.2.3,MY.3,R.3,H.0,CX.3.0,H.3,H.2,CX.3.2,C_XYZ.0,C_ZYX.1,CX.0.1,S.1," +
		"C_ZYX.3,CX.1.3,M.2,R.2,C_ZYX.1,CX.1.2,M.2,MX.1,R.2,C_ZYX.3,CX.3.2,MX.3,MY.2"
)

func onLink(protocol string) Config {
	return Config{
		Protocol: protocol, State: bell.Werner(0.9), Pairs: 1 << 16, Trials: 16, Seed: 1,
		Noise: protocols.Noise{Gate: 0.005, T1: 10, T2: 0.5, RoundTime: 100e-6, PairRate: 100},
	}
}

// harshLink has every kind of noise, unequal sides, rounds as long as a pair takes, and waits
// that do much harm.
func harshLink(protocol string) Config {
	c := onLink(protocol)
	c.State = bell.State{I: 0.93, X: 0.04, Y: 0.01, Z: 0.02}
	c.Noise = protocols.Noise{Gate: 0.002, Readout: 0.01, Memory: 0.003, T1: 0.4, T2: 0.1, RoundTime: 7e-4, PairRate: 1000, Unequal: true, Bob: protocols.Side{T2: 0.07}}
	return c
}

func forecast(t *testing.T, c Config) protocols.Prediction {
	t.Helper()
	s, err := Prepare(c)
	if err != nil {
		t.Fatal(err)
	}
	return s.Protocol().Predict()
}

func infidelityOf(p protocols.Prediction) float64 { return p.Output.X + p.Output.Y + p.Output.Z }

// countsAgree allows five standard deviations, which is a false alarm of 6e-7, and for the rate
// seven of its estimate from 16 trials, which is 4e-6.
func countsAgree(r Result, p protocols.Prediction) bool {
	bad, cluster := r.OutputInfidelity, float64(max(r.Cluster, 1))
	return nearShare(float64(bad.Count)/cluster, float64(bad.Of)/cluster, infidelityOf(p)) && math.Abs(r.Rate.Mean-p.Rate) <= 7*r.Rate.StdErr+p.Rate/r.Delivered
}

// The values come from a separate exact calculation, which a simulation of events confirmed.
func TestLinkHasKnownValues(t *testing.T) {
	for _, want := range []struct {
		protocol         string
		infidelity, rate float64
	}{
		{"dejmps", 0.08027634, 42.650225}, {"dejmps:rounds=2", 0.02677612, 17.565780}, {"dejmps:rounds=3", 0.01795203, 7.554489},
		{"pump:rounds=3", 0.05049365, 17.615274}, {threeSlots, 0.03498599, 11.408556}, {fourSlots, 0.04465297, 6.084218},
	} {
		c := onLink(want.protocol)
		p := forecast(t, c)
		if math.Abs(infidelityOf(p)-want.infidelity) > 1e-8 || math.Abs(p.Rate/want.rate-1) > 1e-7 {
			t.Errorf("%s: the formula has %.8f and %.6f, want %v", want.protocol, infidelityOf(p), p.Rate, want)
		}
		if r := mustRun(t, c); !countsAgree(r, p) {
			t.Errorf("%s: a run has %v and %s, want %v", want.protocol, r.OutputInfidelity, r.RateText(), want)
		}
		c.Pairs, c.Trials = 200, 2
		frames := mustRun(t, c)
		c.Backend = Tableau
		if qubits := mustRun(t, c); qubits.OutputState != frames.OutputState || qubits.Rate != frames.Rate || qubits.Wait != frames.Wait {
			t.Errorf("%s: the tableau has %+v, and the frames %+v", want.protocol, qubits, frames)
		}
	}
}

func TestNestedStagesOnALinkCountAsPredicted(t *testing.T) {
	for _, protocol := range []string{
		"bbpssw:rounds=2", "recurrence:rounds=3", "pump:rounds=2+pump:rounds=2", threeSlots + "+dejmps", "dejmps+expedient",
		"dejmps+code:checks=five-qubit:mode=correct+dejmps", "code:checks=ZZ:rounds=3", "code:checks=XXXX,ZZZZ+dejmps", "chain:levels=XXXX,ZZZZ/ZZ@ZYX/XX",
	} {
		c := harshLink(protocol)
		p, r := forecast(t, c), mustRun(t, c)
		if !countsAgree(r, p) {
			t.Errorf("%s: a run has %v and %s, and the formula %.6g and %.6g", protocol, r.OutputInfidelity, r.RateText(), infidelityOf(p), p.Rate)
		}
		if c.Noise.PairRate *= 1.3; countsAgree(r, forecast(t, c)) {
			t.Errorf("%s: a faster link passes too", protocol)
		}
	}
}

// The first code is too wide for exact figures after that circuit, and the second has too many checks. The mark passes on to a later stage.
func TestWhatALinkLeavesOutIsMarked(t *testing.T) {
	const eight = "circuit:steps=R.0.1.2.3.4.5.6.7,CX.0.1,CX.2.3,CX.4.5,CX.6.7,H.0.2.4.6,CX.0.2,CX.4.6,H.0.4,CX.0.4,M.1.2.3.4.5.6.7"
	var repetition []string
	for i := range 24 {
		repetition = append(repetition, strings.Repeat("I", i)+"ZZ"+strings.Repeat("I", 23-i))
	}
	for protocol, marked := range map[string]bool{
		eight + "+dejmps": false, eight + "+code:checks=44-42-2": true, "code:checks=" + strings.Join(repetition, ",") + "+dejmps": true,
	} {
		c := onLink(protocol)
		c.State, c.Noise, c.Pairs = bell.Werner(0.995), protocols.Noise{T1: 1, T2: 0.5, PairRate: 1e5, RoundTime: 1e-4}, 1<<18
		p := forecast(t, c)
		if p.Approximate != marked || (strings.Count(p.Notes, "A run counts each wait") == 1) != marked {
			t.Errorf("%s has %+v", protocol, p)
		}
		if r := mustRun(t, c); !p.Bound && !countsAgree(r, p) {
			t.Errorf("%s: a run has %v and %s, and the formula %.6g and %.6g", protocol, r.OutputInfidelity, r.RateText(), infidelityOf(p), p.Rate)
		}
	}
}

// A code and a circuit are worked out by different sums.
func TestCodeOnALinkIsItsCircuit(t *testing.T) {
	for code, circuit := range map[string]string{"code:checks=ZZ": "R.0.1,CX.0.1,M.1", "code:checks=ZZZ": "R.0.1.2,CX.0.2,CX.1.2,M.2"} {
		for _, around := range []string{"%", "dejmps+%+pump:rounds=2"} {
			a, b := harshLink(strings.Replace(around, "%", code, 1)), harshLink(strings.Replace(around, "%", "circuit:steps="+circuit, 1))
			a.Partner, b.Partner = bell.Werner(0.8), bell.Werner(0.8)
			if p, q := forecast(t, a), forecast(t, b); !sameFigures(p, q, 1e-12) || math.Abs(p.Rate/q.Rate-1) > 1e-12 {
				t.Errorf("%s has %+v, and its circuit %+v", a.Protocol, p, q)
			}
		}
	}
}

func sameFigures(p, q protocols.Prediction, tolerance float64) bool {
	return max(math.Abs(p.Yield-q.Yield), math.Abs(p.Output.X-q.Output.X), math.Abs(p.Output.Y-q.Output.Y), math.Abs(p.Output.Z-q.Output.Z),
		math.Abs(p.Success-q.Success), math.Abs(p.BlockFidelity-q.BlockFidelity)) <= tolerance
}

// However fast the link is, a pair waits for the rounds of messages that make its partner.
// So where stages nest, those must be fast too.
func TestAFastLinkIsNoLink(t *testing.T) {
	for roundTime, all := range map[float64][]string{
		7e-4:  {"dejmps", "pump:rounds=3", fourSlots, "stringent", "code:checks=XXXX,ZZZZ", "code:checks=8-3-3:mode=correct", "vv"},
		1e-17: {"dejmps:rounds=4", "bbpssw:rounds=2", "recurrence:rounds=3", "code:checks=five-qubit:mode=correct:rounds=2", "chain:levels=ZZ/XXXX,ZZZZ", "dejmps+vv"},
	} {
		for _, protocol := range all {
			c := harshLink(protocol)
			c.Noise.PairRate, c.Noise.RoundTime = 0, roundTime
			want := forecast(t, c)
			if c.Noise.PairRate = 1e18; !sameFigures(forecast(t, c), want, 1e-9) {
				t.Errorf("%s has %+v, and with no link %+v", protocol, forecast(t, c), want)
			}
		}
	}
}

// pumping is the stage pump as a user would write it.
func pumping(rounds int) stageFunc {
	return func(t *stage.Trial, supply stage.Register) (stage.Register, error) {
		lab := t.Lab
		stored := lab.Cut(supply, lab.Len(supply)-lab.Len(supply)/(rounds+1))
		for range rounds {
			fresh := lab.Cut(supply, lab.Len(supply)-lab.Len(stored))
			lab.Rotate(stored, bell.SwapYZ)
			lab.Rotate(fresh, bell.SwapYZ)
			lab.CX(stored, fresh)
			odd, err := lab.BPM(fresh)
			if err != nil {
				return stored, err
			}
			lab.Take(stored, odd) // and forget them
		}
		return stored, nil
	}
}

// twirling is a round of BBPSSW, with no Rotate on a whole register.
func twirling(t *stage.Trial, r stage.Register) (stage.Register, error) {
	lab, coins := t.Lab, rand.New(t.Coins)
	turns := make([]int, lab.Len(r))
	for i := range turns {
		turns[i] = coins.IntN(3)
	}
	for done := range 2 {
		some := bitvec.New(len(turns))
		for i, n := range turns {
			some.Set(i, n > done)
		}
		part := lab.Take(r, some)
		lab.Rotate(part, bell.CycleXYZ)
		lab.Put(r, some, part)
	}
	targets := lab.Cut(r, len(turns)/2)
	lab.CX(r, targets)
	odd, err := lab.BPM(targets)
	lab.Discard(lab.Take(r, odd))
	return r, err
}

// twoOutputs checks the parity of three pairs, and keeps two.
func twoOutputs(t *stage.Trial, r stage.Register) (stage.Register, error) {
	lab, n := t.Lab, t.Lab.Len(r)/3
	lab.Discard(lab.Cut(r, 3*n))
	target, second := lab.Cut(r, 2*n), lab.Cut(r, n)
	lab.CX(r, second)
	lab.CX(second, target)
	odd, err := lab.BPM(target)
	if err != nil {
		return r, err
	}
	lab.Discard(lab.Take(r, odd))
	lab.Discard(lab.Take(second, odd))
	lab.Join(r, second)
	return r, nil
}

func TestOwnStageOnALinkIsTimedAsOursAre(t *testing.T) {
	for _, rounds := range []int{1, 3} {
		c := harshLink("dejmps:rounds=" + string(rune('0'+rounds)))
		want := mustRun(t, c)
		c.Protocol, c.Stage = "", compare(rounds)
		got := mustRun(t, c)
		if got.OutputState != want.OutputState || got.Rate != want.Rate || got.Wait != want.Wait || !strings.Contains(got.Notes, "timed own by its calls") {
			t.Errorf("%d rounds: got %+v, want %+v", rounds, got, want)
		}
	}
	for protocol, own := range map[string]stageFunc{
		"pump:rounds=3": pumping(3), "bbpssw": twirling, "circuit:steps=R.0.1,CX.0.1,R.2,CX.1.2,M.2": twoOutputs,
	} {
		c := harshLink(protocol)
		want := forecast(t, c)
		c.Protocol, c.Stage = "", own
		got := mustRun(t, c)
		if got.Cluster = 2; protocol == "pump:rounds=3" {
			got.Rate.Mean = want.Rate // it makes pairs that it leaves unused
		}
		if !countsAgree(got, want) {
			t.Errorf("as %s: got %v and %s, want %.6g and %.6g", protocol, got.OutputInfidelity, got.RateText(), infidelityOf(want), want.Rate)
		}
	}
}

// The last of 4,096 pairs comes after 41 ms, and the first has waited that long.
func TestAnEnsembleWaitsForItsLastPair(t *testing.T) {
	const z = 0.035265
	c := Config{State: bell.Werner(0.95), Noise: protocols.Noise{T2: 1, PairRate: 1e5}, Pairs: 4096, Trials: 200, Seed: 1}
	var errors [2]int // of Z or Y, in each half
	c.Workers, c.Stage = 1, stageFunc(func(t *stage.Trial, r stage.Register) (stage.Register, error) {
		t.Lab.Rotate(r, bell.SwapXZ)
		odd, err := t.Lab.AEM(r, stage.Checks{Each: bitvec.Ones(c.Pairs)})
		for i := range odd.Indices() {
			errors[2*i/c.Pairs]++
		}
		t.Lab.Rotate(r, bell.SwapXZ)
		return r, err
	})
	r := mustRun(t, c)
	if !nearShare(r.OutputState.Z*200*4096, 200*4096, z) || errors[0] < 13*errors[1]/10 || math.Abs(r.Wait.Mean-0.04096) > 3e-4 || math.Abs(r.Wait.StdDev-64e-5) > 2e-4 {
		t.Errorf("the state is %v, with %v errors in its halves, after %+v", r.OutputState, errors, r.Wait)
	}
	c.Protocol, c.Stage = "breeding", nil
	if got, want := forecast(t, c).Yield, formula.Breeding(bell.State{I: 0.931401, X: 0.05 / 3, Y: 0.05 / 3, Z: z}); math.Abs(got-want) > 1e-5 {
		t.Errorf("breeding has the limit %v, want %v", got, want)
	}
}

// The mean yield is 4.8 standard errors above the line.
func TestPriorsKnowTheOldestPairs(t *testing.T) {
	c := Config{Protocol: "breeding", State: bell.Werner(0.99), Noise: protocols.Noise{T2: 1, PairRate: 1e4}, Pairs: 1 << 13, Trials: 16, Seed: 1}
	left := (1 - math.Exp(-2*0.8192)) / (2 * 0.8192)
	blind := formula.Breeding(c.State.Suffer(bell.State{I: (1 + left) / 2, Z: (1 - left) / 2}))
	if r := mustRun(t, c); r.Failures > 0 || r.Yield.Mean < blind+0.02 {
		t.Errorf("the yield is %s, and no decoder that knows only the mean state passes %.4f", r.YieldText(), blind)
	}
}

// With no check, the wait is exponential. With one, it is a geometric number of attempts.
func TestWaitHasItsSpread(t *testing.T) {
	c := onLink("dejmps:rounds=0")
	c.Trials = 64
	w := mustRun(t, c).Wait
	if got, want := []float64{w.Mean, w.StdDev, w.Median, w.P90, w.P99}, []float64{1, 1, math.Ln2, math.Ln10, 2 * math.Ln10}; !slices.EqualFunc(got, want,
		func(a, b float64) bool { return math.Abs(100*a/b-1) < 0.06 }) { // five deviations of the least certain
		t.Errorf("raw pairs have %+v", w)
	}
	c.Protocol, c.State = "dejmps", bell.Werner(0.6)
	success, attempt := 2*forecast(t, c).Yield, 0.0201
	variance := 2e-4/success + attempt*attempt*(1-success)/(success*success)
	if w := mustRun(t, c).Wait; math.Abs(w.Mean*success/attempt-1) > 0.03 || math.Abs(w.StdDev/math.Sqrt(variance)-1) > 0.05 {
		t.Errorf("a round has %+v, want %.4f and %.4f", w, attempt/success, math.Sqrt(variance))
	}
}
