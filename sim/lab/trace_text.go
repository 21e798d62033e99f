package lab

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

// textTranscript writes a table for people. A row has the running costs and a
// step of the protocol; the operations of a step stand indented above it.
type textTranscript struct {
	out        *bufio.Writer
	operations bool
	pairs      int
	width      int // of a column of costs

	// A run of one gate, held back to share a row.
	run     tableau.Gate
	targets []int32
}

const (
	textColumns = 88 // of the text after the costs
	indent      = "    "
)

// row writes text after the costs, if there are any, and wraps it.
func (t *textTranscript) row(costs *Costs, margin, text string) {
	cells := []any{"", "", ""}
	if costs != nil {
		cells = []any{costs.Rounds, costs.AEM, costs.BPM}
	}
	for paragraph := range strings.SplitSeq(text, "\n") {
		for i, line := range wrap(paragraph, textColumns-len(margin)) {
			if i > 0 {
				line = "  " + line
			}
			t.cells(cells, margin+line)
			cells = []any{"", "", ""}
		}
	}
}

func (t *textTranscript) cells(cells []any, text string) {
	fmt.Fprintf(t.out, "%6v %*v %*v  %s\n", cells[0], t.width, cells[1], t.width, cells[2], text)
}

// wrap breaks a list between its items, and other text between its words.
func wrap(text string, columns int) []string {
	separator := " "
	if strings.Contains(text, ", ") {
		separator = ", "
	}
	var lines []string
	start, end, used := 0, 0, 0
	for word := range strings.SplitAfterSeq(text, separator) {
		length := utf8.RuneCountInString(word)
		if used > 0 && used+length > columns {
			lines = append(lines, strings.TrimRight(text[start:end], " "))
			start, used = end, 0
		}
		end, used = end+len(word), used+length
	}
	return append(lines, text[start:])
}

func (t *textTranscript) load(title string, n int, x, z []int32) {
	if title != "" {
		fmt.Fprintf(t.out, "%s\nAEM: appended ebit measurement. BPM: bilateral Pauli measurement. PB: partial breeding.\n\n", title)
	}
	t.pairs, t.width = n, max(4, len(strconv.Itoa(n))+1)
	t.cells([]any{"rounds", "AEM", "BPM"}, "step")
	t.row(&Costs{}, "", fmt.Sprintf("pairs: %d; hidden from the protocol, X errors: %d, Z errors: %d", n, len(x), len(z)))
	if t.operations && len(x)+len(z) > 0 {
		t.row(nil, indent, "errors: "+paulisOn(x, z))
	}
}

func (t *textTranscript) gate(g tableau.Gate, pairs ...int32) {
	if !t.operations || len(pairs) == 0 {
		return
	}
	if g != t.run {
		t.flush()
	}
	t.run, t.targets = g, append(t.targets, pairs...)
}

func (t *textTranscript) flush() {
	if len(t.targets) == 0 {
		return
	}
	text := "on " + pairList(t.targets)
	if t.run == tableau.CX {
		var arrows []string
		for two := range slices.Chunk(t.targets, 2) {
			arrows = append(arrows, fmt.Sprintf("%d→%d", two[0], two[1]))
		}
		text = strings.Join(arrows, " ")
	}
	t.row(nil, indent, t.run.String()+" "+text)
	t.targets = t.targets[:0]
}

// operation writes a row if operations are shown. Only then does it need text.
func (t *textTranscript) operation(costs *Costs, text func() string) {
	if t.operations {
		t.flush()
		t.row(costs, indent, text())
	}
}

func (t *textTranscript) correct(x, z []int32) {
	t.operation(nil, func() string { return "Bob applies " + paulisOn(x, z) })
}

func (t *textTranscript) fault(x, z []int32) {
	t.operation(nil, func() string { return "hidden faults: " + paulisOn(x, z) })
}

func (t *textTranscript) checked(q request, outcomes bitvec.Vector, costs Costs) {
	for _, f := range q.faults {
		t.operation(nil, func() string {
			if f.gate == atReadout {
				return fmt.Sprintf("hidden fault in the next AEM: check %d is misread", f.check)
			}
			return fmt.Sprintf("hidden fault in the next AEM: after gate %d of check %d, %v on its pair and %v on the ebit", f.gate, f.check, f.pair, f.ebit)
		})
	}
	t.operation(&costs, func() string {
		var equations []string
		for i, c := range q.checks {
			var terms []string
			for _, pair := range c.X {
				terms = append(terms, fmt.Sprint("x", pair))
			}
			for _, pair := range c.Z {
				terms = append(terms, fmt.Sprint("z", pair))
			}
			if len(terms) == 0 {
				terms = []string{"0"}
			}
			outcome := "=0"
			if outcomes.Bit(i) {
				outcome = "=1"
			}
			equations = append(equations, strings.Join(terms, "+")+outcome)
		}
		return q.by.name() + " " + strings.Join(equations, ", ")
	})
	if !q.backActions.IsZero() {
		t.operation(nil, func() string {
			var checks []int32
			for i := range q.backActions.Indices() {
				checks = append(checks, int32(i))
			}
			return "hidden: the errors gain the operators of the checks " + pairList(checks)
		})
	}
}

func (t *textTranscript) discard(pairs []int32) {
	t.operation(nil, func() string { return "discard " + pairList(pairs) })
}

func (t *textTranscript) step(text string, costs Costs) {
	t.flush()
	t.row(&costs, "", text)
}

func (t *textTranscript) deliver(pairs []int32, v Verdict) {
	if len(pairs) > 0 {
		t.operation(nil, func() string { return "deliver " + pairList(pairs) })
	}
	judgement := ""
	switch {
	case v.Failed():
		judgement = fmt.Sprintf(", not all perfect: %d Φ+, %d Ψ+, %d Φ−, %d Ψ−", v.Output[bell.I], v.Output[bell.X], v.Output[bell.Z], v.Output[bell.Y])
	case v.Delivered > 0:
		judgement = ", all Φ+"
	}
	t.step(fmt.Sprintf("pairs delivered: %d%s", v.Delivered, judgement), v.Costs)
	if t.pairs > 0 {
		t.row(nil, "", fmt.Sprintf("yield (%d − %d)/%d = %.4f", v.Delivered, v.AEM, t.pairs, float64(v.Delivered-v.AEM)/float64(t.pairs)))
	}
}

func paulisOn(x, z []int32) string {
	var parts []string
	if len(x) > 0 {
		parts = append(parts, "X on "+pairList(x))
	}
	if len(z) > 0 {
		parts = append(parts, "Z on "+pairList(z))
	}
	return strings.Join(parts, "; ")
}

// pairList sorts the numbers, and shortens runs of three or more: "0–7 9 10".
func pairList(pairs []int32) string {
	var words []string
	for rest := slices.Sorted(slices.Values(pairs)); len(rest) > 0; {
		run := 1
		for run < len(rest) && rest[run] == rest[run-1]+1 {
			run++
		}
		if run < 3 {
			words, rest = append(words, fmt.Sprint(rest[0])), rest[1:]
		} else {
			words, rest = append(words, fmt.Sprintf("%d–%d", rest[0], rest[run-1])), rest[run:]
		}
	}
	return strings.Join(words, " ")
}
