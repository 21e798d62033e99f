// Package wording judges the remarks in the files of states and of codes.
//
// A remark that speaks of the data, in words that a reader does not know, is one of two kinds.
// One that says the data are not as they seem is refused. Any other is quoted back to the
// user, and the data are read as they stand.
package wording

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
)

var (
	altering = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)(?:^|\PL)(?:swap(?:ped|s)?|(?:ex|inter)changed?|switched|reversed?|backwards?|inverted|flipped|opposite|negated|` +
			`permuted|re-?ordered|rearranged|shuffled|mixed up|other way|mislabel+ed|wrong|transposed?|conjugated?|` +
			`column by column|(?:stored|saved|written|listed) by columns?|column.?(?:wise|major)|fortran.order|` +
			`(?:own|different|other|another|custom|unusual|non-?standard) (?:order(?:ing)?|basis|convention|layout)|` +
			`vertauscht|umgekehrt\pL*|transponiert|(?:inversé|échangé|transposé)e?s?|invertid[oa]s?)(?:\PL|$)`)
	})
	// physics matches the field's own uses of those words, and a switch that is off.
	physics = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)entanglement.swap|swap.(?:gate|test)|(?:partial|conjugate).transpose|(?:phase|hermitian).conjugate|` +
			`key.exchange|exchange.(?:interaction|coupling|gate)|reverse.bias|switched o(?:n|ff)|\w+\W{1,4}false\b`)
	})
)

// Alters reports whether a remark has a word for data that are exchanged, reversed or otherwise not as they seem.
func Alters(remark string) bool {
	return altering().MatchString(physics().ReplaceAllString(remark, " "))
}

// Unheeded gathers the remarks that are neither understood nor refused.
type Unheeded struct {
	quoted []string
	more   int
}

// Add takes a remark and its place, such as "line 3".
func (u *Unheeded) Add(place, remark string) {
	const most, longest = 3, 80
	if len(u.quoted) == most {
		u.more++
		return
	}
	text := []rune(strings.Join(strings.Fields(strings.Trim(remark, "#%/,; \t\n")), " "))
	if len(text) > longest {
		text = append(text[:longest], '…')
	}
	u.quoted = append(u.quoted, fmt.Sprintf("%s, %q", place, string(text)))
}

// Notice quotes the remarks in a sentence, or is empty if there are none.
func (u *Unheeded) Notice() string {
	if u.quoted == nil {
		return ""
	}
	text := "Taken to change nothing: " + strings.Join(u.quoted, "; ")
	if u.more > 0 {
		text += fmt.Sprintf("; and %d more", u.more)
	}
	return text + "."
}
