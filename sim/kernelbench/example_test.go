package kernelbench_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"example.com/ebit/sim/kernelbench"
)

func Example() {
	config := kernelbench.DefaultConfig()
	config.Kernels, config.Sizes, config.Duration = []string{"xor"}, []int{16 << 10}, time.Millisecond
	report, err := kernelbench.Run(context.Background(), config)
	if err != nil {
		log.Fatal(err)
	}
	// The speeds depend on the machine: report.WriteTable would print them.
	xor := report.Results[0]
	fmt.Println(xor.Kernel, kernelbench.FormatSize(xor.Size), xor.Timings[1].Code, xor.Timings[1].Bits)
	// Output: xor 16KiB loop 65536
}
