package measured

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// This file reads what a text says about its numbers. It looks at the whole text, comments
// included. Titles and notes are free, but for the words and signs that could change the
// meaning: those are understood elsewhere, or named here in a refusal.

// lazyPattern keeps the compiling of a pattern out of the program's start.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// A form is a set of the kinds of data.
type form uint8

const (
	ofMatrix     form = 1 << iota
	ofMagnitudes      // a matrix with no sign or phase in it
	ofNamed
	ofCounts
)

const (
	imaginaryPart = `im(?:ag[a-z]*)?(?:[^a-z]|$)`
	anyKet        = `\|?(?:[HV]{1,2}|[01]{2}|[ge]{2})>?`
	// laterKet matches a state that does not come first in the basis.
	laterKet     = `(?:\|?(?:V[HV]?|HV|e[eg]|ge)>?|\|(?:1|01|1[01])>|[Ee]xcited(?: state)?)`
	quantityName = `<?(?:[XYZ] ?⊗? ?[XYZ])>?`
)

// refusedStatements has what ebit does not apply. A pattern's first group is what the refusal quotes.
var refusedStatements = []struct {
	in      form
	pattern func() *regexp.Regexp
	advice  string
}{
	{ofMatrix, lazyPattern(`(?i)((?:bell|magic|eigen|dressed|singlet.triplet)(?:[ _-]states?)?[ _-]?bas[ie]s?)(?:[^a-z]|$)`), inBellBasis},
	{ofMatrix, lazyPattern(`(?i)((?:bell|magic)[ _-](?:representation|frame|picture)|(?:rows|columns)(?: are|:)(?: the)?(?: four)? bell states)`), inBellBasis},
	{ofMatrix, lazyPattern(`(?i)\b(not (?:in )?the (?:computational|standard|product|usual))`), "give the matrix in the basis 00, 01, 10, 11"},
	{ofMatrix, lazyPattern(`(?i)(bas[ie]s?[\W_]{1,6}(?:de |di |of )?(?:bell|magic))`), inBellBasis},
	{ofMatrix, lazyPattern(`(?i)((?:(?:phi|psi|φ|ϕ|ψ)[_^{]{0,2}(?:[-+⁺⁻]|plus|minus)[^\pL\d]{1,8}){3}(?:phi|psi|φ|ϕ|ψ)[_^{]{0,2}(?:[-+⁺⁻]|plus|minus))`), inBellBasis},
	{ofMatrix, lazyPattern(`(?im)(?:^|[^a-z])((?:choi|chi|process|transfer|covariance|confusion|assignment)[ _]matrix[\W_]*$)`), "this is not the matrix of a state"},
	{ofMatrix, lazyPattern(`(?i)(?:^|[^a-z])(transposed|conjugated?|column[ _-]major|partial[ _]transpose[ :=]*(?:\n|\[))`), "give the density matrix itself, row by row"},
	{ofMatrix, lazyPattern(`(?im)(?:^|[\t,;"'=(:#]|  ) *((?:-|minus |neg(?:ative)?[ _])` + imaginaryPart + `)`), giveTheParts},
	{ofMatrix, lazyPattern(`(?i)(- *1?[ij][ *·]*` + imaginaryPart + `)`), giveTheParts},
	{ofMatrix, lazyPattern(`(?i)(?:^|[^a-z])((?:re|real|im|imag[a-z]*)[^a-z\d\n\[{][^\d\n\[{]{0,20}(?:[(\[]%|in (?:%|percent)|(?:(?:[×x*]|units of|times) ?(?:10|1e[-+]?\d|0\.0*1\b)|[(/] ?(?:10\^|1e[-+]?\d))\S*))`), "give both parts in the same unit, with no factor"},
	{ofMatrix, lazyPattern(`(?:^|[^\w.:-])(` + anyKet + ` (?:\pL+ )?(?:before|after|precedes|follows|ahead of) ` + anyKet + `)(?:$|[^\w.:-]|\.(?:\D|$))`), reword},
	{ofMatrix, lazyPattern(`(?:^|\W)(` + laterKet + ` (?:(?:is|comes|stands) )?(?:the )?first|(?:start|begin)(?:s|n?ing)? (?:with|from) ` + laterKet + `)(?:\W|$)`), reword},
	{ofMatrix | ofNamed, lazyPattern(`(?i)((?:values|entries|elements) (?:are )?(?:the )?(?:squared|squares|square roots|logarithms))`), "give the numbers themselves"},
	{ofMagnitudes, lazyPattern(`(?i)(?:^|[^a-z])(abs|absolute values?|magnitudes?|modul(?:us|i)|\|(?:ρ|\\?rho)[_a-z{}]*\|)(?:[^a-z]|$)`), "magnitudes do not fix a state: give the real and the imaginary part"},
	{ofNamed, lazyPattern(`(-<[XYZI] ?⊗? ?[XYZI]>|\|` + quantityName + `\| *[=:]|abs\(` + quantityName + `\))`), "give each expectation with its own sign, as in YY=-0.9"},
	{ofNamed, lazyPattern(`(?i)([\d(\[] ?(?:‰|ppm\b|per ?mille)|\d ?[×x*] ?10\W{0,2}[-⁻]\S*|[(\[] ?[×x] ?1[0e]\S*)`), "give plain numbers, such as 0.005 or 5e-3, or percentages"},
	{ofCounts, lazyPattern(`(?i)(\b(?:handedness|(?:sign|phase|circular) convention)\b)`), "define the circular states, as in R = (H - iV)/√2, and delete those words"},
	{ofCounts, lazyPattern(`(?i)(efficienc(?:y|ies)[_a-z]*\W{1,4}\[[^\]]*\])`), "divide the counts by the efficiencies, or give each its effective time"},
	{ofCounts, lazyPattern(`(?i)(\b0\W{0,2}(?:=|is|means|->)\W{0,2}-1\b|\b1\W{0,2}(?:=|is|means|->)\W{0,2}\+1\b)`), "give the eigenvalue +1 as the outcome 0"},
	{ofMatrix | ofNamed | ofCounts, lazyPattern(`(?i)(bob ?(?:⊗|\\| x ) ?alice|\bB ?⊗ ?A\b|bob(?:'s qubit)?(?: is| comes| has)?(?: the)? first|bob(?:'s qubit)? is on the left|alice(?:'s qubit)?(?: is| comes| has)(?: the)? (?:second|last)|alice(?:'s qubit)? is on the right|second qubit (?:(?:comes )?first|is alice)|first(?: qubit| letter| bit)?(?: is|\W{1,4}) ?bob|(?:order|qubits|parties)\W{1,6}bob\W{1,5}alice|(?:rho|ρ)_\{?BA\b)`),
		"ebit calls the first qubit Alice's: delete those words, and exchange the two names in what it prints"},
}

const (
	inBellBasis  = "the signs of such a basis differ from author to author. Give the matrix in the basis 00, 01, 10, 11, or name the Bell weights, as in phi+=0.9, psi-=0.1"
	giveTheParts = "give the imaginary part with its own sign, or write the matrix as [[…]] - 1j*[[…]]"
)

// notUnderstood names some words of a text, from the given byte on.
func notUnderstood(text string, from, to int, advice string) error {
	return fmt.Errorf("line %d: %.60q could change what the numbers mean, and is not applied: %s",
		1+strings.Count(text[:from], "\n"), strings.Join(strings.Fields(strings.Trim(text[from:to], ",;\"")), " "), advice)
}

// otherSense matches an address, and the phrases in which "order", "basis" and the like say nothing of the numbers.
var otherSense = lazyPattern(`(?i)https?://[^\s"']+|\barxiv\S*|(?:first|second|third|higher|zeroth|\d\w\w)[ -]order|in order (?:to|of)|orders? of (?:magnitude|~? ?\d[\d.]*(?:e-?\d+| ?%|\^|\.\d))|` +
	`(?:daily|weekly|regular|shot) basis|standardbasis|basis[ -](?:rotation|change|choice|selection|switching)s? (?:pulse|gate|time|error|rate)|phase[ -]conjugate|` +
	`(?:magnitude|modulus|absolute value) of (?:the )?(?:coherence|field|noise|error|detuning|drift)`)

// withoutIdioms blanks those, and keeps every other byte in its place.
func withoutIdioms(text string) string {
	return otherSense().ReplaceAllStringFunc(text, func(idiom string) string { return strings.Repeat(" ", len(idiom)) })
}

func refuseStatements(text string, in form) error {
	searched := withoutIdioms(text)
	for _, s := range refusedStatements {
		if s.in&in == 0 {
			continue
		}
		if at := s.pattern().FindStringSubmatchIndex(searched); at != nil {
			return notUnderstood(text, at[2], at[3], s.advice)
		}
	}
	return nil
}

var (
	calls    = lazyPattern(`((?:[\pL_][\w.]*[(\[]\s*)+)(?:\[\s*\[|\{\s*\{|\[[^\[\]]*;)`)
	callName = lazyPattern(`(\w+)[(\[]`)
	// wrapper matches the functions that only make a matrix of their argument.
	wrapper = lazyPattern(`(?i)^(?:\w*(?:array|matrix|tensor|frame|form|qobj|operator)|mat|state|rho|dm|n|chop|complex\w*|hermitian|sparse|sym|double|list|print|qarray|round|re|im|real|imag)$`)
	primed  = lazyPattern(`\d[^\n\[\]']{0,3}\] *(\.?')`)
	// laterStep matches a line that makes the state from matrices which have names, as rho = A - 1j*B does.
	laterStep  = lazyPattern(`(?im)^[ \t]*((?:\\?rho|ρ|dm|state|density)\w* *=[^\n\[{#%"]*)(?:$|[#%])`)
	conjugates = lazyPattern(`- *(?:1(?:\.0*)?)?(?:[ijI]|im) *[*·]|- *\w+ *\* *1?[ij]\b|\.T\b|\.'|(?i:conj|transpose)|, *-`)
	// adjoint matches what leaves a density matrix as it is.
	adjoint = lazyPattern(`\.conj\(\)\.T\b|\.T\.conj\(\)`)
)

// refuseFunctions names a function that is applied to a matrix, unless it is known to change nothing.
func refuseFunctions(text string) error {
	const advice = "give the matrix that comes out"
	for _, call := range calls().FindAllStringSubmatchIndex(text, -1) {
		for _, name := range callName().FindAllStringSubmatchIndex(text[call[2]:call[3]], -1) {
			if from, to := call[2]+name[2], call[2]+name[3]; !wrapper().MatchString(text[from:to]) {
				return notUnderstood(text, from, to, advice)
			}
		}
	}
	if at := primed().FindStringSubmatchIndex(text); at != nil && !strings.Contains(text, "'[") {
		return notUnderstood(text, at[2]-1, at[3], advice)
	}
	for _, at := range laterStep().FindAllStringSubmatchIndex(text, -1) {
		if conjugates().MatchString(adjoint().ReplaceAllString(text[at[2]:at[3]], "")) {
			return notUnderstood(text, at[2], at[3], advice)
		}
	}
	return nil
}

var (
	basisWord = lazyPattern(`(?i)(?:([a-z]+(?:/[a-z])?)[ _-])?(basis|gray[ _-](?:code|order)|order(?:ing)?\b\W?[:=]|(?:the|qubit|state) order(?:ing)?\b)([^\n\[{]{0,60})`)
	// usualBasis matches the names of the basis 00, 01, 10, 11, and the uses of the word that name none.
	usualBasis = lazyPattern(`(?i)(?:^|[^a-z])(?:computational|comp|standard|product|natural|usual|canonical|lexicographic|logical|z|zz|h[/, ]{0,2}v|0[/, ]{1,2}1 *[}>]? *$|polari[sz]ation|rectilinear|bin|` +
		`endian|little|big|qiskit|alice|row|c|per|each|every|gates|settings?|projections?|measurements?|pauli|qubits?[ _]order(?:ing)?)(?:[^a-z]|$)|order\W{1,4}\d *(?:,\s*"|$)`)
)

// statedBasis returns the four labels that a text lists, if it does. It refuses a text that
// speaks of a basis or an order in any other way, unless the matrix has labels of its own.
func statedBasis(text string, labelled bool) (labels []string, err error) {
	if labelled {
		return nil, nil
	}
	words := strings.FieldsFunc(joinLabels(plain(text)), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;|<>[](){}:=#%/$\\&", r) })
	for i := 0; i+4 <= len(words); i++ {
		next := []string{words[i], words[i+1], words[i+2], strings.TrimSuffix(words[i+3], ".")}
		if productPlaces(next) == nil {
			continue
		}
		if labels != nil && !slices.Equal(productPlaces(labels), productPlaces(next)) {
			return nil, twoBases(labels, next)
		}
		labels, i = next, i+3
	}
	for _, at := range basisWord().FindAllStringIndex(withoutIdioms(text), -1) {
		if end := strings.IndexAny(text[at[1]:], "]}\n"); labels == nil && !usualBasis().MatchString(text[at[0]:at[1]]) {
			return nil, notUnderstood(text, at[0], at[1]+end+1, "list the basis by four labels, as in HH, HV, VH, VV or 00, 01, 10, 11")
		}
	}
	return labels, nil
}

func twoBases(one, other []string) error {
	return fmt.Errorf("the text lists the basis both as %s and as %s: keep the one that holds", strings.Join(one, ", "), strings.Join(other, ", "))
}

var qiskitForm = lazyPattern(`(?i)qiskit|DensityMatrix\(|dims=\(2, ?2\)|little[ _-]?endian|\bibmq?_`)

const qiskitNotice = "Qiskit writes qubit 0 last. If this comes from Qiskit, Alice's steps are for its qubit 1, and Bob's for its qubit 0."
