package bitvec_test

import (
	"fmt"

	"example.com/ebit/tableau/bitvec"
)

// A round of recurrence on the X errors of six pairs of pairs: compare them,
// and keep the sources that agree with their targets.
func Example() {
	source, _ := bitvec.Parse("010011")
	target, _ := bitvec.Parse("000110")
	target.Xor(source)
	target.Not()
	source.Select(source, target)
	fmt.Println(target, source, source.Count())
	// Output: 101010 001 1
}

func ExampleVector_Split() {
	v, _ := bitvec.Parse("110100")
	mask, _ := bitvec.Parse("100011")
	var ones bitvec.Vector
	v.Split(mask, &ones)
	fmt.Println(v, ones)
	v.Merge(mask, ones)
	fmt.Println(v)
	// Output:
	// 101 100
	// 110100
}

func ExampleMatrix_Transpose() {
	m := bitvec.NewMatrix(2, 3)
	m.Row(0).Flip(2)
	m.Row(1).Not()
	t := bitvec.NewMatrix(m.Cols(), m.Rows())
	t.Transpose(m)
	fmt.Println(t.Row(0), t.Row(1), t.Row(2))
	// Output: 01 01 11
}

// X times Y is iZ.
func ExampleMulPauli() {
	x, z := []uint64{1}, []uint64{0}
	power := bitvec.MulPauli(x, z, []uint64{1}, []uint64{1})
	fmt.Println(power, x, z)
	// Output: 1 [0] [1]
}
