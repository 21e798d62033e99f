package codefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/ebit/protocols/bell"
)

// A size is what a file states of n and k. Either is −1 if it does not.
type size struct {
	remark
	n, k int
}

func (s size) fits(n, k int) bool { return (s.n < 0 || s.n == n) && (s.k < 0 || s.k == k) }

// field takes in a named value that holds no checks.
func (r *reading) field(b block) error {
	value := strings.Join(fieldsOf(b.rows[0].text), " ")
	said := remark{b.place, b.text + ": " + strings.Trim(b.rows[0].text, ", "), true}
	number, err := strconv.Atoi(value)
	isNumber := err == nil && number >= 0
	name := strings.Join(slices.DeleteFunc(wordsOf(b.text), func(w string) bool { return w == "num" || w == "number" || w == "of" }), " ")
	if t, is := tallyOf(b); is {
		r.tallies = append(r.tallies, t)
		return nil
	}
	switch name {
	case "n", "qubits", "n qubits", "physical qubits", "data qubits", "length":
		if isNumber {
			r.sizes = append(r.sizes, size{said, number, -1})
			return nil
		}
	case "k", "logical qubits", "n logical qubits":
		if isNumber {
			r.sizes = append(r.sizes, size{said, -1, number})
			return nil
		}
	case "q", "local dimension", "qudit dimension":
		if isNumber && number != 2 {
			return said.errorf(notQubits)
		}
		return nil
	}
	if strict, is := conventions[name]; is && b.role != leftOut {
		words := strings.Join(wordsOf(value), "")
		switch {
		case words == "xz" || words == "zx":
			r.remarks = append(r.remarks, remark{place: b.place, text: words[:1] + "|" + words[1:]})
			return nil
		case slices.Contains([]string{"css", "symplectic", "binarysymplectic", "bsf", "binary", "dense"}, words) || words == "interleaved":
		case strict && !isNumber || len(sidesIn(value)) > 0:
			r.signs = append(r.signs, said)
		}
	}
	if r.unused = append(r.unused, b); value == "0" || strings.EqualFold(value, "false") {
		return nil
	}
	if strings.Contains(name, "transpos") {
		r.signs = append(r.signs, said)
	}
	said.binding = false
	r.remarks, r.asides = append(r.remarks, said), append(r.asides, said)
	return nil
}

// conventions are the fields that may say how to read a matrix. True marks those that have no
// other use, so that a value which is not known is refused.
var conventions = map[string]bool{
	"order": true, "ordering": true, "column order": true, "columns": true, "layout": true, "convention": true,
	"format": false, "representation": false, "type": false, "basis": false,
}

const notQubits = "is of a code on qudits, or over a larger field: give a code on qubits, in binary"

// statedSizes adds each [[n, k]] of the remarks.
func (r *reading) statedSizes() {
	for _, said := range r.remarks {
		for _, found := range patterns().size.FindAllStringSubmatch(said.text, 8) {
			n, _ := strconv.Atoi(found[1])
			k, _ := strconv.Atoi(found[2])
			r.sizes = append(r.sizes, size{remark{said.place, found[0], said.binding}, n, k})
		}
	}
}

// statedPairs returns the n that the file states, or 0.
func (r *reading) statedPairs() int {
	if i := slices.IndexFunc(r.sizes, func(s size) bool { return s.binding && s.n > 0 }); i >= 0 {
		return r.sizes[i].n
	}
	return 0
}

// compareSizes holds the code to what the file states. A comment may speak of another
// code, so one that does not fit is only named, unless the code looks like half of it.
func (r *reading) compareSizes(n, k int) error {
	confirmed := slices.ContainsFunc(r.sizes, func(s size) bool { return s.fits(n, k) })
	for _, s := range r.sizes {
		switch {
		case s.fits(n, k):
			r.mayBeHalf = r.mayBeHalf && s.n < 0
		case r.mayBeHalf && (s.binding || !confirmed) && (s.n == 2*n || s.binding && s.n == n):
			return s.errorf("does not fit the [[%d, %d]] that was read, which may be half of a CSS code: %s", n, k, giveBoth)
		case s.binding:
			return s.errorf("does not fit the checks, which make a [[%d, %d]] code: some may be missing, or be no checks", n, k)
		case !confirmed:
			r.warning = fmt.Sprintf("But %s speaks of %s.", s.place, s.text)
		}
	}
	return nil
}

// binaryIsPlain refuses what may give the numbers of a matrix another meaning.
func (r *reading) binaryIsPlain(blocks []block) error {
	if len(r.signs) > 0 {
		return r.signs[0].errorf("is not understood, and may change the matrix: save the matrix itself, with a row for each check")
	}
	for _, b := range blocks {
		if b.doubtful {
			return b.or(b.rows[0]).errorf(notUnderstood)
		}
	}
	for _, said := range r.remarks {
		// Many a binary code is built over GF(4).
		if found := patterns().field.FindStringSubmatch(said.text); found != nil && found[2] != "2" && (found[1] == "" || found[2] != "4") {
			return said.errorf(notQubits)
		}
	}
	return nil
}

// layout returns the order of columns that the remarks state, or "".
func (r *reading) layout(barred bool) (stated layout, _ error) {
	p := patterns()
	for _, said := range r.remarks {
		var found []layout
		for _, match := range p.layout.FindAllStringSubmatch(said.text, -1) {
			if found = append(found, xFirst); strings.EqualFold(match[1], "z") {
				found[len(found)-1] = zFirst
			}
		}
		switch other := strings.ToLower(p.otherLayout.FindString(said.text)); {
		case other == "" || barred:
		case other[0] != 'i' && other[0] != 'x' || p.negation.MatchString(said.text):
			return "", said.errorf(unclearLayout)
		default:
			found = append(found, interleaved)
		}
		for _, l := range found {
			if stated != "" && l != stated || l == zFirst && p.negation.MatchString(said.text) {
				return "", said.errorf(unclearLayout)
			}
			stated = l
		}
	}
	return stated, nil
}

const unclearLayout = "leaves the order of the matrix unclear: give a row for each check, and a comment with just (X|Z), (Z|X) or interleaved"

// sidesIn returns the X and Z that a text speaks of, in their order. It is Y for words such
// as "X errors", which checks of either letter may be meant by.
func sidesIn(text string) (sides []bell.Label) {
	words := wordsOf(patterns().layout.ReplaceAllString(text, " "))
	ofErrors, ofChecks := false, false
	for i, word := range words {
		side, next := sideOf(word), ""
		if i+1 < len(words) {
			next = words[i+1]
		}
		switch {
		case vocabulary()[next] == errorWord && (side != bell.I || word == "bit" || word == "phase") && !slices.Contains(words, "code"):
			ofErrors = true
		case side == bell.I || slices.Contains([]string{"bias", "biased", "noise", "distance"}, next):
		case !slices.Contains(sides, side):
			sides, ofChecks = append(sides, side), ofChecks || vocabulary()[next] == checkWord
		}
	}
	if ofErrors && !ofChecks {
		return []bell.Label{bell.Y}
	}
	return sides
}

const unclearSides = "may say which checks these are, and is not understood: head the matrices with just Hx and Hz, or one matrix with (X|Z) or (Z|X)"

// commentsAllow refuses a comment over a matrix with no heading, if that speaks of X and Z
// in any but the given ways.
func commentsAllow(b block, ways ...[]bell.Label) error {
	said := b.rows[0].above
	if sides := sidesIn(said.text); sides != nil && !slices.ContainsFunc(ways, func(way []bell.Label) bool { return slices.Equal(way, sides) }) {
		return said.errorf(unclearSides)
	}
	return nil
}
