package protocols

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// auto is the value that leaves an option for [Pipeline.Prepare] to choose.
const auto = "auto"

// An option is a setting of a stage, typed as ":name=value".
type option struct {
	OptionInfo
	// canonical checks a value as typed, and returns its standard spelling.
	canonical func(text string) (string, error)
	// choices are the values that "auto" tries, the simplest first.
	choices []string
}

// values holds each option of a stage in its standard spelling.
type values map[string]string

func (v values) integer(name string) int {
	n, _ := strconv.Atoi(v[name]) // canonical has checked it
	return n
}

func (v values) boolean(name string) bool { return v[name] == "true" }

// integerOption takes a whole number from lo to hi.
func integerOption(name string, standard, lo, hi int) option {
	allowed := fmt.Sprintf("%d to %d", lo, hi)
	return option{
		OptionInfo: OptionInfo{name, strconv.Itoa(standard), allowed},
		canonical: func(text string) (string, error) {
			n, err := strconv.Atoi(text)
			if err != nil || n < lo || n > hi {
				return "", errors.New("give a whole number from " + allowed)
			}
			return strconv.Itoa(n), nil
		},
	}
}

// or returns o with one more value, a word.
func (o option) or(word string) option {
	other := o.canonical
	o.Values += ", or " + word
	o.canonical = func(text string) (string, error) {
		if strings.EqualFold(text, word) {
			return word, nil
		}
		value, err := other(text)
		if err != nil {
			return "", fmt.Errorf("%w, or %s", err, word)
		}
		return value, nil
	}
	return o
}

// autoOption is an integerOption that also takes "auto".
func autoOption(name string, standard, lo, hi int) option {
	o := integerOption(name, standard, lo, hi).or(auto)
	for n := lo; n <= hi; n++ {
		o.choices = append(o.choices, strconv.Itoa(n))
	}
	return o
}

// wordOption takes one of the given words. The first is its default.
func wordOption(name string, words ...string) option {
	allowed := strings.Join(words, " or ")
	return option{
		OptionInfo: OptionInfo{name, words[0], allowed},
		canonical: func(text string) (string, error) {
			if word := strings.ToLower(text); slices.Contains(words, word) {
				return word, nil
			}
			return "", errors.New("give " + allowed)
		},
	}
}
