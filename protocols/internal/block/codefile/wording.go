package codefile

import (
	"slices"
	"strings"
	"sync"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/wording"
)

// This file holds remarks and names to one rule. One that speaks of checks, of logical operators
// or of a matrix's order passes if all its words are known to change nothing. If it sets some
// rows apart, or says that a matrix is rearranged, it is refused. Otherwise the note quotes it.

func wordSet(words string) func() map[string]bool {
	return sync.OnceValue(func() map[string]bool {
		set := map[string]bool{}
		for word := range strings.FieldsSeq(words) {
			set[word], set[word+"s"] = true, true
		}
		return set
	})
}

var (
	// orderWords may say how the numbers of a matrix are to be read.
	orderWords = wordSet("order ordering ordered convention basis column col layout xz zx")
	// placeWords tell some of a code's checks from the others.
	placeWords = wordSet("bulk boundary edge corner inner outer left right top bottom horizontal vertical red green blue site extra more additional all")
	// dataWords make a statement only beside a word such as "swapped".
	dataWords = wordSet("row line matrix matrice block half halve bit this")
	// harmlessWords describe a code or a file. Those of position are weighed by [reading.orderAllows].
	harmlessWords = wordSet(`an is it this these that which whose with in on at as by to from per each every all both here we our my has have
		one two three four five six seven eight nine third fourth fifth sixth num number count total independent commuting true
		qubit pair physical data encode encoding line file format form table block entry bit size length dimension rate min max minimum
		standard normal usual canonical dense sparse storage stored saved written generated created exported given listed taken used use
		paper thesis page eq equation section example sample test run fidelity see et al arxiv stim qiskit numpy python matlab
		steane shor golay hamming perfect toric surface rotated planar color colour repetition reed muller bicycle bivariate hypergraph ldpc qldpc
		product lifted cyclic shift subsystem field gf over left right before come interleaved intercalated`)
)

// understandRemarks refuses a remark that changes the code, and notes one that is not wholly understood.
func (r *reading) understandRemarks(blocks []block) error {
	const advice = "speaks of the checks in words that are not understood, and may change the code: take it out, and say by headings such as stabilizers, Hx, Hz and logicals what the rows are"
	p := patterns()
	numbers := slices.ContainsFunc(blocks, func(b block) bool { return b.form() == binary })
	for _, said := range r.remarks {
		if p.figures.MatchString(said.text) && !strings.HasSuffix(said.text, ": 1") {
			continue
		}
		words := withoutNames(wordsOf(p.token.ReplaceAllString(said.text, " ")))
		has := func(is func(word string) bool) bool { return slices.ContainsFunc(words, is) }
		logical := has(func(w string) bool { return len(w) > 3 && vocabulary()[w] == leftOutWord })
		// Pauli strings mean the same whatever is said of X and Z.
		touches := logical || has(func(w string) bool {
			return vocabulary()[w] == checkWord || numbers && (sideOf(w) != bell.I || orderWords()[w])
		})
		product := slices.Contains(words, "product") // of which a transpose may be a factor
		strange := has(func(w string) bool {
			if vocabulary()[w] == turningWord && len(w) > 1 {
				return numbers && !product
			}
			return len(w) > 1 && vocabulary()[w] == 0 && sideOf(w) == bell.I && !harmlessWords()[w] && !orderWords()[w]
		})
		altered := wording.Alters(said.text) && !product
		defined := p.definition.FindStringSubmatch(p.layout.ReplaceAllString(said.text, " "))
		sentence := strings.Join(wordsOf(said.text), " ")
		switch {
		case altered && (touches || numbers && (len(words) <= 2 || has(func(w string) bool { return dataWords()[w] }))),
			numbers && !logical && defined != nil && (defined[1] == "" || r.mayBeHalf),
			p.setsApart.MatchString(sentence), r.leftOut == nil && p.someLogical.MatchString(sentence):
			return said.errorf(advice)
		case touches && strange || altered || strange && p.derives.MatchString(sentence):
			r.unheeded.Add(said.place, said.text)
		}
	}
	return nil
}

// withoutNames drops the few words before "code", as in "the twisted XZZX code".
func withoutNames(words []string) (rest []string) {
	const longestName = 3
	for _, word := range words {
		for i := 0; word == "code" && i < longestName && len(rest) > 0; i++ {
			last := rest[len(rest)-1]
			if m := vocabulary()[last]; m == checkWord || m == leftOutWord || m == filler && last != "css" && last != "quantum" || sideOf(last) != bell.I {
				break
			}
			rest = rest[:len(rest)-1]
		}
		rest = append(rest, word)
	}
	return rest
}

// isQualified reports whether the name of b has an unknown word that sets these checks apart
// from others, as "discarded checks" does. A word that all the names have is the code's own.
func (b block) isQualified(named []block) bool {
	return headingOf(b.remark).firm && slices.ContainsFunc(withoutNames(b.stem), func(w string) bool {
		return len(w) > 1 && vocabulary()[w] == 0 && !placeWords()[w] &&
			slices.ContainsFunc(named, func(other block) bool { return !slices.Contains(other.stem, w) })
	})
}
