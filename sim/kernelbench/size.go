package kernelbench

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// units are in decreasing order, so that B is tried after the names that end in it.
var units = []struct {
	name  string
	bytes int
}{{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"B", 1}}

// FormatSize writes a number of bytes in the largest unit that divides it.
func FormatSize(bytes int) string {
	for _, u := range units {
		if bytes != 0 && bytes%u.bytes == 0 {
			return strconv.Itoa(bytes/u.bytes) + u.name
		}
	}
	return "0B"
}

// ParseSize reads a whole number of bytes, with or without a unit from B, KiB,
// MiB and GiB.
func ParseSize(text string) (int, error) {
	number, scale := strings.ToLower(strings.TrimSpace(text)), 1
	for _, u := range units {
		if rest, ok := strings.CutSuffix(number, strings.ToLower(u.name)); ok {
			number, scale = strings.TrimSpace(rest), u.bytes
			break
		}
	}
	n, err := strconv.Atoi(number)
	if err != nil || n < 0 || n > math.MaxInt/scale {
		return 0, fmt.Errorf("%q is not a size: write it as 4096, 16KiB, 8MiB or 1GiB", text)
	}
	return n * scale, nil
}
