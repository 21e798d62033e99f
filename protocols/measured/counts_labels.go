package measured

import (
	"slices"
	"strings"
)

// A label is what is known of the measurement that a number belongs to. It gathers
// from the keys, the headers and the other fields around the number.
type label struct {
	// bases has Pauli letters. marks has outcomes in those bases, or without any, the
	// letters of projectors. Both have Alice's first.
	bases, marks string
	// byQubit is set if the bases are listed from qubit 0 up, as Qiskit's tomography does.
	byQubit bool
}

func (l label) plus(m label) label {
	return label{l.bases + m.bases, l.marks + m.marks, l.byQubit || m.byQubit}
}

func (l label) complete() bool { return len(l.marks) == 2 && (len(l.bases) == 0 || len(l.bases) == 2) }

func (l label) String() string { return strings.TrimSpace(l.bases + " " + l.marks) }

var labelPattern = lazyPattern(`^(?i:(?:counts?|coinc|cc|basis|setting|meas|measure|tomo|prob|[ncp])_)?(?:([XYZ]{1,2}|[xyz]{1,2})|([HVDARLPM+-]{1,2}|[hvdarl]{1,2}|[01][DARL+-]|[DARL+-][01]))$|` +
	`^(?i:counts?_?|[ncp]_?)?([01]{2})$|^[NC]([HVDARL]{2}|[+-]{2})$|^0x([0-3])$`)

// parseLabel reads XZ, HV, 01, +-, N_HV, n01, 0x1, and single letters of these.
func parseLabel(text string) (label, bool) {
	parts := labelPattern().FindStringSubmatch(text)
	switch _, isNumber := parseNumber(text); {
	case parts == nil || isNumber && !slices.Contains(bitPairs, text):
		return label{}, false
	case parts[5] != "":
		return label{marks: bitPairs[parts[5][0]-'0']}, true
	}
	return label{bases: strings.ToUpper(parts[1]), marks: strings.ToUpper(parts[2] + parts[3] + parts[4])}, true
}

var bitPairs = []string{"00", "01", "10", "11"}

// floatBits are outcomes from a column that has been made one of floats.
var floatBits = []string{"0.0", "1.0", "10.0", "11.0"}

// labelOfList reads ['H', 'V'] and ('X', 'Z').
func labelOfList(c cell) (l label, ok bool) {
	words := only(c.cells, word)
	if c.kind != group || len(words) != 2 || c.count(number)+c.count(group) > 0 {
		return l, false
	}
	for _, w := range words {
		part, ok := parseLabel(w.text)
		if !ok || len(part.String()) != 1 {
			return l, false
		}
		l = l.plus(part)
	}
	l.byQubit = c.text == "("
	return l, true
}

// A field is a value with its key, or with the header above it.
type field struct {
	key   []cell
	value cell
}

func (f field) says(list string) bool {
	return slices.ContainsFunc(f.key, func(c cell) bool { return c.says(list) })
}

// isOutcome reports whether the field is a number whose key can only mean an outcome.
func (f field) isOutcome() bool {
	return f.value.kind == number && f.says("outcome outcomes bitstring bit") && !f.says(countWords+" n num number note")
}

func (f field) name() string { return textOf(f.key) }

// keyLabel reads the key as a label. Beside it a header may say that it counts.
func (f field) keyLabel() (l label, ok bool) {
	for _, c := range f.key {
		part, isLabel := parseLabel(c.text)
		if c.kind == group {
			part, isLabel = labelOfList(c)
		}
		if !isLabel && !c.says(countWords+" n p c s hz") {
			return label{}, false
		}
		l, ok = l.plus(part), ok || isLabel
	}
	return l, ok
}

// valueLabel reads the value as a label of the other fields in its record.
func (f field) valueLabel() (label, bool) {
	switch c := f.value; {
	case c.kind == word:
		return parseLabel(c.text)
	case c.kind == number && f.says(outcomeWords) && !f.says(countWords) && strings.Trim(c.text, "01") == "":
		return label{marks: c.text}, true
	case f.isOutcome() && slices.Contains(floatBits, c.text):
		return label{marks: strings.TrimSuffix(c.text, ".0")}, true
	case c.kind == number && len(f.key) == 0 && slices.Contains(bitPairs[:2], c.text):
		return label{marks: c.text}, true
	case f.name() == "m_idx" && c.count(number) == 2: // as in Qiskit Experiments
		l := label{byQubit: true}
		for _, index := range only(c.cells, number) {
			l.bases += map[string]string{"0": "Z", "1": "X", "2": "Y"}[index.text]
		}
		return l, len(l.bases) == 2
	case f.says("metadata header"):
		for _, inner := range pairUp(c.cells) {
			if l, ok := inner.valueLabel(); ok {
				return l, true
			}
		}
	}
	return labelOfList(f.value)
}

// pairUp gives each value in a line, or between brackets, the key that stands before it.
func pairUp(cells []cell) (fields []field) {
	cells = slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return c.kind == lineEnd || c.kind == semicolon || c.text == "Counter" })
	for i := 0; i < len(cells); i++ {
		if i+1 < len(cells) && isKey(cells[i], cells[i+1:]) {
			fields, i = append(fields, field{cells[i : i+1], cells[i+1]}), i+1
		} else {
			fields = append(fields, field{value: cells[i]})
		}
	}
	return fields
}

func isKey(c cell, rest []cell) bool {
	next := rest[0]
	_, isList := labelOfList(c)
	l, isLabel := parseLabel(c.text)
	switch {
	case isLabel && slices.Contains([]string{"nan", "inf", "infinity", "null", "none", "n/a"}, strings.ToLower(next.text)):
		return true
	case next.kind == word:
		_, labelFollows := parseLabel(next.text)
		return c.kind == word && !isLabel && labelFollows && (len(rest) == 1 || rest[1].kind != group)
	case c.kind == number:
		return isLabel && next.kind == number
	case isList || l.bases != "": // unless an outcome comes next, with its count
		return next.kind != number || len(rest) == 1 || rest[1].kind != number
	}
	return c.kind == word
}

// underHeader gives each cell of a line the words above it. It returns nil if they do not fit.
func underHeader(header, line []cell) (fields []field) {
	if len(header) == 0 || len(header) > maxTallies {
		return nil
	}
	// Where blanks part the columns, the first may have no title.
	shift := 0
	if !hasSeparators(line) && !hasSeparators(header) {
		if shift = line[len(line)-1].column - header[len(header)-1].column; shift != 0 && shift != 1 {
			return nil
		}
	}
	for _, c := range line {
		if c.kind == number && c.column-shift > header[len(header)-1].column {
			return nil
		}
		fields = append(fields, field{inColumn(header, c.column-shift), c})
	}
	// Under a header of settings, each row starts with its outcome.
	if l, _ := fields[len(fields)-1].keyLabel(); l.bases != "" && l.marks == "" && line[0].kind == number {
		fields[0].value.kind, fields[0].value.text = word, twoDigits(line[0].text)
	}
	return fields
}

// hasSeparators reports whether more than blanks part the cells of a line.
func hasSeparators(line []cell) bool {
	return slices.ContainsFunc(line[1:], func(c cell) bool { return !c.loose }) || line[0].column > 0
}

// twoDigits restores the leading zero that a spreadsheet drops.
func twoDigits(text string) string { return strings.Repeat("0", max(0, 2-len(text))) + text }

// asSection reads a line such as "XZ" or "Setting XZ", which holds for the lines below it.
func asSection(line []cell) (label, bool) {
	l, _ := parseLabel(line[len(line)-1].text)
	_, twoLabels := parseLabel(line[0].text)
	return l, len(l.bases) == 2 && (len(line) == 1 || len(line) == 2 && line[0].kind == word && !twoLabels)
}

// asHeader returns a line as a header, or nil if it holds data.
func asHeader(line []cell) []cell {
	header, numbers := slices.Clone(line), 0
	var seen []string
	for i, c := range header {
		if c.kind == number {
			header[i].text = twoDigits(c.text)
			numbers, seen = numbers+1, append(seen, header[i].text)
		}
	}
	slices.Sort(seen)
	if l, _ := parseLabel(line[0].text); numbers > 0 && (!slices.Equal(seen, bitPairs) || l.bases != "") || numbers == 0 && len(line) <= 2 && len(l.String()) == 2 {
		return nil
	}
	return header
}
