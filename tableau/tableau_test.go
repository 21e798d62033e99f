package tableau_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

func label(text string) bitvec.Vector {
	v, err := bitvec.Parse(text)
	if err != nil {
		panic(err)
	}
	return v
}

func TestGateTable(t *testing.T) {
	oneQubit := map[string]bool{}
	for g := range tableau.Gates() {
		for _, name := range append(g.Aliases(), g.String()) {
			if found, ok := tableau.LookupGate(strings.ToLower(name)); !ok || found != g {
				t.Errorf("the name %s finds %v, want %v", name, found, g)
			}
		}
		if g.Arity() == 1 {
			p, _ := tableau.ParsePauliString("X")
			q, _ := tableau.ParsePauliString("Z")
			p.Apply(g, 0)
			q.Apply(g, 0)
			oneQubit[p.String()+q.String()] = true
		}
	}
	if len(oneQubit) != 24 {
		t.Errorf("the table has %d of the 24 one-qubit Cliffords", len(oneQubit))
	}
	if _, ok := tableau.LookupGate("T"); ok {
		t.Error("T is no Clifford gate")
	}
}

func TestPauliProducts(t *testing.T) {
	for _, c := range []struct {
		a, b, want string
		imaginary  bool
	}{
		{"X", "Y", "+Z", true},
		{"Y", "X", "-Z", true},
		{"XX", "ZZ", "-YY", false},
		{"-X_", "-_Z", "+XZ", false},
		{strings.Repeat("X", 1027), strings.Repeat("Y", 1027), "-" + strings.Repeat("Z", 1027), true},
	} {
		a, _ := tableau.ParsePauliString(c.a)
		b, _ := tableau.ParsePauliString(c.b)
		commutes := a.Commutes(b)
		if imaginary := a.Mul(b); a.String() != c.want || imaginary != c.imaginary || commutes == imaginary {
			t.Errorf("%.9s × %.9s = %.9v, imaginary %v, commuting %v", c.a, c.b, a, imaginary, commutes)
		}
	}
}

func FuzzParsePauliString(f *testing.F) {
	for _, seed := range []string{"", "-", "+X_Z", "-IY", "+-X", "Xé", "x"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := tableau.ParsePauliString(text)
		if err != nil {
			return
		}
		if want := strings.ReplaceAll(text, "_", "I"); p.String() != want && p.String() != "+"+want {
			t.Errorf("%q reads as %v", text, p)
		}
	})
}

// Dense states, many batches of collapses: every stabilizer that commutes with
// the measured qubits must keep its sign, and every outcome must repeat.
func TestLargeStatesKeepTheirStabilizers(t *testing.T) {
	for _, n := range []int{2, 63, 64, 65, 127, 128, 129, 300, 600} {
		rng := rand.New(rand.NewPCG(5, uint64(n)))
		state := tableau.New(n, rng)
		stabilizers := make([]tableau.PauliString, n)
		for q := range n {
			stabilizers[q] = tableau.NewPauliString(n)
			stabilizers[q].Set(q, tableau.Z)
		}
		for _, op := range randomCircuit(rng, n, 16*n) {
			state.Apply(op.Gate, op.Targets...)
			for i := range stabilizers {
				stabilizers[i].Apply(op.Gate, op.Targets...)
			}
		}
		for _, q := range rng.Perm(n)[:n-n/3] {
			measured := tableau.NewPauliString(n)
			measured.Set(q, tableau.Pauli(1+rng.IntN(3)))
			measured.Negative = state.Measure(measured.Factors()...)
			anticommutes := func(s tableau.PauliString) bool { return !s.Commutes(measured) }
			if first := slices.IndexFunc(stabilizers, anticommutes); first >= 0 {
				for i := first + 1; i < n; i++ {
					if anticommutes(stabilizers[i]) {
						stabilizers[i].Mul(stabilizers[first])
					}
				}
				stabilizers[first] = measured
			}
		}
		for i, s := range stabilizers {
			if outcome, certain := state.Peek(s.Factors()...); !certain || outcome != s.Negative {
				t.Fatalf("n = %d: stabilizer %d gives %v (certain: %v), want %v", n, i, outcome, certain, s.Negative)
			}
		}
	}
}

// Sparse rows skip their empty words by a mask, which wraps at 4096 qubits.
func TestManyBellPairs(t *testing.T) {
	const n = 4500
	rng := rand.New(rand.NewPCG(8, 0))
	state := bellPairs(rng, bitvec.New(n))
	outcomes := make([]bool, n/2)
	for _, pair := range rng.Perm(n / 2) {
		outcomes[pair] = state.Measure(on('Z', 2*pair))
	}
	for pair, want := range outcomes {
		if got, certain := state.Peek(on('Z', 2*pair+1)); !certain || got != want {
			t.Fatalf("pair %d: Bob has %v (certain: %v), and Alice %v", pair, got, certain, want)
		}
	}
}

func TestRandomOutcomesFollowTheSource(t *testing.T) {
	state, same := tableau.New(1, rand.NewPCG(6, 0)), rand.NewPCG(6, 0)
	reference := tableau.New(1, tableau.Zeros{})
	for i := range 200 {
		f := on("XYZ"[i%3], 0)
		if got, want := state.Measure(f), same.Uint64()>>63 == 1; got != want || reference.Measure(f) {
			t.Fatalf("measurement %d ignores its coin", i)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	state := tableau.New(2, tableau.Zeros{})
	for name, misuse := range map[string]func(){
		"one qubit twice": func() { state.Apply(tableau.CX, 0, 0) },
		"odd targets":     func() { state.Apply(tableau.CX, 0) },
		"out of range":    func() { state.Apply(tableau.H, 2) },
		"not Hermitian":   func() { state.Measure(on('X', 0), on('Z', 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	state := tableau.New(100, tableau.Zeros{})
	steps := func() {
		state.Apply(tableau.H, 0)
		state.Apply(tableau.CX, 0, 99)
		state.Rotate(false, on('X', 0), on('Y', 5))
		state.Measure(on('Z', 0), on('X', 5))
		state.Reset(99, tableau.Z)
	}
	for range 1000 {
		steps()
	}
	if allocs := testing.AllocsPerRun(100, steps); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func BenchmarkScrambleAndMeasure(b *testing.B) {
	for _, n := range []int{1000, 4000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(7, 0))
			for b.Loop() {
				state := tableau.New(n, rng)
				for range 40 {
					qubits := rng.Perm(n)
					state.Apply(tableau.H, qubits[:n/3]...)
					state.Apply(tableau.S, qubits[n/3:2*n/3]...)
					state.Apply(tableau.CX, rng.Perm(n)...)
				}
				for q := range n {
					state.Measure(on('Z', q))
				}
			}
		})
	}
}
