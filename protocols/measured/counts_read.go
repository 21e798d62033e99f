package measured

import (
	"fmt"
	"math"
	"slices"
)

// What the key or the header of a number says that it is.
const (
	countWords   = "count counts coincidence coincidences coinc coincs cc events clicks rate rates cps occurrences frequency freq probability probabilities prob"
	outcomeWords = "outcome outcomes result bitstring bits bit state"
	timeWords    = "time duration integration exposure seconds"
	// exposureWords may say how many pairs went into a count.
	exposureWords = "shots pulses trials attempts triggers heralds total"
	// Numbers that may differ from record to record, and change no count.
	asideWords = "note notes total sum shots singles single index id no nr number run row unnamed angle deg hwp qwp timestamp date seed " +
		"accidental accidentals acc background dark error errors " + spreadWords
)

const (
	maxCount   = 1e15
	maxTallies = 256
)

// A count is a number with all that its label says.
type count struct {
	label
	value cell
	time  float64
}

// A countReader finds counts in tables and in nested dictionaries alike. Both are records of
// fields, and each field is a label, a count, a time, or something that is known to be harmless.
type countReader struct {
	found []count
	// kets has the projectors that the file defines for itself.
	kets map[byte]ket
	// unknown has the first value of each other field in the records of counts.
	unknown map[string]string
	// uneven is a field that is not applied, by which some counts may have had more pairs than others.
	uneven *field
	// braces is set if counts came from a dictionary of bit strings.
	braces bool
	// byPlace is set if outcomes are known only by their place in a list of four.
	byPlace bool
	// rates is set if the numbers are counts in a second.
	rates bool
	// notBits is set if a count of a setting has an outcome such as −1.
	notBits bool
	// flaw is the first thing that is not understood. It matters only if these are counts at all.
	flaw error
}

func (r *countReader) refuse(c cell, format string, args ...any) {
	if r.flaw == nil {
		r.flaw = fmt.Errorf("line %d: %s", c.line, fmt.Sprintf(format, args...))
	}
}

// findCounts returns nil if the text does not hold counts in several bases.
func findCounts(cells []cell, lines [][]cell) *countReader {
	for _, read := range []func(*countReader){
		func(r *countReader) { r.readBrackets(cells) },
		func(r *countReader) { r.readLines(lines) },
	} {
		r := &countReader{kets: map[byte]ket{}, unknown: map[string]string{}}
		read(r)
		if r.looksLikeCounts() {
			return r
		}
	}
	return nil
}

// looksLikeCounts tells counts from a row of correlators after its number, and from the labels of a
// matrix, which have only two letters for each side.
func (r *countReader) looksLikeCounts() bool {
	outcomes, letters := map[string]bool{}, map[byte]bool{}
	for _, c := range r.found {
		if letters[c.marks[0]] = true; c.bases != "" {
			outcomes[c.marks] = true
		}
	}
	return r.braces || r.notBits || len(outcomes) >= 4 || len(letters) > 2
}

func (r *countReader) readBrackets(cells []cell) {
	for _, f := range pairUp(cells) {
		if f.value.kind == group && f.value.text != "(" || f.value.count(group) > 0 {
			r.readRecord([]field{f}, label{}, 1)
		}
	}
}

func (r *countReader) readLines(lines [][]cell) {
	var header []cell
	var section label
	inTable := false // the header is surely that of counts
	for _, line := range lines {
		if l, ok := asSection(line); ok {
			section = l
			continue
		}
		if line[0].says("total sum note") && len(r.found) > 0 {
			continue
		} else if next := asHeader(line); next != nil {
			header = next
			inTable = hasSeparators(header) && slices.ContainsFunc(header, func(c cell) bool { return field{key: []cell{c}}.isCount() })
			continue
		}
		fields, before := underHeader(header, line), len(r.found)
		headed := slices.ContainsFunc(fields, field.isCount)
		if numbers := only(line, number); !headed && len(line) == 5 && len(numbers) == 4 && !slices.Contains(bitPairs[:2], numbers[0].text) {
			fields = []field{{line[:1], cell{kind: group, text: "[", cells: numbers, line: line[0].line}}}
		} else if !headed {
			fields = pairUp(line)
		}
		r.readRecord(fields, section, 1)
		switch _, startsWithLabel := parseLabel(line[0].text); {
		case inTable && !headed && (len(r.found) > before || startsWithLabel || len(only(line, number)) > 1):
			r.refuse(line[0], "%.40q does not fit the header's columns", textOf(line))
		case headed && len(r.found) == before:
			r.refuse(line[0], "%.40q names no setting such as XZ with its outcome, and no projector such as HV", textOf(line))
		}
		inTable = inTable || headed
	}
}

// isCount reports whether a field's key is a label, or says that it counts.
func (f field) isCount() bool {
	_, labelled := f.keyLabel()
	return labelled || (f.says(countWords) || slices.Contains([]string{"n", "N", "C"}, f.name())) && !f.says("note total singles single accidental accidentals acc background dark error errors "+spreadWords)
}

func (r *countReader) readRecord(fields []field, around label, time float64) {
	var own label
	var rest []field
	for _, f := range fields {
		l, isLabel := f.valueLabel()
		switch {
		case isLabel && (f.says("alice") || len(f.key) > 0 && f.says("a") && own.String() != ""):
			own = l.plus(own)
		case isLabel:
			own = own.plus(l)
		case f.value.kind == number && !f.isCount() && !f.says("note stamp") && (f.says(timeWords) || f.name() == "t"):
			if time = real(f.value.value); !(time > 1e-15 && time < 1e15) {
				r.refuse(f.value, "%s is %s: give a positive time", f.name(), f.value.text)
			}
		case f.says(timeWords+" times") && !f.says("note stamp") && f.value.text == "[" && !allEqual(only(f.value.cells, number)):
			r.uneven = &f
		default:
			rest = append(rest, f)
		}
	}
	if (own.marks == "0" || own.marks == "1") && len(own.bases+around.bases) == 2 {
		own.marks = twoDigits(own.marks)
	}
	if len(own.bases) == 2 {
		around.bases = ""
	}
	around = around.plus(own)
	if i := slices.IndexFunc(rest, field.isOutcome); i >= 0 && around.bases != "" && slices.ContainsFunc(rest, field.isCount) {
		r.notBits = true
		r.refuse(rest[i].value, "the outcome %.40s is not in bits: write 0 for the eigenvalue +1 and 1 for −1, as in 01", rest[i].value.text)
	}
	before := len(r.found)
	rest = slices.DeleteFunc(rest, func(f field) bool { return r.readField(f, around, time, len(rest) == 1) })
	if own.String() == "" && len(r.found) > before+1 { // the fields beside a whole set of counts are its title
		rest = slices.DeleteFunc(rest, func(f field) bool { return f.key != nil })
	}
	if len(r.found) > before {
		r.accountFor(rest)
	}
}

// readField reports whether the field is understood. A number that is alone needs no key.
func (r *countReader) readField(f field, around label, time float64, alone bool) bool {
	key, labelled := f.keyLabel()
	l, c := around.plus(key), f.value
	numbers := only(c.cells, number)
	list := c.text == "[" && c.count(word)+c.count(group) == 0
	switch counts := f.isCount() || alone && !f.says(asideWords); {
	case list && len(numbers) == 2 && len(l.String()) == 1 && labelled && l.bases == "":
		r.define(l.marks[0], numbers)
	case list && len(numbers) == 4 && len(l.bases) == 2 && l.marks == "" && counts:
		r.byPlace = true
		for i, n := range numbers {
			r.add(l.plus(label{marks: bitPairs[i]}), n, time)
		}
	case list && len(numbers) == 3 && l.complete() && l.bases == "" && counts: // the two singles come first
		r.add(l, numbers[2], time)
	case list && l.String() != "" && counts:
		r.refuse(c, "%v has %d numbers: give its count, or those of the outcomes 00, 01, 10 and 11", l, len(numbers))
	case c.kind == group && !list:
		before := len(r.found)
		r.readRecord(pairUp(c.cells), l, time)
		r.braces = r.braces || c.text == "{" && len(r.found) > before && r.found[before].bases != ""
	case c.kind == group || !counts:
		return false
	case l.complete() && f.says("rate rates cps hz s"):
		r.rates = true
		r.add(l, c, 1)
	case l.complete():
		r.add(l, c, time)
	case len(l.bases) == 2 && (len(l.marks) > 2 || c.kind == number && len(f.key) == 0):
		r.refuse(c, "%v has %s, with no outcome of two qubits such as 01", l, c.text)
	default:
		return false
	}
	return true
}

func allEqual(numbers []cell) bool {
	return !slices.ContainsFunc(numbers, func(c cell) bool { return c.value != numbers[0].value })
}

// duration matches a word such as 10s, or its unit alone.
var duration = lazyPattern(`^[\d.]*(?:[mµu]?s|sec(?:onds?)?|min(?:utes?)?|h)$`)

// accountFor refuses a field that is not understood, unless it is the same in every record.
func (r *countReader) accountFor(fields []field) {
	for _, f := range fields {
		name, value := f.name(), fmt.Sprint(f.value.value)
		timed := f.value.kind == word && !f.says("stamp timestamp date") && (f.says(timeWords) || duration().MatchString(f.value.text))
		if timed {
			name, value = name+" as a word", f.value.text
		} else if f.value.kind != number {
			continue
		}
		first, seen := r.unknown[name]
		switch varies := seen && first != value; {
		case f.says("note notes"):
		case varies && (timed || f.says(exposureWords)):
			r.uneven = &f
		case timed || f.says(asideWords) || name == "" && f.value.column == 0:
		case name == "":
			r.refuse(f.value, "the number %s has no title: put a header above the columns, in which \"counts\" names the right one", f.value.text)
		case varies:
			r.refuse(f.value, "%.40q is not understood, and could change what the counts mean: delete it, or start its title with \"note\"", name)
		}
		r.unknown[name] = value
	}
}

func (r *countReader) add(l label, value cell, time float64) {
	switch n := real(value.value); {
	case value.kind != number:
		r.refuse(value, "%v has %.40q, which is not a number", l, value.text)
	case imag(value.value) != 0 || !(n >= 0 && n <= maxCount):
		r.refuse(value, "%v has %.40s: give a count from 0 to %g, with no background taken off", l, value.text, float64(maxCount))
	case len(r.found) == maxTallies:
		r.refuse(value, "there are more than %d counts: give one state", maxTallies)
		return
	}
	r.found = append(r.found, count{l, value, time})
}

func (r *countReader) define(mark byte, amplitudes []cell) {
	k, ok := ketOf(amplitudes)
	if r.kets[mark] = k; !ok {
		r.refuse(amplitudes[0], "the projector %c is no state", mark)
	}
}

func ketOf(amplitudes []cell) (ket, bool) {
	a, b := amplitudes[0].value, amplitudes[1].value
	length := math.Sqrt(squared(a) + squared(b))
	return ket{scaled(a, 1/length), scaled(b, 1/length)}, length > roundoff && length < maxCount
}
