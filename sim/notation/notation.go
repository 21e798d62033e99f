// Package notation reads and writes values as users type them: numbers, counts,
// times and states, alone or as lists with ranges. Its errors say what to type.
//
// Deprecated: ebit's own machinery. Use the typed fields of sim.Config.
package notation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/ebit/protocols/bell"
)

// None stands for a value that is not set, such as no cap on the rounds.
const None = "none"

// A Kind is a way to type values of the type T.
type Kind[T comparable] struct {
	// Name is what help calls such a value.
	Name  string
	Parse func(text string) (T, error)
	// Format is exact: Parse reads its text back as the same value.
	Format  func(T) string
	Compare func(a, b T) int
	// Number gives a value's place on an axis, or NaN if it has none.
	Number func(T) float64

	// item reads what stands between the commas of a list, if Parse will not do.
	item func(text string) ([]T, error)
	// whole reports whether a text is one value, whatever commas it has.
	whole func(text string) bool
	// commas refuses a list whose commas may belong within its numbers.
	commas func(text string) error
}

// Number is a finite decimal, or a percentage.
func Number() Kind[float64] { return numeric("number", parseChance, FormatNumber, commasInChances) }

// Chance is a number from 0 to 1.
func Chance() Kind[float64] {
	return numeric("number", func(text string) (float64, error) {
		x, err := parseChance(text)
		if err == nil && (x < 0 || x > 1) {
			err = fmt.Errorf("%v is not a number from 0 to 1, such as 0.85", x)
		}
		return x, err
	}, FormatNumber, commasInChances)
}

// Count is a whole number from 1 up.
func Count() Kind[int] { return numeric("count", ParseCount, strconv.Itoa, thousandsCommas) }

// Time is a positive number of seconds, typed with a unit.
func Time() Kind[float64] { return numeric("time", parseTime, formatTime, decimalCommas) }

// Rate is a positive number of events in a second, typed with a unit or without.
func Rate() Kind[float64] { return numeric("rate", parseRate, hertz.format, commasInMeasure) }

// Length is a positive number of metres, typed with a unit.
func Length() Kind[float64] { return numeric("length", parseLength, metres.format, commasInMeasure) }

// Seed is a whole number from 0 up.
func Seed() Kind[uint64] {
	return Kind[uint64]{
		Name: "int", Parse: ParseNatural, Compare: cmp.Compare[uint64], Number: noNumber[uint64],
		Format: func(n uint64) string { return strconv.FormatUint(n, 10) },
	}
}

// Word is one of a few words, which the caller checks.
func Word[T ~string]() Kind[T] {
	return Kind[T]{
		Name: "string", Compare: cmp.Compare[T], Number: noNumber[T],
		Parse:  func(text string) (T, error) { return T(text), nil },
		Format: func(word T) string { return string(word) },
	}
}

// Text may have commas of its own, so a list of texts repeats its flag.
func Text(name string) Kind[string] {
	k := Word[string]()
	k.Name, k.whole = name, func(string) bool { return true }
	return k
}

// Switch is true or false.
func Switch() Kind[bool] {
	return Kind[bool]{
		Name: "bool", Format: strconv.FormatBool, Number: noNumber[bool],
		Compare: func(a, b bool) int { return cmp.Compare(strconv.FormatBool(a), strconv.FormatBool(b)) },
		Parse: func(text string) (bool, error) {
			on, err := strconv.ParseBool(text)
			if err != nil {
				return false, errors.New("give true or false")
			}
			return on, nil
		},
	}
}

// State is a Werner fidelity, or named weights. Only the former make lists.
func State() Kind[bell.State] {
	named := func(text string) bool { return strings.Contains(text, "=") }
	werner := func(text string) (states []bell.State, err error) {
		fidelities, err := Chance().item(text)
		for _, f := range fidelities {
			states = append(states, bell.Werner(f))
		}
		return states, err
	}
	return Kind[bell.State]{
		Name: "state", Format: FormatState, whole: named, item: werner, commas: commasInChances,
		Parse: func(text string) (bell.State, error) {
			if named(text) {
				return bell.Parse(text, "")
			}
			f, err := Chance().Parse(text)
			if err != nil {
				return bell.State{}, errors.New("give a Werner fidelity from 0 to 1, such as 0.7, or named weights, such as I=0.7,X=0.2,Z=0.1")
			}
			return bell.Werner(f), nil
		},
		Compare: func(s, t bell.State) int {
			return cmp.Or(cmp.Compare(s.I, t.I), cmp.Compare(s.X, t.X), cmp.Compare(s.Y, t.Y), cmp.Compare(s.Z, t.Z))
		},
		Number: func(s bell.State) float64 {
			if s != bell.Werner(s.I) {
				return math.NaN()
			}
			return s.I
		},
	}
}

// FormatState is like [bell.State.String], with every digit.
func FormatState(s bell.State) string {
	return "I=" + FormatNumber(s.I) + ",X=" + FormatNumber(s.X) + ",Y=" + FormatNumber(s.Y) + ",Z=" + FormatNumber(s.Z)
}

func noNumber[T any](T) float64 { return math.NaN() }

// Optional returns k with [None] for its zero value, which comes last in order.
// A zero that is typed as a number gets the error ifZero.
func (k Kind[T]) Optional(ifZero string) Kind[T] {
	var zero T
	given := k.NotZero(ifZero)
	isNone := func(text string) bool { return text == None || text == "inf" && k.Name != "number" }
	k.Parse = func(text string) (T, error) {
		if isNone(text) {
			return zero, nil
		}
		return given.Parse(text)
	}
	k.item = func(text string) ([]T, error) {
		if isNone(text) {
			return []T{zero}, nil
		}
		return given.item(text)
	}
	k.Format = func(v T) string {
		if v == zero {
			return None
		}
		return given.Format(v)
	}
	k.Number = func(v T) float64 {
		if v == zero {
			return math.NaN()
		}
		return given.Number(v)
	}
	k.Compare = func(a, b T) int { return cmp.Or(Switch().Compare(a == zero, b == zero), given.Compare(a, b)) }
	return k
}

// NotZero returns k with the error ifZero for its zero value.
func (k Kind[T]) NotZero(ifZero string) Kind[T] {
	plain := k
	check := func(err error, values ...T) error {
		var zero T
		for _, v := range values {
			if err == nil && v == zero {
				err = errors.New(ifZero)
			}
		}
		return err
	}
	k.Parse = func(text string) (T, error) {
		v, err := plain.Parse(text)
		return v, check(err, v)
	}
	k.item = func(text string) ([]T, error) {
		values, err := plain.readItem(text)
		return values, check(err, values...)
	}
	return k
}

// Sided is a value of k for Alice and one for Bob, typed as a/b, or once for both.
// In a list each side may be a range.
func Sided(k Kind[float64]) Kind[[2]float64] {
	sides := func(text string, read func(string) ([]float64, error)) (both [][2]float64, err error) {
		alice, bob, unequal := strings.Cut(text, "/")
		as, err := read(alice)
		if err != nil || !unequal {
			for _, a := range as {
				both = append(both, [2]float64{a, a})
			}
			return both, err
		}
		bs, err := read(bob)
		if err != nil {
			return nil, fmt.Errorf("after the / stands Bob's value: %w", err)
		} else if len(as)*len(bs) > maxRange {
			return nil, errLongRange
		}
		for _, a := range as {
			for _, b := range bs {
				both = append(both, [2]float64{a, b})
			}
		}
		return both, nil
	}
	return Kind[[2]float64]{
		Name: k.Name, commas: k.commas,
		item: func(text string) ([][2]float64, error) { return sides(text, k.readItem) },
		Parse: func(text string) ([2]float64, error) {
			both, err := sides(text, k.readOne)
			if err = cmp.Or(err, sharedPercent(text)); err != nil {
				return [2]float64{}, err
			}
			return both[0], nil
		},
		Format: func(v [2]float64) string {
			if v[0] == v[1] {
				return k.Format(v[0])
			}
			return k.Format(v[0]) + "/" + k.Format(v[1])
		},
		Compare: func(a, b [2]float64) int { return cmp.Or(k.Compare(a[0], b[0]), k.Compare(a[1], b[1])) },
		Number: func(v [2]float64) float64 {
			if v[0] != v[1] {
				return math.NaN()
			}
			return k.Number(v[0])
		},
	}
}
