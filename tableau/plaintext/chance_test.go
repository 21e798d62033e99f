package plaintext_test

import (
	"fmt"

	"example.com/ebit/tableau/plaintext"
)

func ExampleParseChance() {
	x, err := plaintext.ParseChance("0.7 %")
	fmt.Println(x, err)
	// Output: 0.007 <nil>
}
