package decode_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/decode"
	"example.com/ebit/sim/lab"
	"example.com/ebit/tableau/bitvec"
)

// Three of a thousand pairs have an X error, and far fewer than a thousand checks find them.
func Example() {
	const n = 1000
	x := bitvec.New(n)
	for _, i := range []int{17, 256, 900} {
		x.Flip(i)
	}
	var frame lab.Frame
	pairs := frame.Load(x, bitvec.New(n))
	trial := &protocols.Trial{Lab: &frame, Decoder: decode.New(), Coins: rand.NewPCG(1, 2), Failure: 1e-3}

	found, err := trial.Decoder.Learn(trial, pairs, protocols.Prior{All: 0.003})
	if err != nil {
		log.Fatal(err)
	}
	for i := range found.Indices() {
		fmt.Println("X error on pair", i)
	}
	frame.Correct(pairs, found, bitvec.Vector{})
	if err := trial.Decoder.Confirm(trial, pairs); err != nil {
		log.Fatal(err)
	}

	verdict, err := frame.Deliver(pairs)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("failed:", verdict.Failed(), "under 60 ebits:", verdict.AEM < 60)
	// Output:
	// X error on pair 17
	// X error on pair 256
	// X error on pair 900
	// failed: false under 60 ebits: true
}
