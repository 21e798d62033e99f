package table

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// A Number is a decimal as it was typed.
type Number struct {
	digits   string // with a sign and a point, if it has them
	exponent int
	// Percent is set if it had a percent sign.
	Percent bool
}

// ParseNumber reads a decimal with a point or a comma, and perhaps an exponent
// or a percent sign. No separator is taken to mark thousands.
func ParseNumber(text string) (Number, bool) {
	text = strings.Map(func(r rune) rune {
		switch r {
		case ',', '٫':
			return '.'
		case '−', '–':
			return '-'
		}
		return unicode.ToLower(r)
	}, width.Narrow.String(Restore(text)))
	var n Number
	if text, n.Percent = strings.CutSuffix(text, "%"); n.Percent {
		n.exponent = -2
	}
	digits, power, scientific := strings.Cut(Trim(text), "e")
	if scientific {
		exponent, err := strconv.ParseInt(power, 10, 16)
		if err != nil {
			return n, false
		}
		n.exponent += int(exponent)
	}
	n.digits = digits
	_, err := strconv.ParseFloat(n.text(), 64)
	return n, err == nil && strings.Trim(digits, "+-.0123456789") == "" && !strings.Contains(digits, "_")
}

func isNumber(text string) bool {
	_, ok := ParseNumber(text)
	return ok
}

func (n Number) text() string { return n.digits + "e" + strconv.Itoa(n.exponent) }

// AsPercent returns n as if it had a percent sign.
func (n Number) AsPercent() Number {
	if !n.Percent {
		n.Percent, n.exponent = true, n.exponent-2
	}
	return n
}

// Value returns the nearest float, so that 85.3% is exactly what 0.853 is.
func (n Number) Value() float64 {
	x, _ := strconv.ParseFloat(n.text(), 64)
	if x == 0 {
		return 0 // never −0
	}
	return x
}

// Rounding returns half a unit of the last digit.
func (n Number) Rounding() float64 {
	_, decimals, _ := strings.Cut(n.digits, ".")
	return math.Pow10(n.exponent-len(decimals)) / 2
}
