package picture

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/ebit/protocols/bell"
)

// An event is a line of the trace. docs/reference/one-trial.md gives its fields.
type event struct {
	Op, Text, Outcomes string
	Applied            string          // the BPMs that keep their pairs, and add their operator to the errors
	Pairs              json.RawMessage // a count at the start, and a list in a discard
	paulis
	Gates     [][]any
	Checks    []paulis
	Faults    []fault
	Keep      []int
	Delivered int
	Output    struct{ I int }
	costs
}

// paulis lists pairs by their X bit and by their Z bit.
type paulis struct{ X, Z []int }

// A fault is one within an AEM: the errors on a pair and on the ebit just after a
// gate. A check has a gate for each of its pairs, those under X first.
type fault struct {
	Check, Gate int
	Pair, Ebit  string
}

// A bit is the X or the Z error of one pair, as the sum that the gates have made it.
type bit struct {
	// reads has, for each pair as it came, the bits of its label that are in the sum.
	reads              []bell.Label
	corrected, faulted bool
}

func (b *bit) add(other bit) {
	for i, l := range other.reads {
		b.reads[i] ^= l
	}
	b.corrected, b.faulted = b.corrected != other.corrected, b.faulted != other.faulted
}

// on returns the sum of the bits that it reads of the given errors.
func (b *bit) on(came []bell.Label) (odd bool) {
	for i, l := range b.reads {
		odd = odd != (l&came[i] == bell.X || l&came[i] == bell.Z)
	}
	return odd
}

// A replay follows a trace. Its frames have the pairs in the order of their numbers.
type replay struct {
	came []bell.Label
	x, z []bit
	gone []byte // m or -, or 0 for a live pair
	// blocks are the sets of pairs that gates have joined, each control's before its target's.
	blocks [][]int
	gates  int // two-qubit gates since the last round
	frames []Frame
	costs  costs
}

func (r *replay) take(e *event) (err error) {
	if (e.Op == "start") != (r.frames == nil) {
		return errors.New("a trace has one start, on its first line")
	}
	switch e.Op {
	case "start":
		return r.start(e)
	case "gates":
		for _, gate := range e.Gates {
			if err := r.gate(gate); err != nil {
				return err
			}
		}
	case "aem", "bpm", "measure":
		r.round(e)
	case "correct", "fault":
		r.flip(e)
	case "discard":
		var pairs []int
		err = json.Unmarshal(e.Pairs, &pairs)
		for _, pair := range pairs {
			r.gone[pair] = '-'
		}
		r.frame(e, "Alice and Bob discard "+count(len(pairs), "pair")+".", nil)
	case "step":
		r.costs = e.costs
		r.frame(e, e.Text, nil)
	case "done":
		r.finish(e)
	}
	return err
}

func (r *replay) start(e *event) error {
	var n int
	if err := json.Unmarshal(e.Pairs, &n); err != nil || n < 1 || n > MaxPairs {
		return fmt.Errorf("it has %s pairs, and there is room for 1 to %d", e.Pairs, MaxPairs)
	}
	r.came, r.gone = make([]bell.Label, n), make([]byte, n)
	for pair := range n {
		x, z := bit{reads: make([]bell.Label, n)}, bit{reads: make([]bell.Label, n)}
		x.reads[pair], z.reads[pair] = bell.X, bell.Z
		r.x, r.z, r.blocks = append(r.x, x), append(r.z, z), append(r.blocks, []int{pair})
	}
	for _, pair := range e.X {
		r.came[pair] ^= bell.X
	}
	for _, pair := range e.Z {
		r.came[pair] ^= bell.Z
	}
	r.frame(e, fmt.Sprintf("Alice and Bob share %s. They know the chance of each error, but not which pairs have one.", count(n, "pair")), nil)
	return nil
}

// gate applies a bilateral gate to the labels.
func (r *replay) gate(gate []any) error {
	pair := func(i int) int { number, _ := gate[i].(float64); return int(number) }
	switch a := pair(1); gate[0] {
	case "H":
		r.x[a], r.z[a] = r.z[a], r.x[a]
	case "S":
		r.z[a].add(r.x[a])
	case "CX":
		b := pair(2)
		r.x[b].add(r.x[a])
		r.z[a].add(r.z[b])
		r.join(a, b)
		r.gates++
	default:
		return fmt.Errorf("it has the gate %v", gate[0])
	}
	return nil
}

func (r *replay) join(control, target int) {
	blockOf := func(pair int) int {
		return slices.IndexFunc(r.blocks, func(block []int) bool { return slices.Contains(block, pair) })
	}
	if c, t := blockOf(control), blockOf(target); c != t {
		r.blocks[c], r.blocks[t] = slices.Concat(r.blocks[c], r.blocks[t]), nil
	}
}

func (r *replay) round(e *event) {
	checks := make([]Check, len(e.Checks))
	for i, asked := range e.Checks {
		sum := bit{reads: make([]bell.Label, len(r.came))}
		for _, pair := range asked.X {
			sum.add(r.x[pair])
		}
		for _, pair := range asked.Z {
			sum.add(r.z[pair])
		}
		operator := make([]byte, len(sum.reads))
		for pair, l := range sum.reads {
			operator[pair] = "IZXY"[l] // Z reads an X error
		}
		odd := e.Outcomes[i] == '1'
		// A misreading is in no event of its own, so the faults are what is left over.
		checks[i] = Check{Operator: string(operator), Odd: odd, Corrected: sum.corrected, Faulty: odd != sum.on(r.came) != sum.corrected}
		for _, pair := range slices.Concat(asked.X, asked.Z) {
			if e.Op == "bpm" {
				r.gone[pair] = 'm'
			}
		}
		for _, f := range e.Faults {
			if f.Check == i && f.Pair != "" { // and not a misreading
				r.suffer(f, asked)
			}
		}
		if i < len(e.Applied) && e.Applied[i] == '1' {
			r.flip(&event{Op: "fault", paulis: paulis{X: asked.Z, Z: asked.X}})
		}
	}
	kind := map[string][2]string{
		"aem":     {"AEM", "Each appended ebit measurement costs a borrowed ebit."},
		"bpm":     {"BPM", "Each bilateral Pauli measurement costs the pair that is measured."},
		"measure": {"a BPM that keeps its pairs", "Each adds its operator to the errors, with the chance ½."},
	}[e.Op]
	text := fmt.Sprintf("Round %d: %s by %s, %d odd. %s", e.Rounds, count(len(checks), "check"), kind[0], strings.Count(e.Outcomes, "1"), kind[1])
	if r.gates > 0 {
		text += fmt.Sprintf(" Before it, each side applied %s.", count(r.gates, "CNOT"))
	}
	r.gates, r.costs = 0, e.costs
	r.frame(e, text, checks)
}

// suffer adds the errors that a fault leaves on the pairs of its check.
func (r *replay) suffer(f fault, asked paulis) {
	hit := func(pair int, x, z bool) {
		r.x[pair].faulted, r.z[pair].faulted = r.x[pair].faulted != x, r.z[pair].faulted != z
	}
	pairs := slices.Concat(asked.X, slices.DeleteFunc(slices.Clone(asked.Z), func(pair int) bool { return slices.Contains(asked.X, pair) }))
	hit(pairs[f.Gate], strings.ContainsAny(f.Pair, "XY"), strings.ContainsAny(f.Pair, "ZY"))
	if strings.ContainsAny(f.Ebit, "ZY") {
		// The ebit's Z error acts back through the gates that are still to come.
		for _, pair := range pairs[f.Gate+1:] {
			hit(pair, slices.Contains(asked.Z, pair), slices.Contains(asked.X, pair))
		}
	}
}

func (r *replay) flip(e *event) {
	var said []string
	for i, pairs := range [][]int{e.X, e.Z} {
		for _, pair := range pairs {
			b := &[][]bit{r.x, r.z}[i][pair]
			b.corrected, b.faulted = b.corrected != (e.Op == "correct"), b.faulted != (e.Op == "fault")
		}
		if len(pairs) > 0 {
			said = append(said, "XZ"[i:i+1]+" to "+count(len(pairs), "pair"))
		}
	}
	if e.Op == "correct" && said != nil {
		r.frame(e, "Bob corrects what the checks have shown: he applies "+strings.Join(said, " and ")+".", nil)
	}
}

func (r *replay) finish(e *event) {
	for pair, gone := range r.gone {
		if gone == 0 && !slices.Contains(e.Keep, pair) {
			r.gone[pair] = '-'
		}
	}
	verdict := ", all Φ+"
	if bad := e.Delivered - e.Output.I; bad > 0 {
		verdict = fmt.Sprintf(", %d of them NOT Φ+", bad)
	} else if e.Delivered == 0 {
		verdict = ""
	}
	n, net := len(r.came), e.Delivered-e.AEM
	text := fmt.Sprintf("Delivered: %s%s. The yield is (%d − %d)/%d = %.3g.", count(e.Delivered, "pair"), verdict, e.Delivered, e.AEM, n, float64(net)/float64(n))
	if net < 0 {
		text = strings.Replace(text, "-", "−", 1) + " It borrowed more than it made, as trials on so few pairs often do."
	}
	r.costs = e.costs
	r.frame(e, text, nil)
}

func (r *replay) frame(e *event, text string, checks []Check) {
	pairs := slices.Clone(r.gone)
	now := func(b bit, l bell.Label) bell.Label {
		if b.on(r.came) != b.corrected != b.faulted {
			return l
		}
		return bell.I
	}
	for pair, gone := range pairs {
		if gone == 0 {
			pairs[pair] = (now(r.x[pair], bell.X) | now(r.z[pair], bell.Z)).String()[0]
		}
	}
	r.frames = append(r.frames, Frame{Kind: e.Op, Text: text, Checks: checks, Pairs: string(pairs), costs: r.costs})
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
