package plaintext

import (
	"strconv"
	"strings"
)

// ParseChance reads a number such as 0.005, or a percentage such as 0.5%. It moves the
// decimal point and does not divide, so that those two are the same to the last bit.
func ParseChance(text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	digits = strings.TrimSpace(digits)
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil || !percent {
		return x, err
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	return strconv.ParseFloat(mantissa+"e"+strconv.Itoa(exponent-2), 64)
}
