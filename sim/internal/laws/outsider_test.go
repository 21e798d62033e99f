package laws

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/lab"
)

// An event is a line of a trace, or a request of ebit control.
type event struct {
	Op, Text, Outcomes, Applied string
	SameRound                   bool `json:"same_round"`
	Pairs                       json.RawMessage
	Gates                       []gate
	Checks                      []paulis
	Faults                      []struct{}
	Keep                        []int
	paulis
}

// paulis are the pairs whose X errors are meant, and those whose Z errors are.
type paulis struct{ X, Z []int }

func (p paulis) pairs() []int {
	all := slices.Concat(p.X, p.Z)
	slices.Sort(all)
	return slices.Compact(all)
}

type gate struct {
	name  string
	pairs []int
}

// UnmarshalJSON reads a list such as ["CX",0,1].
func (g *gate) UnmarshalJSON(text []byte) error {
	name, pairs, _ := strings.Cut(string(text[2:len(text)-1]), `",`)
	g.name = name
	for field := range strings.SplitSeq(pairs, ",") {
		pair, err := strconv.Atoi(field)
		if err != nil {
			return err
		}
		g.pairs = append(g.pairs, pair)
	}
	return nil
}

// trace returns the events of the first trial.
func trace(ctx context.Context, s *sim.Simulation) (events []event, _ lab.Verdict, _ error) {
	var text bytes.Buffer
	verdict, err := s.Trace(ctx, &text, sim.TraceOptions{Format: lab.JSONLines})
	for line := range bytes.Lines(text.Bytes()) {
		var e event
		err = cmp.Or(err, json.Unmarshal(line, &e))
		events = append(events, e)
	}
	return events, verdict, err
}

// An outsider holds pairs as another program would, by the description in docs/reference/one-trial.md.
type outsider struct {
	errors   []bell.Label
	measured []bool
	replies  bytes.Buffer
	verdict  lab.Verdict
	err      error
	// applied says, for each "measure" to come, whether it adds its operator to the errors.
	applied string
}

// newOutsider takes its errors from a trace, and what chance made of each "measure".
func newOutsider(events []event) *outsider {
	start := events[0]
	n, err := strconv.Atoi(string(start.Pairs))
	o := &outsider{errors: make([]bell.Label, n), measured: make([]bool, n), err: err}
	o.apply(start.paulis)
	for _, e := range events {
		o.applied += e.Applied
	}
	return o
}

// Write answers a request.
func (o *outsider) Write(line []byte) (int, error) {
	var request event
	err := json.Unmarshal(line, &request)
	if outcomes := o.serve(request); outcomes != "" {
		fmt.Fprintf(&o.replies, "{\"outcomes\":%q}\n", outcomes)
	}
	return len(line), err
}

func (o *outsider) serve(e event) (outcomes string) {
	switch e.Op {
	case "gates":
		for _, g := range e.Gates {
			o.gate(g)
		}
	case "aem", "bpm", "measure":
		return o.check(e)
	case "correct", "fault":
		o.apply(e.paulis)
	case "done":
		o.apply(e.paulis)
		for _, pair := range e.Keep {
			o.verdict.Output[*o.use(pair)]++
			o.verdict.Delivered++
			o.measured[pair] = true // so that it is not delivered twice
		}
	case "step", "discard":
	default:
		o.err = fmt.Errorf("the outsider does not know the op %q", e.Op)
	}
	return ""
}

func (o *outsider) use(pair int) *bell.Label {
	if o.measured[pair] {
		o.err = fmt.Errorf("pair %d is used after its end", pair)
	}
	return &o.errors[pair]
}

func (o *outsider) apply(p paulis) {
	for _, pair := range p.X {
		o.errors[pair] ^= bell.X
	}
	for _, pair := range p.Z {
		o.errors[pair] ^= bell.Z
	}
}

func (o *outsider) gate(g gate) {
	switch a, b := o.use(g.pairs[0]), o.use(g.pairs[len(g.pairs)-1]); g.name {
	case "H":
		*a = *a&bell.X<<1 | *a>>1
	case "S":
		*a ^= *a & bell.X << 1
	case "CX":
		*a, *b = *a^*b&bell.Z, *b^*a&bell.X
		o.verdict.Gates++
	default:
		o.err = fmt.Errorf("the outsider does not know the gate %s", g.name)
	}
}

func (o *outsider) check(e event) string {
	outcomes := make([]byte, len(e.Checks))
	for i, c := range e.Checks {
		outcomes[i] = '0'
		for _, pair := range c.X {
			outcomes[i] ^= byte(*o.use(pair) & bell.X)
		}
		for _, pair := range c.Z {
			outcomes[i] ^= byte(*o.use(pair) >> 1)
		}
		switch e.Op {
		case "bpm":
			o.verdict.BPM++
			o.measured[c.X[0]] = true
			continue
		case "aem":
			o.verdict.AEM++
		default:
			if k := int(o.verdict.KeptBPM); k < len(o.applied) && o.applied[k] == '1' {
				o.apply(paulis{X: c.Z, Z: c.X})
			}
			o.verdict.KeptBPM++
		}
		o.verdict.Gates += int64(len(c.pairs()))
	}
	if !e.SameRound {
		o.verdict.Rounds++
	}
	return string(outcomes)
}
