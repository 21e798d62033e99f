package notation

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.com/ebit/tableau/plaintext"
)

// parseChance reads a finite number, or a percentage. The caller checks its range.
func parseChance(text string) (float64, error) {
	x, err := plaintext.ParseChance(text)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("give a number with a decimal point, such as 0.85 or 1e-3, or a percentage, such as 0.5%")
	}
	if x == 0 {
		return 0, nil // never −0
	}
	return x, nil
}

// sharedPercent refuses a sign that may be meant for several numbers, as in 0.1,0.5% or 0.5/1%.
func sharedPercent(text string) error {
	if !strings.HasSuffix(strings.TrimSpace(text), "%") {
		return nil
	}
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",:/", r) }) {
		if x, _ := ParseNumber(item); x != 0 {
			return fmt.Errorf("the last %% may or may not hold for %.40s: give every number a %%, or none", item)
		}
	}
	return nil
}

// commasInChances refuses a list of chances that can be read in two ways.
func commasInChances(text string) error {
	if err := decimalCommas(text); err != nil {
		return err
	}
	return sharedPercent(text)
}
