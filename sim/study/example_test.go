package study_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"example.com/ebit/sim/study"
)

func Example() {
	states, _, err := study.ReadStates(strings.NewReader("name;fidelity\nshort link;0,9\nlong link;0,8\n"), "")
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "study")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()

	sweep := study.Sweep{Protocols: []string{"dejmps"}, States: states, Pairs: []int{1 << 16}, Seed: 1}
	for _, sweep.Stop.Trials = range []int{10, 25} {
		outcome, err := sweep.Run(context.Background(), filepath.Join(folder, "results.csv"))
		if err != nil {
			fmt.Println(err)
			return
		}
		p := outcome.Points[0]
		fmt.Printf("added %d trials; %s has %d, with fidelity %.2f\n", outcome.Trials, p.Name, p.Trials, p.OutputState.I)
	}
	// Output:
	// added 20 trials; long link has 10, with fidelity 0.84
	// added 30 trials; long link has 25, with fidelity 0.84
}
