package chance_test

import (
	"fmt"

	"example.com/ebit/internal/chance"
)

func Example() {
	x, err := chance.Parse("0.7 %")
	fmt.Println(x, err)
	// Output: 0.007 <nil>
}
