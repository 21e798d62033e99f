package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/measured"
	"example.com/ebit/sim/study/internal/table"
)

// mostRounding is how far four weights of two decimals can miss a sum of 1.
// Coarser weights that miss it by more are taken to be a mistake.
const mostRounding = 0.01

// rowState reads a row from the most direct of the forms that it has filled in.
// Correlators and error rates tell only what a twirl leaves of a state.
func (f *statesFile) rowState(fields []string) (s bell.State, twirled bool, err error) {
	c := &f.columns
	forms := []struct {
		columns []*column
		read    func([]string) (bell.State, error)
		twirled bool
	}{
		{slices.DeleteFunc(present(c.weights[:]...), func(w *column) bool { return w == c.fidelity }), f.weights, false},
		{present(c.correlators[:]...), f.correlators, true},
		{present(c.errorRates[:]...), f.errorRates, true},
		{present(c.fidelity), f.werner, false},
	}
	for i, form := range forms {
		if !anyFilled(form.columns, fields) {
			continue
		}
		for _, later := range forms[min(i+1, 3):3] {
			if anyFilled(later.columns, fields) {
				f.noteOnce("form", "the state is read from %s, so the columns %s are ignored in such rows", titlesOf(form.columns...), titlesOf(later.columns...))
			}
		}
		s, err = form.read(fields)
		return s, form.twirled, err
	}
	_, err = c.numbers()[0].number(fields) // which is empty
	return s, false, err
}

func (f *statesFile) assumePercent(why string) {
	f.noteOnce("percent", "%s, so such rows are read as percentages", why)
}

func (f *statesFile) werner(fields []string) (bell.State, error) {
	c := f.columns.fidelity
	n, err := c.number(fields)
	// Below 25 it may be a fidelity that overshoots, or a slip of the point.
	if x := n.Value(); !n.Percent && x >= 25 && x <= 100 {
		f.assumePercent(fmt.Sprintf("the fidelity is %v", x))
		n = n.AsPercent()
	}
	switch x := n.Value(); {
	case err != nil:
		return bell.State{}, err
	case x > 1:
		return bell.State{}, fmt.Errorf("the fidelity is %q: give a number from 0 to 1, or a percentage with its sign", c.text(fields))
	case n.Percent && x > 0 && x <= 0.01:
		return bell.State{}, unitInDoubt(fmt.Sprintf("the column %v has %s, which would be a fidelity of %v", c, c.text(fields), x))
	}
	return bell.Werner(n.Value()), nil
}

func unitInDoubt(why string) error {
	return errors.New("the unit is in doubt: " + why + ". Leave out the % if these are fractions, or give percentages, such as 87")
}

func (f *statesFile) weights(fields []string) (bell.State, error) {
	var numbers [4]table.Number
	var w [4]float64
	var sum, slack float64
	for l, c := range f.columns.weights {
		if c != nil {
			var err error
			if numbers[l], err = c.number(fields); err != nil {
				return bell.State{}, err
			}
			sum += numbers[l].Value()
		}
	}
	titles := func() string { return titlesOf(f.columns.weights[:]...) }
	if math.Abs(sum-0.01) < 0.0002 && numbers[bell.I].Percent {
		return bell.State{}, unitInDoubt(fmt.Sprintf("the weights in the columns %s sum to %.8g%%", titles(), 100*sum))
	}
	percent := math.Abs(sum-100) < 2
	if sum = 0; percent {
		f.assumePercent("the weights sum to about 100")
	}
	for l, n := range numbers {
		if percent {
			n = n.AsPercent()
		}
		if w[l] = n.Value(); w[l] > 0 {
			sum, slack = sum+w[l], slack+n.Rounding()
		}
	}
	s := bell.State{I: w[bell.I], X: w[bell.X], Y: w[bell.Y], Z: w[bell.Z]}
	if c := f.columns.weights[bell.I]; c != nil && c.isPaperName() {
		if (measured.MayBePopulations(s.I, s.X, s.Z, s.Y) || strings.Contains(titles(), "P0")) && !strings.Contains(c.key, "weight") || strings.HasPrefix(c.key, "pop") {
			return s, fmt.Errorf("the columns %s seem to be populations, which do not fix a state: give each with its parity contrast to --state-file. "+
				"If they are Bell weights, title them phi+, psi+, phi- and psi-", titles())
		}
		f.noteOnce("paper", "p00, p01, p10 and p11 are read as the weights of Φ+, Ψ+, Φ− and Ψ−, and not as populations")
	}
	if err := f.checkFidelity(fields, s.I, numbers[bell.I].Rounding()); err != nil || s.Validate() == nil {
		return s, err
	}
	if math.Abs(sum-1) > min(slack, mostRounding)+1e-12 {
		return s, fmt.Errorf("the weights in the columns %s sum to %.8g, which is further from 1 than rounding explains", titles(), sum)
	}
	f.notef("the weights sum to %.8g, and were scaled to sum to 1", sum)
	return bell.FromWeights(w), nil
}

func (f *statesFile) correlators(fields []string) (bell.State, error) {
	return f.fromThree(fields, f.columns.correlators, (*column).signed, measured.FromCorrelators)
}

// errorRates heeds a unit that is stated apart from the columns. The other forms show a wrong one by their size.
func (f *statesFile) errorRates(fields []string) (bell.State, error) {
	unit := f.unit
	for _, c := range f.columns.all {
		if text := c.text(fields); (c.key == "unit" || c.key == "units") && statedUnit().MatchString("in "+text) {
			unit = text
		}
	}
	if n, err := f.columns.errorRates[0].number(fields); err == nil && !n.Percent && unit != "" {
		return bell.State{}, fmt.Errorf("the file says %.40q, which is not applied to the error rates: give fractions and delete that, or put (%%) in each title", unit)
	}
	return f.fromThree(fields, f.columns.errorRates, (*column).number, measured.FromErrorRates)
}

// fromThree reads a state from a number for each of the bases X, Y and Z.
func (f *statesFile) fromThree(fields []string, columns [3]*column,
	read func(*column, []string) (table.Number, error), convert func(x, y, z float64) (measured.State, error),
) (bell.State, error) {
	var v [3]float64
	var slack, largest float64
	percent := true
	for i, c := range columns {
		n, err := read(c, fields)
		if err != nil {
			return bell.State{}, err
		}
		v[i], slack, largest, percent = n.Value(), slack+n.Rounding(), max(largest, math.Abs(n.Value())), percent && n.Percent
	}
	if percent && columns == f.columns.correlators && largest > 0 && largest <= 0.01 {
		return bell.State{}, unitInDoubt(fmt.Sprintf("no correlator in the columns %s is above 1%%", titlesOf(columns[:]...)))
	}
	state, err := convert(v[0], v[1], v[2])
	if err != nil {
		return bell.State{}, fmt.Errorf("in the columns %s, %w", titlesOf(columns[:]...), err)
	}
	for _, notice := range state.Notices {
		f.notef("%s", notice)
	}
	s := state.Weights()
	if most := max(s.X, s.Y, s.Z); most > s.I {
		f.noteOnce("label", "these are the weights %v, whose largest is not on Φ+: check the signs, since Φ+ has XX = 1, YY = −1 and ZZ = 1", s)
	}
	return s, f.checkFidelity(fields, s.I, slack/2)
}

// checkFidelity compares a fidelity that stands beside a whole state with its weight on Φ+.
func (f *statesFile) checkFidelity(fields []string, weight, slack float64) error {
	c := f.columns.fidelity
	if c.text(fields) == "" {
		return nil
	}
	n, err := c.number(fields)
	if n.Value() > 2 {
		n = n.AsPercent()
	}
	if err == nil && math.Abs(n.Value()-weight) > min(n.Rounding()+slack, mostRounding)+1e-12 {
		return fmt.Errorf("the fidelity is %v, but the weight of Φ+ is %v: correct one, or rename the column that does not apply", n.Value(), weight)
	}
	return err
}
