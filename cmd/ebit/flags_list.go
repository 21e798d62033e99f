package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// A chanceList is a flag for numbers from 0 to 1.
type chanceList []float64

func (l *chanceList) Type() string   { return "list" }
func (l *chanceList) String() string { return strings.Trim(fmt.Sprint(*l), "[]") }

func (l *chanceList) Set(text string) error {
	values, err := parseList(text, func(text string) (float64, error) {
		var x decimal
		if err := x.Set(text); err != nil || x < 0 || x > 1 {
			return 0, fmt.Errorf("%q is not a number from 0 to 1: give a list such as 0.8,0.9 or a range such as 0.8:0.95:0.05", text)
		}
		return float64(x), nil
	})
	*l = append(*l, values...)
	return err
}

// A countList is a flag for positive whole numbers.
type countList []int

func (l *countList) Type() string   { return "list" }
func (l *countList) String() string { return strings.Trim(fmt.Sprint(*l), "[]") }

func (l *countList) Set(text string) error {
	values, err := parseList(text, func(text string) (float64, error) {
		n, err := parseCount(text)
		return float64(n), err
	})
	for _, x := range values {
		*l = append(*l, int(math.Round(x)))
	}
	return err
}

// maxRange limits the values of one range.
const maxRange = 10_000

// parseList reads values and ranges between commas.
func parseList(text string, parse func(string) (float64, error)) ([]float64, error) {
	var values []float64
	for item := range strings.SplitSeq(text, ",") {
		parts := strings.Split(item, ":")
		first, err := parse(parts[0])
		more := []float64{first}
		switch {
		case err != nil || len(parts) == 1:
		case len(parts) == 3:
			more, err = parseRange(first, parts[1], parts[2], parse)
		default:
			err = fmt.Errorf("%q is not a range: give first:last:step, as in 0.8:0.95:0.05 or 2^10:2^20:x4", item)
		}
		if err != nil {
			return nil, err
		}
		values = append(values, more...)
	}
	return values, nil
}

// parseRange counts in exact decimals, so that its 0.85 is the one that a user types.
func parseRange(first float64, lastText, stepText string, parse func(string) (float64, error)) ([]float64, error) {
	last, err := parse(lastText)
	if err != nil {
		return nil, err
	}
	advance, step := (*big.Rat).Add, decimal(0)
	if factor, ok := strings.CutPrefix(stepText, "x"); ok {
		if advance = (*big.Rat).Mul; step.Set(factor) != nil || step < 1.01 || first == 0 {
			return nil, errors.New("a range with a factor needs a first value above 0 and a factor from 1.01 up, as in 1e-4:1e-2:x10")
		}
	} else if x, err := parse(stepText); err != nil || x == 0 {
		return nil, fmt.Errorf("the step is %q: give a positive step, or a factor such as x2", stepText)
	} else {
		step = decimal(x)
	}
	if last < first {
		return nil, fmt.Errorf("the range ends at %v, below its start: give the smaller value first", last)
	}
	exact := func(x float64) *big.Rat {
		r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		return r
	}
	var values []float64
	for x, end, by := exact(first), exact(last), exact(float64(step)); x.Cmp(end) <= 0; advance(x, x, by) {
		if len(values) == maxRange {
			return nil, fmt.Errorf("the range has more than %d values: give a larger step", maxRange)
		}
		value, _ := x.Float64()
		values = append(values, value)
		x.Set(exact(value)) // a product would gain digits without end
	}
	return values, nil
}
