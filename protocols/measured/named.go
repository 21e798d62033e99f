package measured

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/ebit/protocols/bell"
)

// Words that head the column of the values, and those that head another.
const (
	valueWords  = "value values val expectation expectations expval mean average estimate correlator correlation qber rate weight"
	spreadWords = "std stderr stdev sd sem sigma err uncertainty variance"
)

// quantity returns the standard spelling of the name of an expectation or an
// error rate, or "".
func quantity(c cell) string {
	name := strings.ToUpper(c.text)
	switch basis, isRate := strings.CutPrefix(name, "QBER_"); {
	case isRate && slices.Contains([]string{"X", "Y", "Z"}, basis):
		return strings.ToLower(name)
	case len(name) == 2 && strings.Trim(name, pauliLetters) == "":
		return name
	}
	return ""
}

// bellName returns the letter of the Bell state that a cell names, or "".
func bellName(c cell) string {
	if l, err := bell.ParseLabel(c.text); err == nil {
		return l.String()
	}
	return ""
}

func distinct(lines [][]cell, name func(cell) string) int {
	names := map[string]bool{"": true}
	for _, c := range slices.Concat(lines...) {
		names[name(c)] = true
	}
	return len(names) - 1
}

func countNames(lines [][]cell) int { return distinct(lines, quantity) }

func hasBellNames(lines [][]cell) bool { return distinct(lines, bellName) >= 2 }

// namedValues collects the numbers that have a name.
type namedValues struct {
	name   func(cell) string
	values map[string]float64
	header []cell // the latest line with neither a name nor a number
	// paperNames is set if a value is named p00, p01, p10 or p11.
	paperNames bool
	// percent is set if a value is read as a percentage.
	percent bool
}

// readNamed reads lines such as "XX,0.9" or "XX=0.9, YY=-0.9", or a line of
// names with one line of numbers below it.
func readNamed(lines [][]cell, text string) (State, error) {
	if err := refuseStatements(text, ofNamed); err != nil {
		return State{}, err
	}
	v := namedValues{name: quantity, values: make(map[string]float64)}
	if countNames(lines) < 2 {
		v.name = bellName
	}
	for i, line := range lines {
		names, numbers := v.namesIn(line), only(line, number)
		var err error
		switch {
		case len(names) == 0 && len(numbers) == 0:
			v.header = line
		case len(names) > 1 && len(numbers) == 0 && i+1 < len(lines) && len(v.namesIn(lines[i+1])) == 0:
			err = v.addColumns(line, lines[i+1:])
		case len(names) > 1 && len(numbers) > 0:
			err = v.addPairs(line)
		case len(names) == 1:
			err = v.addRow(line, names[0])
		}
		if err != nil {
			return State{}, err
		}
	}
	if err := v.checkSigns(lines); err != nil {
		return State{}, err
	}
	// Any other values would be too large to pass as fractions.
	if at := inPercent().FindStringIndex(text); at != nil && !v.percent && mentions(lines, "qber rate rates") {
		return State{}, notUnderstood(text, at[0], at[1], "put the percent sign after each value")
	}
	if v.paperNames {
		return fromPaperNames(bell.State{I: v.values["I"], X: v.values["X"], Y: v.values["Y"], Z: v.values["Z"]}, lines)
	}
	return v.state(mentions(lines, "qber rate rates"))
}

var inPercent = lazyPattern(`(?i)\bin +(?:%|per ?cent)|[(\[]%[)\]]|units?\W{1,4}(?:%|percent)`)

// checkSigns refuses a minus before a name, unless it marks each item of a list.
func (v *namedValues) checkSigns(lines [][]cell) error {
	var signed []cell
	for _, line := range lines {
		if len(line) > 2 && line[0].text == "-" && v.name(line[1]) != "" && line[2].kind == number {
			signed = append(signed, line[1])
		}
	}
	if len(signed) > 0 && len(signed) < len(v.values) && len(lines) >= len(v.values) {
		return fmt.Errorf("line %d: the sign before %s is not applied: give each value with its own sign, as in YY=-0.9", signed[0].line, signed[0].text)
	}
	return nil
}

func (v *namedValues) namesIn(line []cell) []cell {
	return slices.DeleteFunc(slices.Clone(line), func(c cell) bool { return v.name(c) == "" })
}

// add takes a value. Its title is what stands above it, or before it.
func (v *namedValues) add(name, value cell, title []cell) error {
	key := v.name(name)
	if _, twice := v.values[key]; twice {
		return fmt.Errorf("line %d: %s has a second value: give one state", name.line, key)
	}
	if value.kind != number {
		return notANumber(value)
	}
	if math.Abs(imag(value.value)) > maxAsymmetry {
		return fmt.Errorf("line %d: the value %s of %s is not real", value.line, value.text, key)
	}
	v.values[key], v.paperNames = real(value.value), v.paperNames || populationName().MatchString(name.text)
	if strings.HasSuffix(value.text, "%") {
		v.percent = true
	} else if mentions([][]cell{title}, "% percent pct") {
		v.values[key], v.percent = v.values[key]/100, true
	}
	return nil
}

func inColumn(line []cell, column int) []cell {
	return slices.DeleteFunc(slices.Clone(line), func(c cell) bool { return c.column != column })
}

// splitAtCommas reports whether a line runs past its header with whole numbers only,
// as one does whose decimal commas were taken to part columns.
func splitAtCommas(header, numbers []cell) bool {
	return numbers[len(numbers)-1].column > header[len(header)-1].column &&
		!slices.ContainsFunc(numbers, func(c cell) bool { return strings.Contains(c.text, ".") })
}

// addPairs reads a record in which a number follows each name.
func (v *namedValues) addPairs(line []cell) error {
	for i, c := range line {
		if v.name(c) == "" {
			continue
		}
		if i+1 == len(line) {
			return fmt.Errorf("line %d: %s has no value", c.line, c.text)
		}
		if i+2 < len(line) && line[i+1].kind == number && line[i+2].kind == number {
			return fmt.Errorf("line %d: %s has two numbers: give one, with a decimal point", c.line, c.text)
		}
		if err := v.add(c, line[i+1], nil); err != nil {
			return err
		}
	}
	return nil
}

// addColumns reads the one line of numbers below a line of names.
func (v *namedValues) addColumns(header []cell, below [][]cell) error {
	names, numbers := v.namesIn(header), only(below[0], number)
	if len(numbers) == 0 {
		return nil // a title that lists the names
	}
	if len(below) > 1 && len(only(below[1], number)) >= len(names) && len(v.namesIn(below[1])) == 0 {
		return fmt.Errorf("line %d: a second state begins: give one, or give the table to ebit sweep --states", below[1][0].line)
	}
	if len(numbers) > len(names) && splitAtCommas(header, numbers) {
		return fmt.Errorf("line %d has more columns than its header: where commas part the columns, give numbers a decimal point", numbers[0].line)
	}
	for i, name := range header {
		if v.name(name) == "" {
			continue
		}
		value := inColumn(below[0], name.column)
		if len(below[0]) == len(header) && header[0].column == 0 { // as two lists in JSON
			value = below[0][i : i+1]
		}
		if len(value) != 1 {
			return fmt.Errorf("line %d: %s has no value below it", name.line, name.text)
		}
		title := inColumn(header, name.column)
		if i+1 < len(header) && header[i+1].text == "%" {
			title = header[i+1 : i+2]
		}
		if err := v.add(name, value[0], title); err != nil {
			return err
		}
	}
	return nil
}

// addRow reads a record with one name.
func (v *namedValues) addRow(line []cell, name cell) error {
	after := line[1+slices.IndexFunc(line, func(c cell) bool { return v.name(c) != "" }):]
	for i, c := range line[:len(line)-1] {
		if c.says(valueWords) && !c.says(spreadWords) && v.name(c) == "" && line[i+1].kind == number {
			return v.add(name, line[i+1], line[:i+1]) // {"observable": "XX", "value": 0.9}
		}
	}
	var title []cell
	if len(after) > 0 && after[0].text == "%" {
		title, after = after[:1], after[1:]
		name.column = title[0].column
	}
	numbers := only(line, number)
	column, headed := v.valueColumn()
	switch {
	case len(numbers) == 0 && len(v.values) == 0 && (len(after) != 1 || after[0].loose):
		return nil // a title
	case headed && len(numbers) > 1 && splitAtCommas(v.header, numbers):
		return fmt.Errorf("line %d has more columns than its header: where commas part the columns, give numbers a decimal point", name.line)
	case headed && len(inColumn(line, column)) == 1 && column != name.column:
		return v.add(name, inColumn(line, column)[0], inColumn(v.header, column))
	case len(after) == 0 || after[0].column > name.column+1 && after[0].line == name.line:
		return fmt.Errorf("line %d: %s has no value", name.line, name.text)
	case len(only(after, number)) > 1:
		return fmt.Errorf("line %d: %s has several numbers: put a header above them, in which \"value\" names the right one", name.line, name.text)
	}
	return v.add(name, after[0], append(slices.Clip(title), v.header...))
}

// valueColumn returns the column that the header gives to the values, if it names just one.
func (v *namedValues) valueColumn() (int, bool) {
	columns := make(map[int]bool)
	for _, c := range v.header {
		// Beside a column "measured", one such as "expectation" may be the theory's.
		if c.says(valueWords) || strings.EqualFold(c.text, "measured") {
			columns[c.column] = true
		}
	}
	for _, c := range v.header {
		if c.says(spreadWords) {
			delete(columns, c.column)
		}
	}
	if len(columns) != 1 {
		return 0, false
	}
	return slices.Collect(maps.Keys(columns))[0], true
}

// state makes a state of the values. Where the text speaks of error rates, the
// names X, Y and Z without I are their bases.
func (v *namedValues) state(speaksOfRates bool) (State, error) {
	var (
		e       expectations
		rates   = make(map[string]float64)
		weights = make(map[string]float64)
	)
	_, hasI := v.values["I"]
	for name, value := range v.values {
		switch {
		case len(name) == 2:
			e.set(strings.Index(pauliLetters, name[:1]), strings.Index(pauliLetters, name[1:]), value)
		case len(name) > 2 || speaksOfRates && !hasI:
			rates[strings.ToLower(name[len(name)-1:])] = value
		default:
			weights[name] = value
		}
	}
	switch {
	case len(v.values) == 0:
		return State{}, errors.New("no name has a value: " + whatToGive)
	case len(weights) > 0:
		return fromWeights(bell.State{I: weights["I"], X: weights["X"], Y: weights["Y"], Z: weights["Z"]})
	case len(rates) == 0:
		return e.state()
	case len(rates) < len(v.values):
		return State{}, errors.New("there are both expectations and error rates: give one kind")
	}
	for _, basis := range []string{"x", "y", "z"} {
		if _, ok := rates[basis]; !ok {
			return State{}, fmt.Errorf("there is no value for qber_%s: a state needs the error rates in all three bases", basis)
		}
	}
	return FromErrorRates(rates["x"], rates["y"], rates["z"])
}

func fromWeights(w bell.State) (State, error) {
	if err := w.Validate(); err != nil {
		return State{}, err
	}
	w = bell.FromWeights(w.Weights())
	s, err := FromCorrelators(w.I+w.X-w.Y-w.Z, w.X+w.Z-w.I-w.Y, w.I+w.Z-w.X-w.Y)
	s.Source, s.Basis = "Bell weights", "I is Φ+, X is Ψ+, Y is Ψ−, and Z is Φ−"
	return s, err
}
