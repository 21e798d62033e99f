package measured

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"example.com/ebit/protocols/internal/wording"
)

// This file holds each line and field to one rule. One that speaks of labels, a basis, an
// order or a convention passes if all its words are known to change nothing. If one of them
// says that the data are rearranged, it is refused. Otherwise it is quoted in a notice.

// harmlessWords describe data, or say what holds anyway.
var harmlessWords = sync.OnceValue(func() map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(strings.Join([]string{countWords, outcomeWords, timeWords, asideWords, realWords, imaginaryWords, `
		the an of in on at as by to for from with and or is are was were we our my this these it its all both per each every here through
		basis bases order ordering ordered convention row column col major label header key ket bra element entry entries value part
		computational comp standard product natural usual canonical lexicographic logical polarization polarisation rectilinear bin
		horizontal vertical diagonal antidiagonal circular linear pauli endian little big qiskit alice bob qubit photon ion atom spin
		one two four nine density matrix rho dm data table list listed given written expressed saved exported array np
		bell phi psi plus minus sqrt iv ih target ideal pair entangled source link lab sample experiment test name title comment description
		tomography tomo measured measurement meas setting projection projector analyzer analyser reconstructed reconstruction maximum likelihood mle fit
		gate cx fidelity purity concurrence visibility population parity contrast weight correlator correlation expectation qber
		km nm ms ns us hz khz mhz min sec`}, " ")) {
		set[word], set[word+"s"] = true, true
	}
	return set
})

const (
	stateName = `[HV]{1,2}|[01]{1,2}|[gel↑↓]|(?i:up|down|early|late|horizontal|vertical)`
	pairLabel = `[HV]{2}|[ge]{2}|[↑↓]{2}`
)

var (
	// fieldStart matches the key of a dictionary, with which a statement begins as with a line.
	fieldStart = lazyPattern(`[,{] *["'][^"'\n]*["'] *:`)
	definition = lazyPattern(`(?:^|[^\pL\d_.+-])\|?(` + stateName + `)>? *(=|:=|->|→|≡|:| is | means ) *(\|?)(` + stateName + `)(?:$|[^\pL\d_./]|\.(?:\D|$))`)
	// idiom matches what only looks like a statement: a sum of kets, a projector, a date or a file.
	idiom = lazyPattern(`\|?(?:` + pairLabel + `|\b[01]{2})>? *[-+±][^|,;HV]{0,16}(?:\|[^\s|>]{2}>|[HV]{2})|\|\w\w> *<\w\w\||\d+(?:[-/:]\d+)+|\S+\.[a-z]{2,4}\b[^(\w]`)
	// touchesOrder matches the words that always make a statement, and touchesLabels those that data have too.
	touchesOrder  = lazyPattern(`(?i)(?:^|[^a-z])(?:order(?:ing|ed)?|conventions?)(?:[^a-z]|$)`)
	touchesBasis  = lazyPattern(`(?i)(?:^|[^a-z])(?:bas[ie]s|rows?|columns?)(?:[^a-z]|$)`)
	touchesLabels = lazyPattern(`\b(?:[HV]{2}|gg|ee)\b|[↑↓]|\|[01HVDARLge+-]{1,2}>|\bH\b.*\bV\b|\bV\b.*\bH\b|(?:^|\s)[01]{2} (?:\pL+ ){1,2}[01]{2}(?:\s|$)|(?:^|[\s,#])[01] *= *\pL`)
	// touchesData matches the words that make a statement only beside one such as "swapped".
	touchesData = lazyPattern(`(?i)(?:^|\PL)(?:(?:qubit|photon|bit|sign|outcome|label|value|element|phase|part|setting|count)s?|matrix|rho|ρ|alice|bob|im(?:ag\pL*)?|ind(?:ex|ices)|entries|axes|this|zeilen|spalten)(?:\PL|$)`)
	// namesConvention matches a field whose value is one.
	namesConvention = lazyPattern(`(?i)conventions? *[:=]`)
	prose           = lazyPattern(`^\s*(?:#|%|//)|\pL\pL+ \pL+ \pL\pL`)
	labelWord       = lazyPattern(`\b(?:[HV]{2}|[01]{2})\b`)
	// anyLabel matches the labels of counts and of named values, and those of a matrix.
	anyLabel = lazyPattern(`^(?:[HVDARLPM]{2}|[IXYZ]{2}|[hvdarl]{2}|[xyz]{2}|[geslud↑↓]{2})$`)
	wordRun  = lazyPattern(`[\pL\d.]+`)
)

// weighWording refuses a line or a field that changes the meaning of the numbers. It returns
// a notice on those that touch on it, and are not wholly understood.
func weighWording(text string, in form) (notice string, _ error) {
	var unheeded wording.Unheeded
	searched, from, number := withoutIdioms(text), 0, 0
	for line := range strings.Lines(searched) {
		starts := []int{0}
		for _, at := range fieldStart().FindAllStringIndex(line, -1) {
			starts = append(starts, at[0]+1)
		}
		number++
		for i, start := range starts {
			end := len(line)
			if i+1 < len(starts) {
				end = starts[i+1]
			}
			if advice, understood := objection(joinLabels(plain(line[start:end])), in); advice != "" {
				return "", notUnderstood(text, from+start, from+end, advice)
			} else if !understood {
				unheeded.Add(fmt.Sprint("line ", number), text[from+start:from+end])
			}
		}
		from += len(line)
	}
	return unheeded.Notice(), nil
}

const reword = "delete it, or say it by labels alone, as in HH, HV, VH, VV or 00, 01, 10, 11"

// objection returns advice on a statement that is refused, or "".
func objection(said string, in form) (advice string, understood bool) {
	if redefines(said) {
		return "H, g, ↑ and early are read as 0: delete it, and label the numbers with 0 and 1", false
	}
	said = idiom().ReplaceAllString(said, " ")
	if wording.Alters(said) {
		if touches(said) || touchesData().MatchString(said) || len(strings.Fields(said)) <= 3 {
			return "give the numbers as they are meant, and delete it", false
		}
		return "", false
	}
	// The rows of a table of counts or of named values are accounted for by their readers.
	if !touchesOrder().MatchString(said) && in != ofMatrix && !prose().MatchString(said) || !touches(said) {
		return "", true
	}
	// A list of the basis has all four labels.
	labels := slices.Compact(slices.Sorted(slices.Values(labelWord().FindAllString(said, -1))))
	partial := len(labels) > 1 && len(labels) < 4 && (labels[0] == "00" || labels[0] == "01" || labels[len(labels)-1][0] > '1')
	if in == ofMatrix && partial && (touchesOrder().MatchString(said) || touchesBasis().MatchString(said)) {
		return reword, false
	}
	if understood = allKnown(said); !understood && namesConvention().MatchString(said) {
		return reword, false
	}
	return "", understood
}

// allKnown reports whether each word is harmless, a label or a name.
func allKnown(said string) bool {
	var listed []string
	words := wordRun().FindAllString(strings.TrimRight(said, ". \n"), -1)
	for i := 0; i+4 <= len(words) && listed == nil; i++ {
		if productPlaces(words[i:i+4]) != nil {
			listed = words[i : i+4]
		}
	}
	for clause := range strings.FieldsFuncSeq(said, func(r rune) bool { return strings.ContainsRune(",;\t", r) }) {
		apart, before := !touches(clause), ""
		for _, word := range wordRun().FindAllString(clause, -1) {
			word = strings.Trim(word, ".")
			letters := []rune(word)
			known := len(letters) < 2 || strings.ContainsAny(word, "0123456789") || harmlessWords()[strings.ToLower(word)] ||
				anyLabel().MatchString(word) || slices.Contains(listed, word)
			// A name has a capital, and stands apart from the statement.
			if !known && (!unicode.IsUpper(letters[0]) || !apart && !slices.Contains([]string{"by", "from", "at", "of"}, before)) {
				return false
			} else if known {
				before = word
			}
		}
	}
	return true
}

func touches(said string) bool {
	return touchesOrder().MatchString(said) || touchesBasis().MatchString(said) || touchesLabels().MatchString(said)
}

// redefines reports whether a statement gives a state another bit than it is read with, as H = 1 does.
func redefines(said string) bool {
	comment := strings.IndexAny(strings.TrimSpace(said), "#%/") == 0
	e := "1" // after g, or else early
	if !strings.Contains(said, "g") {
		e = "0"
	}
	bits := strings.NewReplacer("horizontal", "0", "vertical", "1", "early", "0", "late", "1", "up", "0", "down", "1", "h", "0", "v", "1", "g", "0", "e", e, "l", "1", "↑", "0", "↓", "1")
	for _, found := range definition().FindAllStringSubmatch(strings.ReplaceAll(said, ",", ", "), -1) {
		left, right := bits.Replace(strings.ToLower(found[1])), bits.Replace(strings.ToLower(found[4]))
		// Outside a comment, HH = 11 and V: 0 are counts.
		count := !comment && found[3] == "" && (len(left) == 2 || found[2] == ":")
		figures := left == found[1] && right == found[4] && found[3] == ""
		if len(left) == len(right) && left != right && !count && !figures {
			return true
		}
	}
	return false
}
