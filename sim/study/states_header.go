package study

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim/study/internal/table"
)

// A column is one that matters in a states file. Nil is one that is absent.
type column struct {
	index   int
	title   string
	percent bool // the title says so
}

func (c *column) text(fields []string) string {
	if c == nil || c.index >= len(fields) {
		return ""
	}
	return fields[c.index]
}

func (c *column) number(fields []string) (table.Number, error) {
	n, ok := table.ParseNumber(c.text(fields))
	switch {
	case c.text(fields) == "":
		return n, fmt.Errorf("the column %s is empty: give a number, or delete the row", c.title)
	case !ok || n.Value() < 0:
		return n, fmt.Errorf("the column %s has %.40q: give a number from 0 to 1, such as 0.85, 0,85 or 85%%", c.title, c.text(fields))
	case c.percent:
		n = n.AsPercent()
	}
	return n, nil
}

type stateColumns struct {
	name, fidelity *column
	weights        [4]*column // by label
	twice          error
}

// percentUnit matches the end of a title such as "fidelity (%)".
var percentUnit = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[\s_/(\[]*(in\s+)?(%|percent|pct)[)\]]?$`)
})

func findStateColumns(header []string) stateColumns {
	var c stateColumns
	var short *column
	for i, title := range header {
		typed := strings.ToLower(norm.NFKC.String(strings.TrimLeft(title, "# ")))
		name := percentUnit().ReplaceAllString(typed, "")
		var slot **column
		switch label, err := bell.ParseLabel(strings.Trim(strings.ReplaceAll(name, "_", ""), "|>⟩〉")); {
		case err == nil:
			slot = &c.weights[label]
		case name == "fidelity":
			slot = &c.fidelity
		case name == "f":
			slot = &short
		case name == "name":
			slot = &c.name
		default:
			continue
		}
		if *slot != nil {
			c.twice = fmt.Errorf("the columns %s and %s mean the same: rename or delete one", (*slot).title, title)
		}
		*slot = &column{i, title, name != typed}
	}
	if c.fidelity == nil && c.weights[bell.I] == nil {
		c.fidelity = short
	}
	if w := c.weights; w[bell.I] == nil && w[bell.X] != nil && w[bell.Y] != nil && w[bell.Z] != nil {
		c.weights[bell.I] = c.fidelity
	}
	return c
}

// score counts the columns of numbers.
func (c stateColumns) score() int {
	n := 0
	for _, w := range append(c.weights[:], c.fidelity) {
		if w != nil {
			n++
		}
	}
	return n
}

func (c stateColumns) check() error {
	if c.fidelity != nil && c.score() > 1 && c.score() < 5 {
		return fmt.Errorf("there is a fidelity, and only some weights (%s): give all four weights, or rename those columns", c.weightNames())
	}
	return c.twice
}

func (c stateColumns) weightNames() string {
	var titles []string
	for _, w := range c.weights {
		if w != nil {
			titles = append(titles, w.title)
		}
	}
	return strings.Join(titles, ", ")
}
