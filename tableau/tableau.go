// Package tableau simulates stabilizer states: it holds Pauli strings, the
// table of Clifford gates, and the stabilizer tableau.
//
// It also holds the binary language of Sec. II of Hostens, Dehaene and De Moor
// (quant-ph/0602205), "the paper" below: see [Symplectic].
//
// A qubit out of range, a two-qubit gate on one qubit and a product that is
// not Hermitian are mistakes in the calling program, and panic.
package tableau

import "example.com/ebit/tableau/bitvec"

// A Source supplies the coins for random outcomes. The sources of math/rand/v2
// fit.
type Source interface{ Uint64() uint64 }

// Zeros is the Source that makes every random outcome 0, which gives the
// reference sample of a circuit.
type Zeros struct{}

// Uint64 returns 0.
func (Zeros) Uint64() uint64 { return 0 }

// A Tableau is a stabilizer state of n qubits. It takes n²/2 bytes. A gate or a
// certain outcome costs O(n) bit operations, and a random outcome O(n²).
//
// A Tableau is not safe for concurrent use, not even by [Tableau.Peek].
type Tableau struct {
	// The state is U|0…0⟩, and rows 2q and 2q+1 are U† X_q U and U† Z_q U. With
	// the inverse of U stored, an observable is certain exactly when its row
	// has no X part (Gidney, Quantum 5, 497).
	rows    []row
	scratch row
	coins   Source

	// Collapses that some rows have yet to see; see collapse.go.
	pending []collapse
}

// A row is the operator i^phase X^x Z^z, with every X written before every Z.
// In that order the phase of a product takes one inner product.
type row struct {
	words []uint64 // x, then z
	phase uint8    // modulo 4

	marked bool   // only within Rotate
	seen   uint8  // the number of pending collapses that it has seen
	anti   uint32 // bit k: its generator anticommutes with pending observable k
}

func (r *row) x() []uint64 { return r.words[:len(r.words)/2] }
func (r *row) z() []uint64 { return r.words[len(r.words)/2:] }

// mul multiplies r on the right by b.
func (r *row) mul(b *row) {
	r.phase += b.phase + 2*bit(bitvec.DotWords(r.z(), b.x()))
	bitvec.XorWords(r.words, b.words)
}

// New returns n qubits in the state |0…0⟩. Each random outcome is the top bit
// of one draw from coins.
func New(n int, coins Source) *Tableau {
	// Whole 256-bit vectors spare the kernels their tails.
	width := 2 * 4 * ((n + 255) / 256)
	words := make([]uint64, (2*n+1+maxPending)*width)
	next := func() row {
		r := row{words: words[:width:width]}
		words = words[width:]
		return r
	}
	t := &Tableau{rows: make([]row, 2*n), scratch: next(), coins: coins, pending: make([]collapse, maxPending)}
	for k := range t.pending {
		t.pending[k].axis = next()
	}
	t.pending = t.pending[:0]
	for q := range n {
		t.rows[2*q], t.rows[2*q+1] = next(), next()
		t.rows[2*q].x()[q/64] = 1 << (q % 64)
		t.rows[2*q+1].z()[q/64] = 1 << (q % 64)
	}
	return t
}

// Qubits returns the number of qubits.
func (t *Tableau) Qubits() int { return len(t.rows) / 2 }

// Apply applies a gate to each target, or pair of targets, in turn.
func (t *Tableau) Apply(g Gate, targets ...int) {
	g.checkTargets(targets)
	d := &gates[g]
	for i := 0; i < len(targets); i += d.arity {
		var rows [4]*row
		for k, q := range targets[i : i+d.arity] {
			rows[2*k], rows[2*k+1] = t.current(2*q), t.current(2*q+1)
		}
		for _, xor := range d.pullback.Xors {
			rows[xor.Dst].mul(rows[xor.Src])
		}
		var moved [4]row
		for k := range 2 * d.arity {
			moved[k] = *rows[d.pullback.From[k]]
		}
		for k := range 2 * d.arity {
			rows[k].words, rows[k].phase = moved[k].words, moved[k].phase+d.phases[k]
		}
	}
}

// ApplyPauli applies a product of Pauli operators as a gate.
func (t *Tableau) ApplyPauli(product ...Factor) {
	for _, f := range product {
		t.rows[2*f.Qubit].phase += 2 * bit(f.Pauli&Z != 0)
		t.rows[2*f.Qubit+1].phase += 2 * bit(f.Pauli&X != 0)
	}
}

// Rotate multiplies the −1 eigenspace of a Hermitian product by i, or by −i if
// inverse is true. These are Stim's SPP and SPP_DAG; negating the product
// exchanges them.
func (t *Tableau) Rotate(inverse bool, product ...Factor) {
	axis := t.observable(product)
	// The rotation G takes an anticommuting R to G† R G = −iRP.
	axis.phase += 3 - 2*bit(inverse)
	// A row that anticommutes with an even number of factors stays as it is.
	for i := range anticommuting(product) {
		t.rows[i].marked = !t.rows[i].marked
	}
	for i := range anticommuting(product) {
		if r := t.current(i); r.marked {
			r.mul(axis)
			r.marked = false
		}
	}
}
