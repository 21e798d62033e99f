package tableau_test

import (
	"fmt"
	"math/rand/v2"

	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

// On Φ+, Alice's and Bob's Y outcomes are random, and always opposite.
func Example() {
	state := tableau.New(2, rand.NewPCG(1, 2))
	state.Apply(tableau.H, 0)
	state.Apply(tableau.CX, 0, 1)

	alice := tableau.Factor{Qubit: 0, Pauli: tableau.Y}
	bob := tableau.Factor{Qubit: 1, Pauli: tableau.Y}
	_, certain := state.Peek(alice)
	fmt.Println("certain:", certain)
	fmt.Println("opposite:", state.Measure(alice) != state.Measure(bob))
	// Output:
	// certain: false
	// opposite: true
}

func ExamplePauliString_Apply() {
	p, _ := tableau.ParsePauliString("YY")
	p.Apply(tableau.CX, 0, 1)
	fmt.Println(p)
	// Output: -XZ
}

func ExampleSymplecticForm() {
	fmt.Println(tableau.SymplecticForm(2))
	// Output:
	// 0100
	// 1000
	// 0001
	// 0010
}

func ExampleAEMMatrix() {
	r, _ := bitvec.Parse("1010") // do two pairs differ in their phase bits?
	s, _ := bitvec.Parse("110100")
	fmt.Println(tableau.AEMMatrix(r).Apply(s))
	// Output: 110101
}

// The check 0101 is the bilateral CNOT of the recurrence protocol.
func ExampleCompleteSymplectic() {
	r, _ := bitvec.Parse("0101")
	c, _ := tableau.CompleteSymplectic(r)
	fmt.Println(c)
	fmt.Println(c.Circuit())
	// Output:
	// 1010
	// 0100
	// 0010
	// 0101
	// [CX 0 1]
}
