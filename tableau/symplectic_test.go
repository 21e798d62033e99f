package tableau_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

var pairCounts = []int{1, 2, 3, 5, 31, 32, 33, 65}

func randomLabel(rng *rand.Rand, n int) bitvec.Vector {
	for {
		v := bitvec.New(2 * n)
		for i := range 2 * n {
			v.Set(i, rng.IntN(2) == 1)
		}
		if !v.IsZero() {
			return v
		}
	}
}

func randomCircuit(rng *rand.Rand, n, length int) []tableau.Op {
	gates := slices.Collect(tableau.Gates())
	var circuit []tableau.Op
	for len(circuit) < length {
		if g := gates[rng.IntN(len(gates))]; g.Arity() <= n {
			circuit = append(circuit, tableau.Op{Gate: g, Targets: rng.Perm(n)[:g.Arity()]})
		}
	}
	return circuit
}

// bellPairs returns the Bell states with label s. Pair q is qubits 2q and 2q+1.
func bellPairs(rng *rand.Rand, s bitvec.Vector) *tableau.Tableau {
	state := tableau.New(s.Len(), rng)
	for a := 0; a < s.Len(); a += 2 {
		state.Apply(tableau.H, a)
		state.Apply(tableau.CX, a, a+1)
	}
	for i := range s.Indices() {
		state.ApplyPauli(on("ZX"[i%2], i|1))
	}
	return state
}

func applyBilaterally(state *tableau.Tableau, circuit []tableau.Op) {
	for _, op := range circuit {
		var alice, bob []int
		for _, q := range op.Targets {
			alice, bob = append(alice, 2*q), append(bob, 2*q+1)
		}
		state.Apply(op.Gate, alice...)
		state.Apply(op.Gate.Inverse(), bob...) // for H, S and CX, the conjugate
	}
}

func wantLabel(t *testing.T, state *tableau.Tableau, want bitvec.Vector) {
	t.Helper()
	for i := range want.Len() {
		basis := "XZ"[i%2]
		if got, certain := state.Peek(on(basis, i), on(basis, i^1)); !certain || got != want.Bit(i) {
			t.Fatalf("bit %d of the label is %v (certain: %v), want %v", i, got, certain, want)
		}
	}
}

func wantSymplectic(t *testing.T, c tableau.Symplectic) {
	t.Helper()
	rows := make([]bitvec.Vector, 2*c.Pairs())
	for i := range rows {
		rows[i] = c.Row(i)
	}
	if same, err := tableau.NewSymplectic(rows...); err != nil || same.String() != c.String() {
		t.Fatalf("%v\n%v", err, c)
	}
}

func TestBilateralGatesMapLabelsByTheirMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for _, n := range slices.Repeat(pairCounts, 4) {
		c := tableau.SymplecticOf(n, randomCircuit(rng, n, 12*n)...)
		wantSymplectic(t, c)
		circuit := c.Circuit()
		if again := tableau.SymplecticOf(n, circuit...); again.String() != c.String() {
			t.Fatalf("the circuit of\n%v\nhas the matrix\n%v", c, again)
		}
		s := randomLabel(rng, n)
		state := bellPairs(rng, s)
		applyBilaterally(state, circuit)
		wantLabel(t, state, c.Apply(s))
		if !c.Inverse().Apply(c.Apply(s)).Equal(s) {
			t.Fatalf("the inverse does not undo\n%v", c)
		}
	}
}

func TestAEMMatrixCopiesTheParity(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for _, n := range slices.Repeat(pairCounts, 4) {
		r, s := randomLabel(rng, n), randomLabel(rng, n)
		c := tableau.AEMMatrix(r)
		wantSymplectic(t, c)
		appended := label(s.String() + "00")
		state := bellPairs(rng, appended)
		applyBilaterally(state, c.Circuit())
		appended.Set(2*n+1, r.Dot(s))
		wantLabel(t, state, appended)
	}
}

// Both of the paper's descriptions of a BPM must give rᵀs, and keep exactly the
// checks q with qᵀPr = 0.
func TestBPM(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 0))
	sides := func(r bitvec.Vector) (alice, bob []tableau.Factor, sign bool) {
		observable, sign := tableau.CheckObservable(r)
		for _, f := range observable.Factors() {
			alice = append(alice, tableau.Factor{Qubit: 2 * f.Qubit, Pauli: f.Pauli})
			bob = append(bob, tableau.Factor{Qubit: 2*f.Qubit + 1, Pauli: f.Pauli})
		}
		return alice, bob, sign
	}
	for _, n := range slices.Repeat(pairCounts, 12) {
		r, s, q := randomLabel(rng, n), randomLabel(rng, n), randomLabel(rng, n)
		c, err := tableau.CompleteSymplectic(r)
		if err != nil || !c.Row(2*n-1).Equal(r) {
			t.Fatalf("completing %v: %v\n%v", r, err, c)
		}
		wantSymplectic(t, c)
		state := bellPairs(rng, s)
		applyBilaterally(state, c.Circuit())
		if got := state.Measure(on('Z', 2*n-2)) != state.Measure(on('Z', 2*n-1)); got != r.Dot(s) {
			t.Fatalf("by gates, r = %v and s = %v give %v", r, s, got)
		}

		state = bellPairs(rng, s)
		alice, bob, sign := sides(r)
		if got := state.Measure(alice...) != state.Measure(bob...) != sign; got != r.Dot(s) {
			t.Fatalf("measured directly, r = %v and s = %v give %v", r, s, got)
		}
		alice, bob, sign = sides(q)
		got, certain := state.Peek(append(alice, bob...)...)
		if certain == tableau.SymplecticProduct(q, r) || certain && (got != sign) != q.Dot(s) {
			t.Fatalf("after r = %v on s = %v, q = %v gives %v (certain: %v)", r, s, q, got != sign, certain)
		}
	}
}

func TestMatricesThatDoNotExist(t *testing.T) {
	for rows, want := range map[string]string{
		"10":                  "even number of rows",
		"10 011":              "row 1 has 3 bits",
		"10 10":               "rows 0 and 1 have the symplectic product 0",
		"1000 0100 0110 0001": "rows 0 and 2 have the symplectic product 1",
	} {
		var vectors []bitvec.Vector
		for r := range strings.FieldsSeq(rows) {
			vectors = append(vectors, label(r))
		}
		if _, err := tableau.NewSymplectic(vectors...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("rows %s: got %v, want %q", rows, err, want)
		}
	}
	for _, r := range []string{"", "0000", "101"} {
		if _, err := tableau.CompleteSymplectic(label(r)); err == nil {
			t.Errorf("the row %q was completed", r)
		}
	}
}
