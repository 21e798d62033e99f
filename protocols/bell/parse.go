package bell

import (
	"errors"
	"fmt"
	"strings"

	"example.com/ebit/tableau/plaintext"
)

var labelNames = map[string]Label{
	"i": I, "phi+": I, "φ+": I, "p00": I,
	"x": X, "psi+": X, "ψ+": X, "p01": X,
	"y": Y, "psi-": Y, "ψ-": Y, "p11": Y,
	"z": Z, "phi-": Z, "φ-": Z, "p10": Z,
}

// nameVariants maps what typesetting and programs make of a name back to plain text.
var nameVariants = strings.NewReplacer("-plus", "+", "plus", "+", "-minus", "-", "minus", "-", "_", "",
	"−", "-", "–", "-", "⁻", "-", "⁺", "+", "ϕ", "φ", " ", "")

// ParseLabel reads a Bell state's name in any letter case: I X Y Z,
// phi+ psi+ psi- phi-, the same in Greek or as in psi_plus, or p00 p01 p11 p10.
func ParseLabel(name string) (Label, error) {
	l, ok := labelNames[nameVariants.Replace(strings.ToLower(strings.TrimSpace(name)))]
	if !ok {
		return 0, fmt.Errorf("unknown Bell state %q: use I X Y Z, phi+ psi+ psi- phi-, or p00 p01 p11 p10", name)
	}
	return l, nil
}

// Parse reads a state from weights separated by commas. With an empty order
// they have names, as in "I=0.9,X=0.1", and those left out are zero. Otherwise
// there are four bare weights, and order names them, as in "IXYZ". Bare weights
// have no default order, since four orders are in common use.
func Parse(text, order string) (State, error) {
	fields := strings.Split(text, ",")
	names, values := make([]string, len(fields)), make([]string, len(fields))
	named := 0
	for i, field := range fields {
		if name, value, ok := strings.Cut(field, "="); ok {
			names[i], values[i] = name, value
			named++
		} else {
			values[i] = field
		}
	}
	switch {
	case named > 0 && named < len(fields):
		return State{}, errors.New("only some weights have a name: name each, and use decimal points, as in I=0.85,X=0.08,Y=0.05,Z=0.02")
	case named > 0 && order != "":
		return State{}, errors.New("the weights have names: leave out the order")
	case named == 0 && len(fields) != 4:
		return State{}, fmt.Errorf("%q is not four weights: type them as in I=0.85,X=0.08,Y=0.05,Z=0.02", text)
	case named == 0 && order == "":
		return State{}, errors.New("bare weights need an order: add --order IXYZ, or name them, as in I=0.85,X=0.08,Y=0.05,Z=0.02")
	case named == 0:
		if names = strings.Split(order, ""); len(names) != 4 {
			return State{}, fmt.Errorf("order %q is not four letters: use I, X, Y and Z once each, as in IXYZ", order)
		}
	}
	return parseWeights(names, values)
}

func parseWeights(names, values []string) (State, error) {
	var w [4]float64
	var seen [4]bool
	for i, name := range names {
		l, err := ParseLabel(name)
		if err != nil {
			return State{}, err
		}
		if seen[l] {
			return State{}, fmt.Errorf("%v has two weights: give each Bell state once", l)
		}
		seen[l] = true
		if w[l], err = plaintext.ParseChance(values[i]); err != nil {
			return State{}, fmt.Errorf("the weight of %v is %q: give a number from 0 to 1, such as 0.05", l, values[i])
		}
	}
	s := State{I: w[I], X: w[X], Y: w[Y], Z: w[Z]}
	if err := s.Validate(); err != nil {
		return State{}, err
	}
	return s, nil
}
