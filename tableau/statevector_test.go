package tableau_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ebit/tableau"
)

// A ket is a state vector, with qubit q in bit q of the index. It shares no
// code with the tableau: its gates come from what their names mean.
type ket []complex128

func (k ket) pauli(product ...tableau.Factor) ket {
	for _, f := range slices.Backward(product) {
		out := make(ket, len(k))
		for i, a := range k {
			sign := complex(float64(1-2*(i>>f.Qubit&1)), 0)
			switch f.Pauli {
			case tableau.I:
				out[i] = a
			case tableau.X:
				out[i^1<<f.Qubit] = a
			case tableau.Y:
				out[i^1<<f.Qubit] = 1i * sign * a
			case tableau.Z:
				out[i] = sign * a
			}
		}
		k = out
	}
	return k
}

// mix returns a·k + b·other.
func (k ket) mix(a, b complex128, other ket) ket {
	out := make(ket, len(k))
	for i := range k {
		out[i] = a*k[i] + b*other[i]
	}
	return out
}

func (k ket) expectation(product ...tableau.Factor) float64 {
	var sum complex128
	for i, a := range k.pauli(product...) {
		sum += cmplx.Conj(k[i]) * a
	}
	return real(sum)
}

// phase multiplies the −1 eigenspace of the product by w.
func (k ket) phase(w complex128, product ...tableau.Factor) ket {
	return k.mix((1+w)/2, (1-w)/2, k.pauli(product...))
}

func on(letter byte, q int) tableau.Factor {
	return tableau.Factor{Qubit: q, Pauli: tableau.Pauli(strings.IndexByte("IXZY", letter))}
}

// axis returns the sum of the signed Paulis in a name such as "XNYZ", applied
// to k.
func (k ket) axis(name string, q int) ket {
	sum, sign := make(ket, len(k)), complex(1, 0)
	for _, c := range []byte(name) {
		if c == 'N' {
			sign = -1
			continue
		}
		sum, sign = sum.mix(1, sign, k.pauli(on(c, q))), 1
	}
	return sum
}

func (k ket) gate(name string, a, b int) ket {
	name, dagger := strings.CutSuffix(name, "_DAG")
	quarter := 1i
	if dagger {
		quarter = -1i
	}
	switch name {
	case "I", "II":
		return k
	case "X", "Y", "Z":
		return k.pauli(on(name[0], a))
	case "H":
		return k.gate("H_XZ", a, b)
	case "S":
		return k.phase(quarter, on('Z', a))
	case "CX", "CY", "CZ":
		return k.gate("Z"+name, a, b)
	case "SWAP":
		return k.gate("CX", a, b).gate("CX", b, a).gate("CX", a, b)
	case "ISWAP":
		return k.gate("SWAP", a, b).phase(quarter, on('Z', a), on('Z', b))
	case "CXSWAP", "CZSWAP":
		return k.gate(name[:2], a, b).gate("SWAP", a, b)
	case "SWAPCX":
		return k.gate("SWAP", a, b).gate("CX", a, b)
	}
	switch family, axes, _ := strings.Cut(name, "_"); {
	case family == "H":
		return k.mix(0, math.Sqrt2/2, k.axis(axes, a))
	case family == "C":
		// A third of a turn about the diagonal. A reversed order and each
		// negated axis change its handedness.
		turn := -0.5i
		if (strings.Index(axes, "X") > strings.Index(axes, "Z")) != strings.Contains(axes, "N") {
			turn = -turn
		}
		return k.mix(0.5, turn, k.axis(axes, a))
	case family == "SQRT" && len(axes) == 1:
		return k.phase(quarter, on(axes[0], a))
	case family == "SQRT":
		return k.phase(quarter, on(axes[0], a), on(axes[1], b))
	}
	// PCQ applies Q to b in the −1 eigenspace of P on a.
	minus := k.phase(0, on(name[0], a)).mix(-1, 1, k)
	return k.mix(1, -1, minus).mix(1, 1, minus.pauli(on(name[2], b)))
}

// randomProduct returns a Hermitian product, whose qubits may repeat.
func randomProduct(rng *rand.Rand, n int) []tableau.Factor {
	for {
		var product []tableau.Factor
		total, imaginary := tableau.NewPauliString(n), false
		for range rng.IntN(5) {
			f := on("IXYZ"[rng.IntN(4)], rng.IntN(n))
			one := tableau.NewPauliString(n)
			one.Set(f.Qubit, f.Pauli)
			imaginary = imaginary != total.Mul(one)
			product = append(product, f)
		}
		if !imaginary {
			return product
		}
	}
}

// The ket's four qubits lie scattered over a larger tableau, across word ends.
func TestAgainstStateVector(t *testing.T) {
	const n = 4
	gates := slices.Collect(tableau.Gates())
	for _, size := range []int{4, 63, 64, 65, 129, 257, 700} {
		rng := rand.New(rand.NewPCG(1, uint64(size)))
		place := rng.Perm(size - 1)[:n-1]
		place = append(place, size-1)
		placed := func(product []tableau.Factor) []tableau.Factor {
			product = slices.Clone(product)
			for i := range product {
				product[i].Qubit = place[product[i].Qubit]
			}
			return product
		}
		state, k := tableau.New(size, rng), make(ket, 1<<n)
		k[0] = 1
		collapse := func(outcome bool, product ...tableau.Factor) {
			sign := 1.0
			if outcome {
				sign = -1
			}
			chance := (1 + sign*k.expectation(product...)) / 2
			if chance < 0.25 {
				t.Fatalf("size %d: %v gave the impossible outcome %v", size, product, outcome)
			}
			norm := 0.5 / math.Sqrt(chance)
			k = k.mix(complex(norm, 0), complex(sign*norm, 0), k.pauli(product...))
		}
		for step := range 4000 {
			product, qubits := randomProduct(rng, n), rng.Perm(n)
			switch rng.IntN(10) {
			case 0:
				collapse(state.Measure(placed(product)...), product...)
			case 1:
				basis := rng.IntN(3)
				f := on("XYZ"[basis], qubits[0])
				outcome := state.Reset(place[f.Qubit], f.Pauli)
				if collapse(outcome, f); outcome {
					k = k.pauli(on("YZX"[basis], f.Qubit))
				}
			case 2:
				inverse := rng.IntN(2)
				state.Rotate(inverse == 1, placed(product)...)
				k = k.phase([]complex128{1i, -1i}[inverse], product...)
			case 3:
				state.ApplyPauli(placed(product)...)
				k = k.pauli(product...)
			default:
				g := gates[rng.IntN(len(gates))]
				state.Apply(g, []int{place[qubits[0]], place[qubits[1]]}[:g.Arity()]...)
				k = k.gate(g.String(), qubits[0], qubits[1])
			}
			// Looking only now and then leaves rows behind the collapses.
			if rng.IntN(8) != 0 {
				continue
			}
			for range 20 {
				product = randomProduct(rng, n)
				outcome, certain := state.Peek(placed(product)...)
				if want := k.expectation(product...); certain != (math.Abs(want) > 0.5) || outcome != (want < -0.5) {
					t.Fatalf("size %d, step %d: Peek(%v) = %v, %v, but the mean is %.2f", size, step, product, outcome, certain, want)
				}
			}
		}
	}
}

// Every gate must conjugate every Pauli string as its matrix does.
func TestGatesAgainstMatrices(t *testing.T) {
	k := ket{0.1, 0.3i, 0.5 + 0.2i, -0.7}
	for g := range tableau.Gates() {
		targets := []int{0, 1}[:g.Arity()]
		for label := range 16 {
			before := tableau.NewPauliString(2)
			before.Set(0, tableau.Pauli(label&3))
			before.Set(1, tableau.Pauli(label>>2))
			after := before.Clone()
			after.Apply(g, targets...)

			sign := complex(1, 0)
			if after.Negative {
				sign = -1
			}
			left := k.pauli(before.Factors()...).gate(g.String(), 0, 1)
			right := k.gate(g.String(), 0, 1).pauli(after.Factors()...)
			if slices.ContainsFunc(left.mix(1, -sign, right), func(d complex128) bool { return cmplx.Abs(d) > 1e-9 }) {
				t.Errorf("%v takes %v to %v, unlike its matrix", g, before, after)
			}

			action := g.Action()
			planes := [4]int{label & 1, label >> 1 & 1, label >> 2 & 1, label >> 3}
			for _, xor := range action.Xors {
				planes[xor.Dst] ^= planes[xor.Src]
			}
			for q := range 2 {
				if got := tableau.Pauli(planes[action.From[2*q]] | planes[action.From[2*q+1]]<<1); got != after.At(q) {
					t.Errorf("the action of %v on %v leaves %v on qubit %d, want %v", g, before, got, q, after.At(q))
				}
			}

			if after.Apply(g.Inverse(), targets...); after.String() != before.String() {
				t.Errorf("%v and %v take %v to %v", g, g.Inverse(), before, after)
			}
		}
	}
}
