package noise_test

import (
	"fmt"
	"log"

	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// Draw a million Werner pairs of fidelity 0.85, and count those that are Φ+.
func Example() {
	const seed, trial, pairs = 1, 0, 1_000_000
	werner, err := noise.NewPauli(0.85, 0.05, 0.05, 0.05)
	if err != nil {
		log.Fatal(err)
	}
	x, z := bitvec.New(pairs), bitvec.New(pairs)
	werner.Fill(noise.NewStream(seed, trial), x, z)
	x.Or(z)
	fmt.Printf("%.2f\n", 1-float64(x.Count())/pairs)
	// Output: 0.85
}
