package tableau

import (
	"iter"
	"math/bits"
	"slices"
	"strings"
)

// A Gate is a Clifford gate on one or two qubits. The zero value is the
// one-qubit identity.
type Gate uint8

// LookupGate returns the gate that has this name or alias in Stim, in any
// letter case.
func LookupGate(name string) (Gate, bool) {
	name = strings.ToUpper(name)
	for g := range Gates() {
		if slices.Contains(gates[g].names, name) {
			return g, true
		}
	}
	return identity, false
}

// Gates yields every gate once.
func Gates() iter.Seq[Gate] {
	return func(yield func(Gate) bool) {
		for g := range gates {
			if !yield(Gate(g)) {
				return
			}
		}
	}
}

// String returns the gate's usual name.
func (g Gate) String() string { return gates[g].names[0] }

// Aliases returns the gate's other names.
func (g Gate) Aliases() []string { return slices.Clone(gates[g].names[1:]) }

// Arity returns the number of qubits that the gate acts on, 1 or 2.
func (g Gate) Arity() int { return gates[g].arity }

// Inverse returns the gate that undoes g.
func (g Gate) Inverse() Gate { return gates[g].inverse }

// An Action says how a gate moves Pauli errors, signs apart, as steps that work
// in place on bit planes. Planes 0 and 1 hold the X and Z bits of the gate's
// first qubit, and planes 2 and 3 those of the second.
type Action struct {
	// Xors come first, in order: plane Dst ^= plane Src.
	Xors []struct{ Dst, Src int }
	// From comes last: plane i of the result is then found in plane From[i].
	From [4]int
}

// Action returns the linear map over GF(2) that g applies to a Pauli frame.
func (g Gate) Action() Action {
	var sums [4]uint8
	for in, image := range gates[g].images {
		for out := range sums {
			sums[out] |= image.bits >> out & 1 << in
		}
	}
	return inPlace(sums)
}

func (g Gate) checkTargets(targets []int) {
	if g.Arity() == 1 {
		return
	}
	if len(targets)%2 != 0 {
		panic("tableau: a two-qubit gate needs an even number of targets")
	}
	for i := 0; i < len(targets); i += 2 {
		if targets[i] == targets[i+1] {
			panic("tableau: a two-qubit gate needs two different qubits")
		}
	}
}

// A small is the two-qubit operator i^phase X₀^b0 Z₀^b1 X₁^b2 Z₁^b3, for the
// bits b0 to b3. With X written before Z, Y is iXZ.
type small struct{ bits, phase uint8 }

const smallXBits = 0b0101

func generator(i int) small { return small{bits: 1 << i} }

func (a small) times(b small) small {
	crossings := bits.OnesCount8(a.bits >> 1 & b.bits & smallXBits)
	return small{a.bits ^ b.bits, (a.phase + b.phase + 2*uint8(crossings)) & 3}
}

// hermitian returns the product of I, X, Y and Z that has the bits of a and a
// plus sign.
func (a small) hermitian() small {
	return small{a.bits, uint8(bits.OnesCount8(a.bits >> 1 & a.bits & smallXBits))}
}

func parseSmall(text string) small {
	letters, negative := strings.CutPrefix(text, "-")
	var a small
	for q, c := range letters {
		a.bits |= uint8(strings.IndexRune(pauliLetters, c)) << (2 * q)
	}
	return a.hermitian().times(small{phase: 2 * bit(negative)})
}

// gateData is what follows from a gate's definition.
type gateData struct {
	names   []string
	arity   int
	images  [4]small // G P G† for each generator P
	inverse Gate

	pullback []step // they turn the four generators P into G† P G
}

// A step works in place on the generators of a gate's qubits: X₀, Z₀, X₁ and Z₁.
type step struct {
	kind            stepKind
	dst, src, power uint8
}

type stepKind uint8

const (
	multiply stepKind = iota // dst on the right by src
	swap                     // dst and src
	rephase                  // dst by i^power
)

var gates = deriveGates()

func deriveGates() []gateData {
	all := make([]gateData, len(definitions))
	for g, def := range definitions {
		images := strings.Fields(def.images)
		all[g] = gateData{names: strings.Fields(def.names), arity: len(images) / 2}
		all[g].images = [4]small{2: generator(2), 3: generator(3)}
		for i, image := range images {
			all[g].images[i] = parseSmall(image)
		}
	}
	for g := range all {
		inverse := slices.IndexFunc(all, all[g].isUndoneBy)
		all[g].inverse = Gate(inverse)
		all[g].derivePullback(all[inverse].images)
	}
	return all
}

func (d *gateData) conjugate(a small) small {
	image := small{phase: a.phase}
	for i, factor := range d.images {
		if a.bits>>i&1 != 0 {
			image = image.times(factor)
		}
	}
	return image
}

func (d *gateData) isUndoneBy(other gateData) bool {
	for i, image := range d.images {
		if other.conjugate(image) != generator(i) {
			return false
		}
	}
	return d.arity == other.arity
}

func (d *gateData) derivePullback(preimages [4]small) {
	var sums [4]uint8
	var got [4]small
	for i, want := range preimages {
		sums[i], got[i] = want.bits, generator(i)
	}
	for _, xor := range inPlace(sums).Xors {
		d.pullback = append(d.pullback, step{kind: multiply, dst: uint8(xor.Dst), src: uint8(xor.Src)})
		got[xor.Dst] = got[xor.Dst].times(got[xor.Src])
	}
	for i, want := range preimages {
		at := slices.IndexFunc(got[:], func(a small) bool { return a.bits == want.bits })
		if at != i {
			got[i], got[at] = got[at], got[i]
			d.pullback = append(d.pullback, step{kind: swap, dst: uint8(i), src: uint8(at)})
		}
		if power := (want.phase - got[i].phase) & 3; power != 0 {
			d.pullback = append(d.pullback, step{kind: rephase, dst: uint8(i), power: power})
		}
	}
}

// inPlace returns steps that make plane i the XOR of the planes in the mask
// sums[i]. It works backwards, always undoing the XOR that removes the most
// terms, until only a permutation is left. That suffices for every gate.
func inPlace(sums [4]uint8) Action {
	var a Action
	for {
		var best struct{ Dst, Src int }
		most := 0
		for dst := range sums {
			for src := range sums {
				if saved := bits.OnesCount8(sums[dst]) - bits.OnesCount8(sums[dst]^sums[src]); dst != src && saved > most {
					best.Dst, best.Src, most = dst, src, saved
				}
			}
		}
		if most == 0 {
			break
		}
		sums[best.Dst] ^= sums[best.Src]
		a.Xors = append(a.Xors, best)
	}
	slices.Reverse(a.Xors)
	for i, sum := range sums {
		a.From[i] = bits.TrailingZeros8(sum)
	}
	for i, xor := range a.Xors {
		a.Xors[i].Dst, a.Xors[i].Src = a.From[xor.Dst], a.From[xor.Src]
	}
	return a
}
