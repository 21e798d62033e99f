package table_test

import (
	"fmt"
	"log"
	"slices"
	"strings"

	"example.com/ebit/sim/study/internal/table"
)

func Example() {
	rows, err := table.Open(strings.NewReader("Prices\r\nitem;share\r\n\r\ntea; 12,5 %\r\n"), func(fields []string) int {
		return slices.Index(fields, "share") + 1
	})
	if err != nil {
		log.Fatal(err)
	}
	fields, _ := rows.Next()
	share, _ := table.ParseNumber(fields[1])
	fmt.Println(rows.Line, fields[0], share.Value())
	// Output: 4 tea 0.125
}
