package chart_test

import (
	"fmt"
	"log"
	"regexp"
	"strings"

	"example.com/ebit/sim/figure/internal/chart"
)

func Example() {
	c := chart.Chart{
		X: chart.Axis{Label: "x", Names: []string{"near", "far"}}, Y: chart.Axis{Label: "y"},
		Layers: []chart.Layer{{
			Style:  chart.Style{Color: chart.Ink, Marker: chart.Shape(0)},
			Points: []chart.Point{{X: 0, Y: 0.3}, {X: 1, Y: -0.1}},
		}},
	}
	var svg strings.Builder
	if err := c.WriteSVG(&svg); err != nil {
		log.Fatal(err)
	}
	var texts []string
	for _, match := range regexp.MustCompile(`>([^<]+)</text>`).FindAllStringSubmatch(svg.String(), -1) {
		texts = append(texts, match[1])
	}
	fmt.Println(texts)
	// Output: [−0.1 0.0 0.1 0.2 0.3 near far x y]
}
