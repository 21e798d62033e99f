package figure_test

import (
	"bytes"
	"fmt"
	"log"

	"example.com/ebit/sim/figure"
	"example.com/ebit/sim/study"
)

func Example() {
	results, err := study.Read("../study/testdata/version1.csv")
	if err != nil {
		log.Fatal(err)
	}
	var image bytes.Buffer
	if _, err := figure.Plot(&image, results.Points(), figure.Options{X: figure.Pairs, Format: figure.PDF}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4s\n", image.Bytes())
	// Output: %PDF
}
