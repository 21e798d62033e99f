package protocols_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
)

// An operator acts on four qubits. Qubit q is bit q of an index: Alice has 0 and
// 2, and Bob 1 and 3. Nothing here knows of labels or Pauli frames.
type operator [16][16]complex128

type qubitGate [2][2]complex128

var (
	paulis   = [4]qubitGate{{{1, 0}, {0, 1}}, {{0, 1}, {1, 0}}, {{0, -1i}, {1i, 0}}, {{1, 0}, {0, -1}}}
	rootX    = qubitGate{{0.5 + 0.5i, 0.5 - 0.5i}, {0.5 - 0.5i, 0.5 + 0.5i}}
	rootXDag = qubitGate{{0.5 - 0.5i, 0.5 + 0.5i}, {0.5 + 0.5i, 0.5 - 0.5i}}
	// bellKets are Φ+, Ψ+, Ψ− and Φ−, times √2.
	bellKets = [4][4]complex128{{1, 0, 0, 1}, {0, 1, 1, 0}, {0, 1, -1, 0}, {1, 0, 0, -1}}
)

func operatorOf(entry func(i, j int) complex128) (o operator) {
	for i := range o {
		for j := range o {
			o[i][j] = entry(i, j)
		}
	}
	return o
}

// gate returns GρG† for a gate on qubit q.
func (rho operator) gate(g qubitGate, q int) operator {
	return operatorOf(func(i, j int) (sum complex128) {
		for a := range 2 {
			for b := range 2 {
				sum += g[i>>q&1][a] * rho[i&^(1<<q)|a<<q][j&^(1<<q)|b<<q] * cmplx.Conj(g[j>>q&1][b])
			}
		}
		return sum
	})
}

func (rho operator) cnot(control, target int) operator {
	image := func(i int) int { return i ^ i>>control&1<<target }
	return operatorOf(func(i, j int) complex128 { return rho[image(i)][image(j)] })
}

// depolarize shares the chance p among all Pauli errors on the qubits.
func (rho operator) depolarize(p float64, qubits ...int) (mixed operator) {
	errors := 1 << (2 * len(qubits))
	for e := range errors {
		term, weight := rho, p/float64(errors-1)
		if e == 0 {
			weight = 1 - p
		}
		for k, q := range qubits {
			term = term.gate(paulis[e>>(2*k)&3], q)
		}
		mixed = operatorOf(func(i, j int) complex128 { return mixed[i][j] + complex(weight, 0)*term[i][j] })
	}
	return mixed
}

type pairMatrix [4][4]complex128

func matrixOf(s bell.State) (m pairMatrix) {
	for k, weight := range [4]float64{s.I, s.X, s.Y, s.Z} {
		for i := range 16 {
			m[i/4][i%4] += complex(weight/2, 0) * bellKets[k][i/4] * bellKets[k][i%4]
		}
	}
	return m
}

func (m pairMatrix) distance(other pairMatrix) (most float64) {
	for i := range 16 {
		most = max(most, cmplx.Abs(m[i/4][i%4]-other[i/4][i%4]))
	}
	return most
}

// dejmpsRound returns the kept pair and the chance of success.
func dejmpsRound(kept, measured pairMatrix, n protocols.Noise) (out pairMatrix, success float64) {
	rho := operatorOf(func(i, j int) complex128 { return kept[i%4][j%4] * measured[i/4][j/4] })
	rho = rho.gate(rootX, 0).gate(rootX, 2).gate(rootXDag, 1).gate(rootXDag, 3)
	rho = rho.cnot(0, 2).depolarize(n.Gate, 0, 2).cnot(1, 3).depolarize(n.Gate, 1, 3)
	rho = rho.depolarize(n.Memory, 0).depolarize(n.Memory, 1)
	read := func(bit, as int) float64 { return [2]float64{1 - n.Readout, n.Readout}[bit^as] }
	for outcome := range 4 {
		agree := read(outcome&1, 0)*read(outcome>>1, 0) + read(outcome&1, 1)*read(outcome>>1, 1)
		for i := range 16 {
			out[i/4][i%4] += complex(agree, 0) * rho[4*outcome+i/4][4*outcome+i%4]
		}
	}
	success = real(out[0][0] + out[1][1] + out[2][2] + out[3][3])
	for i := range 16 {
		out[i/4][i%4] /= complex(success, 0)
	}
	return out, success
}

func TestNoisyRoundsAgreeWithDensityMatrices(t *testing.T) {
	first, partner := bell.State{I: 0.8, X: 0.1, Y: 0.07, Z: 0.03}, bell.State{I: 0.7, X: 0.05, Y: 0.15, Z: 0.1}
	for _, n := range []protocols.Noise{{}, {Gate: 0.001}, {Readout: 0.04}, {Memory: 0.03}, {Gate: 0.05, Readout: 0.02, Memory: 0.01}, {Gate: 1, Readout: 1, Memory: 1}} {
		in := protocols.Input{State: first, Partner: partner, Noise: n}
		compare := func(text string, want pairMatrix, yield float64) {
			p, err := prepare(text, in)
			if got := p.Predict(); err != nil || !(matrixOf(got.Output).distance(want) < 1e-13 && math.Abs(got.Yield-yield) < 1e-13) {
				t.Errorf("%s with %+v: %+v, %v; want the yield %v and %v", text, n, got, err, yield, want)
			}
		}
		tree, sibling, treeYield := matrixOf(first), matrixOf(partner), 1.0
		stored, alive, spent := matrixOf(first), 1.0, 1.0
		for rounds := 1; rounds <= 4; rounds++ {
			var success float64
			tree, success = dejmpsRound(tree, sibling, n)
			sibling, treeYield = tree, treeYield*success/2
			compare(fmt.Sprintf("dejmps:rounds=%d", rounds), tree, treeYield)

			stored, success = dejmpsRound(stored, matrixOf(partner), n)
			alive, spent = alive*success, spent+alive
			compare(fmt.Sprintf("pump:rounds=%d", rounds), stored, alive/spent)
		}

		// The check ZZ is a round of DEJMPS without its rotation.
		want, success := dejmpsRound(matrixOf(first), matrixOf(partner), n)
		in.State, in.Partner = first.Rotate(bell.SwapYZ), partner.Rotate(bell.SwapYZ)
		compare("code:checks=ZZ", want, success/2)
	}
}
