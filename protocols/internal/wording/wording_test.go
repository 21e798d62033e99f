package wording_test

import (
	"fmt"

	"example.com/ebit/protocols/internal/wording"
)

func Example() {
	var unheeded wording.Unheeded
	for i, remark := range []string{"# qubits swapped", "# qubits after an entanglement swap", `"reversed": false`, "% ions", "% ions", "% ions"} {
		if wording.Alters(remark) {
			fmt.Println("refused:", remark)
		} else {
			unheeded.Add(fmt.Sprint("line ", i+1), remark)
		}
	}
	fmt.Println(unheeded.Notice())
	// Output:
	// refused: # qubits swapped
	// Taken to change nothing: line 2, "qubits after an entanglement swap"; line 3, "\"reversed\": false"; line 4, "ions"; and 2 more.
}
