package anneal

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/circuit"
)

// published is the setting of Krastanov, Albert and Jiang: F = 0.9 and p₂ = η = 0.99.
var published = circuit.Model{First: bell.Werner(0.9), Rest: bell.Werner(0.9), Scramble: 1 - 0.99*0.99, Misread: 2 * 0.01 * 0.99}

// rough has all that the search must allow for.
var rough = circuit.Model{
	First: bell.State{I: 0.8, X: 0.02, Y: 0.05, Z: 0.13}, Rest: bell.State{I: 0.9, X: 0.06, Y: 0.01, Z: 0.03},
	Scramble: 0.01, Misread: 0.02, Wait: [4]float64{bell.I: 0.98, bell.X: 0.001, bell.Y: 0.001, bell.Z: 0.018},
}

func evaluate(t testing.TB, c circuit.Circuit, m circuit.Model) circuit.Figures {
	t.Helper()
	read, err := circuit.Parse([]byte(c.String()))
	if err != nil {
		t.Fatalf("%v in\n%v", err, c)
	}
	f, err := read.Evaluate(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// TestScores follows walks, and compares the scorer's figures, which come from the
// few steps that changed, with those of the written circuit.
func TestScores(t *testing.T) {
	clean := circuit.Model{First: bell.Werner(1 - 1e-7), Rest: bell.Werner(1 - 1e-7)}
	even := published
	even.Wait = [4]float64{0.97, 0.01, 0.01, 0.01}
	dephasing := published
	dephasing.Wait = rough.Wait
	biased := circuit.Model{First: rough.Rest, Rest: rough.Rest, Scramble: rough.Scramble, Misread: rough.Misread}
	for i, model := range []circuit.Model{published, rough, clean, even, dephasing, biased} {
		for _, size := range [][2]int{{2, 1}, {3, 1}, {4, 2}, {5, 1}, {6, 3}} {
			m := newHardware(model, size[0], size[1])
			m.byWorst = i%2 == 1
			w, k := newWalker(m, true), &walk{most: 12}
			m.byChecks = true
			codes := newCodeScorer(m)
			w.source.Seed(uint64(i), 2)
			w.current.set(firstCandidate(m.outputs))
			for k.scored < 120 {
				w.set(&w.current)
				w.proposals[w.below(len(w.proposals))](&w.mutator, w.below(len(w.gates)))
				p, ok := w.evaluate(k, math.Inf(1))
				if !ok {
					continue
				}
				c := m.write(&w.candidate)
				f, s := evaluate(t, c, model), c.Size()
				if codes != nil {
					worst, doubt, cost := codes.score(w.steps)
					if math.Abs(worst-f.Worst) > doubt+1e-9*worst || math.Abs(f.Cost/cost-1) > 1e-9 {
						t.Fatalf("model %d: as a code it has %v and %v, but %+v for\n%v", i, worst, cost, f, c)
					}
				}
				if m.byWorst {
					f.Infidelity = f.Worst
				}
				if math.Abs(f.Infidelity/p.infidelity-1) > 1e-9 || math.Abs(f.Cost/p.cost-1) > 1e-9 ||
					s.Memory > m.memory || s.RawPairs != p.rawPairs || s.Gates != p.gates || !slices.Equal(c.Outputs(), []int{0, 1, 2}[:m.outputs]) {
					t.Fatalf("model %d: the scorer has %+v, but %+v and %+v for\n%v", i, p.score, f, s, c)
				}
				if len(w.gates) >= len(w.current.gates) && len(w.gates) < 16 || w.below(4) == 0 {
					w.current.set(&w.candidate)
					w.scorer.hold(w.steps)
				}
			}
		}
	}
}

func TestEffortFixesTheResult(t *testing.T) {
	for _, goal := range []Goal{Lowest, Cheapest, Whole} {
		o := Options{Problems: []Problem{{rough, 1, 4, 1, 0}, {published, 1, 3, 2, 0}}, Goal: goal, RawPairs: 8, Effort: 1000, Workers: 7}
		if goal == Cheapest {
			o.Target = 0.02
		}
		ctx, cancel := context.WithCancel(context.Background())
		o.Progress = func(effort, _, _ float64) {
			if effort > 0.02 {
				cancel()
			}
		}
		cut := Search(ctx, o)
		o.Effort, o.Workers = cut.Effort, 1
		if again := Search(context.Background(), o); fmt.Sprint(again) != fmt.Sprint(cut) {
			t.Errorf("goal %d: 7 workers that were interrupted found\n%v\nand one at the same effort found\n%v", goal, cut, again)
		}
		cancel()
	}
}

func TestCancelledSearchHasACircuit(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if r := Search(ctx, Options{Problems: []Problem{{published, 1, 3, 1, 0}}, RawPairs: 5, Effort: 100, Workers: 2}); len(r.Circuits) != 1 || r.Effort != 0.001 {
		t.Errorf("got %v", r)
	}
}

// TestPublishedCircuits holds the search to the best circuits that are stored in
// Krastanov/qevo (17edc5e), and to the best that a plain annealer of ours found.
func TestPublishedCircuits(t *testing.T) {
	rows := []struct {
		memory, rawPairs   int
		published, toReach float64
	}{
		{3, 4, 0.01947325, 0.01947325},
		{3, 5, 0.01546008, 0.01546008},
		{3, 6, 0.01172379, 0.01172379},
		{3, 7, 0.00943530, 0.00943530},
		{3, 8, 0.00822701, 0.00822701},
		{3, 9, 0.00754930, 0.00754930},
		{3, 11, 0.00690796, 0.00690400},
		{3, 15, 0.00641071, 0.00641071},
		{4, 5, 0.01069738, 0.01049607},
		{4, 6, 0.00909583, 0.00897946},
		{4, 7, 0.00790192, 0.00772871},
		{4, 8, 0.00711148, 0.00684959},
		{4, 9, 0.00660204, 0.00640023},
		{4, 11, 0.00581463, 0.00580976},
		{4, 14, 0.00549104, 0.00549104},
		{5, 9, 0.00651940, 0.00640023},
		{5, 12, 0.00563778, 0.00563778},
		{5, 16, 0.00528623, 0.00528623},
	}
	const halfDigit = 5e-9
	effort, toBeat := 3.0, 10
	if os.Getenv("EBIT_LONG") == "" {
		rows, effort, toBeat = append(rows[2:3], rows[8:11]...), 0.3, 3
	}
	for _, row := range rows {
		r := Search(context.Background(), Options{
			Problems: []Problem{{published, 1, row.memory, 1, 0}}, RawPairs: row.rawPairs, Effort: effort, Workers: runtime.GOMAXPROCS(0),
		})
		c := r.Circuits[0].Circuit
		f, size := evaluate(t, c, published), c.Size()
		t.Logf("| %d | %d | %.8f | %.8f | %.2f |", row.memory, row.rawPairs, row.published, f.Infidelity, f.Cost)
		if f.Infidelity > row.toReach+halfDigit || size.Memory > row.memory || size.RawPairs > row.rawPairs {
			t.Errorf("%+v: found %.8f with %+v", row, f.Infidelity, size)
		}
		if f.Infidelity < row.published-halfDigit {
			toBeat--
		}
	}
	if toBeat > 0 {
		t.Errorf("%d more rows should be below the published figure", toBeat)
	}
}
