package sim_test

import (
	"context"
	"fmt"
	"log"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

func Example() {
	result, err := sim.Run(context.Background(), sim.Config{
		Protocol: "adaptive",
		State:    bell.Werner(0.85),
		Pairs:    1 << 20,
		Trials:   4,
		Seed:     1,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("counted %.2f, limit %.4f\n", result.Yield.Mean, result.AsymptoticYield)
	// Output: counted 0.27, limit 0.2711
}

// Ranges of trials can run anywhere, and their tallies add up exactly.
func ExampleSimulation_Count() {
	s, err := sim.Prepare(sim.Config{Protocol: "dejmps:rounds=3", State: bell.Werner(0.7), Pairs: 1 << 16})
	if err != nil {
		log.Fatal(err)
	}
	var total sim.Tally
	for first := 0; first < 100; first += 25 {
		part, err := s.Count(context.Background(), first, 25)
		if err != nil {
			log.Fatal(err)
		}
		total = total.Add(part)
	}
	result := s.Result(total)
	fmt.Printf("%d trials, output fidelity %.2f\n", result.Trials, result.OutputState.I)
	// Output: 100 trials, output fidelity 0.93
}
