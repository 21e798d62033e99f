package codefile

import (
	"slices"
	"strings"
	"sync"

	"example.com/ebit/protocols/bell"
)

// A role is what a heading says of the rows under it.
type role uint8

const (
	unknown role = iota
	checks
	leftOut // operators that are not measured, such as logical ones
	gauge
)

// A heading is the name of a block, and what its words mean.
type heading struct {
	remark // empty if the block has no name of its own
	role
	side bell.Label // X or Z, if it says which checks these are
	// firm is set if a word says that these are checks, where a letter such as G only suggests it.
	firm bool
	// half is set for the X or Z half of a matrix (X|Z).
	half bool
	// doubtful is set if a word may turn a matrix into another, as in hx_T or x_errors.
	doubtful bool
	// denied is set if a word says that these are no checks, as in non_stabilizers.
	denied bool
	// plain is set if every word is a known one.
	plain bool
	// stem has the words but for X and Z, so that g1 and g2, or hx and hz, have the same.
	stem []string
}

const notUnderstood = "is not understood, and may change the code: head the checks with stabilizers, or Hx and Hz, and logical operators with logicals; or take it out"

type meaning uint8

const (
	_ meaning = iota
	filler
	checkLetter
	checkWord
	leftOutWord
	gaugeWord
	halfWord
	turningWord
	errorWord
	factWord // ends the name of a field that holds no operators
)

var vocabulary = sync.OnceValue(func() map[string]meaning {
	all := map[string]meaning{}
	for m, words := range map[meaning]string{
		filler:      "the of for and are a its type matrix matrice mat operator op pauli string row code css binary list group basis only first second then quantum m q",
		checkLetter: "h g s",
		checkWord:   "stabilizer stabiliser stab check generator gen pcm parity plaquette star vertex face isotropic symplectic",
		leftOutWord: "logical log l bar overline encoded observable obs destabilizer destabiliser destab normalizer normaliser centralizer meta metacheck",
		gaugeWord:   "gauge",
		halfWord:    "part half component",
		turningWord: "t transpose transposed dual perp kernel ker null nullspace zx",
		errorWord:   "error flip detect detecting correct correcting",
		factWord:    "name title label id description comment note source reference author url doi date version family sign phase weight enumerator distance rank shape coord coordinate",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = m
			if len(word) > 1 {
				all[word+"s"] = m
			}
		}
	}
	return all
})

func sideOf(word string) bell.Label {
	switch word {
	case "x", "xs":
		return bell.X
	case "z", "zs":
		return bell.Z
	}
	return bell.I
}

// wordsOf cuts a name into words in lower case. X and Z come apart from a known word, as in Hx or zstabs.
func wordsOf(name string) (words []string) {
	p := patterns()
	// X checks find phase flips, and Z checks bit flips.
	if found := p.byError.FindStringSubmatch(name); found != nil && found[1] != "" {
		name = "x " + found[2]
	} else if found != nil {
		name = "z " + found[2]
	}
	name = p.shape.ReplaceAllString(name, " ")
	for _, overline := range [...]string{"\u0304", "\u0305"} {
		name = strings.ReplaceAll(name, overline, " bar ")
	}
	for _, word := range p.word.FindAllString(name, -1) {
		word = strings.ToLower(word)
		switch last := len(word) - 1; {
		case vocabulary()[word] != 0:
			words = append(words, word)
		case sideOf(word[:1]) != bell.I && vocabulary()[word[1:]] != 0:
			words = append(words, word[:1], word[1:])
		case sideOf(word[last:]) != bell.I && vocabulary()[word[:last]] != 0:
			words = append(words, word[:last], word[last:])
		default:
			words = append(words, word)
		}
	}
	return words
}

func headingOf(name remark) heading {
	h := heading{remark: name, plain: true}
	has := map[meaning]bool{}
	words := wordsOf(name.text)
	for i, word := range words {
		m := vocabulary()[word]
		h.denied = h.denied || m == checkWord && i > 0 && slices.Contains([]string{"non", "not", "anti"}, words[i-1])
		switch {
		case sideOf(word) != bell.I:
			h.side |= sideOf(word)
			continue
		case m == leftOutWord && i+1 < len(words) && strings.HasPrefix(words[i+1], "qubit"),
			word == "l" && slices.ContainsFunc(words, isNoLogicalWord): // a size, as in hx_L5
			m = 0
		}
		has[m], h.stem = true, append(h.stem, word)
	}
	h.plain = len(words) > 0 && !has[0] && !has[errorWord] && !has[factWord] && !has[turningWord] && h.side != bell.Y
	h.doubtful = has[turningWord] || has[errorWord] && h.side != bell.I || h.side == bell.Y && strings.Index(strings.Join(words, " ")+" ", "z ") < strings.Index(strings.Join(words, " ")+" ", "x ")
	if h.side == bell.Y {
		h.side = bell.I
	}
	h.half = has[halfWord] && h.side != bell.I
	switch {
	case has[gaugeWord]:
		h.role = gauge
	case has[leftOutWord]:
		h.role = leftOut
	case has[checkWord] || has[checkLetter]:
		h.role, h.firm = checks, has[checkWord] || h.side != bell.I
	}
	return h
}

func isNoLogicalWord(word string) bool {
	m := vocabulary()[word]
	return m == checkLetter || m == checkWord || m == 0 && sideOf(word) == bell.I
}

// under returns h with what the heading of its section adds, as "logicals" does to "Z".
func (h heading) under(section heading) heading {
	h.denied = h.denied || section.denied
	if h.role == unknown || h.role == checks && section.role == checks {
		h.role, h.firm = section.role, h.firm || section.firm
		h.doubtful = h.doubtful || section.doubtful
		if h.side == bell.I {
			h.side, h.half = section.side, section.half
		}
	}
	return h
}

// isField reports whether b is a fact about the code, such as its name or its distance.
func (b block) isField() bool {
	if b.text == "" {
		return false
	}
	words := wordsOf(b.text)
	if len(words) == 0 || len(b.rows) > 1 {
		return len(words) > 0 && vocabulary()[words[len(words)-1]] == factWord && !b.holdsOperators()
	}
	value := fieldsOf(b.rows[0].text)
	if b.form() == letters && len(value) > 1 && len(value[0]) > 1 && len(value[0]) == len(value[1]) && b.holdsOperators() {
		return false
	}
	if _, is := conventions[strings.Join(words, " ")]; is && !startsWithDigit(b.rows[0].text) || vocabulary()[words[len(words)-1]] == factWord {
		return true
	}
	const shortestRow = 4 // digits; 10 is a number
	if len(value) == 1 && startsWithDigit(value[0]) {
		return strings.Trim(value[0], "01") != "" && b.side == bell.I || len(value[0]) < shortestRow && (b.side == bell.I || len(value[0]) == 1 || !b.plain)
	}
	// The checks' own name holds them, however mistyped. A longer one may tell of them, as stabilizer_file does.
	return !b.holdsOperators() && (len(value) == 1 && isTruth(value[0]) || (!b.plain || b.role == unknown && b.side == bell.I) && !startsWithDigit(b.rows[0].text))
}
