package frame_test

import (
	"context"
	"fmt"
	"os"

	"example.com/ebit/sim/frame"
	"example.com/ebit/tableau/circuit"
)

// The Bell state Φ+ has XX = +1, YY = −1 and ZZ = +1.
func Example() {
	c, err := circuit.Parse([]byte("H 0\nCX 0 1\nMPP X0*X1 Y0*Y1 Z0*Z1"))
	if err != nil {
		panic(err)
	}
	if err := frame.Sample(context.Background(), os.Stdout, c, frame.SampleOptions{Shots: 3, Seed: 1}); err != nil {
		panic(err)
	}
	// Output:
	// 010
	// 010
	// 010
}

// One round of DEJMPS on Werner pairs with F = 0.7 succeeds with probability
// 0.68, and gives F = 0.735.
func ExampleSummarize() {
	c, err := circuit.Parse([]byte(`
		H 0 2
		CX 0 1 2 3
		DEPOLARIZE1(0.3) 1 3
		SQRT_X 0 2
		SQRT_X_DAG 1 3
		CX 0 2 1 3
		M 2 3
		DETECTOR rec[-2] rec[-1]
		MPP X0*X1 Z0*Z1
		OBSERVABLE_INCLUDE(0) rec[-2]
		OBSERVABLE_INCLUDE(1) rec[-1]`))
	if err != nil {
		panic(err)
	}
	s, err := frame.Summarize(context.Background(), c, frame.SummaryOptions{Shots: 40_000_000, Seed: 1})
	if err != nil {
		panic(err)
	}
	fmt.Printf("success %.3f, fidelity %.3f\n", *s.Success.Rate, 1-*s.LogicalError.Rate)
	// Output: success 0.680, fidelity 0.735
}
