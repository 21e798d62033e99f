package stage_test

import (
	"fmt"

	"example.com/ebit/protocols/stage"
)

func ExampleQueryRuns() {
	for run := range stage.QueryRuns([]stage.Query{{}, {}, {Keep: true}, {}}) {
		fmt.Println(len(run), run[0].Keep)
	}
	// Output:
	// 2 false
	// 1 true
	// 1 false
}
