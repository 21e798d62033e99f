package query

import (
	"fmt"

	"example.com/ebit/protocols/stage"
)

func ExampleRuns() {
	for run := range Runs([]stage.Query{{}, {}, {Keep: true}, {}}) {
		fmt.Println(len(run), run[0].Keep)
	}
	// Output:
	// 2 false
	// 1 true
	// 1 false
}
