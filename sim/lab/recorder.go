package lab

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

// A Format is a way to write down a trial. docs/reference/one-trial.md describes each.
type Format int

// The formats of a [Recorder].
const (
	Steps      Format = iota // text: the protocol's steps, with running costs
	Operations               // the same, and every gate, check and correction
	JSONLines                // one JSON object for each event
	Stim                     // a Stim circuit on Alice's and Bob's qubits
)

// RecorderOptions configure a [Recorder].
type RecorderOptions struct {
	Format Format
	// Title, if not empty, heads each trial.
	Title string
}

// A transcript writes the events of a trial in one format. Costs are the
// totals after the event.
type transcript interface {
	// load begins a trial of n pairs, with X errors on the pairs x and Z errors on z.
	load(title string, n int, x, z []int32)
	gate(g tableau.Gate, pairs ...int32)
	correct(x, z []int32)
	fault(x, z []int32)
	checked(q request, outcomes bitvec.Vector, costs Costs)
	discard(pairs []int32)
	step(text string, costs Costs)
	deliver(pairs []int32, verdict Verdict)
	// flush writes whatever the transcript holds back.
	flush()
}

// A Recorder is a [Lab] that passes every call to another one, and writes down
// what happens. It changes no outcome.
type Recorder struct {
	lab   Lab
	title string
	// The twin repeats each call, to learn the numbers of the pairs. Its device
	// is the tap, which writes instead of acting.
	twin  numbered
	tap   tap
	names map[protocols.Register]protocols.Register // the twin's, by the lab's
	out   *bufio.Writer
	hooks hooks
}

var _ Transparent = (*Recorder)(nil)

// NewRecorder returns a recorder of l that writes to w.
func NewRecorder(l Lab, w io.Writer, o RecorderOptions) (*Recorder, error) {
	rec := &Recorder{lab: l, title: o.Title, out: bufio.NewWriter(w)}
	rec.tap.costs = &rec.twin.costs
	switch o.Format {
	case Steps, Operations:
		rec.tap.transcript = &textTranscript{out: rec.out, operations: o.Format == Operations}
	case JSONLines:
		rec.tap.transcript = newJSONTranscript(rec.out)
	case Stim:
		rec.tap.transcript = &stimTranscript{circuit: stimWriter{out: rec.out}}
	default:
		return nil, fmt.Errorf("there is no trace format %d", o.Format)
	}
	rec.Seed(0, 0) // so that the two draw alike
	return rec, nil
}

// A tap is the device of a recorder's twin.
type tap struct {
	transcript
	outcomes bitvec.Vector // what the real lab has just answered
	told     int           // of those, how many have been written
	costs    *Costs
}

func (t *tap) measure(q request) (outcomes bitvec.Vector, _ error) {
	if !q.sameRound {
		t.told = 0
	}
	outcomes.AppendRange(t.outcomes, t.told, t.told+q.count)
	t.told += q.count
	t.checked(q, outcomes, *t.costs)
	return outcomes, nil
}

// Seed implements [Seeded].
func (rec *Recorder) Seed(high, low uint64) {
	if l, ok := rec.lab.(Seeded); ok {
		l.Seed(high, low)
		rec.twin.Seed(high, low)
	}
}

// Measures implements [stage.Measurer].
func (rec *Recorder) Measures() bool { return stage.Measures(rec.lab) }

// Step writes down a step that is done. It suits [protocols.Trial.Watch].
func (rec *Recorder) Step(step fmt.Stringer) { rec.tap.step(step.String(), rec.twin.costs) }

// Flush writes everything so far, and returns the writer's first error.
// Deliver flushes, so only a trial that ends early needs it.
func (rec *Recorder) Flush() error {
	rec.tap.flush()
	if err := rec.out.Flush(); err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return nil
}

// name returns the twin's name for a register of the lab.
func (rec *Recorder) name(r protocols.Register) protocols.Register {
	if twin, ok := rec.names[r]; ok {
		return twin
	}
	return noRegister
}

// link notes the two names of a new register, and returns the lab's.
func (rec *Recorder) link(r, twin protocols.Register) protocols.Register {
	if rec.names != nil {
		rec.names[r] = twin
	}
	return r
}

// Load implements [Lab].
func (rec *Recorder) Load(x, z bitvec.Vector) protocols.Register {
	rec.names = map[protocols.Register]protocols.Register{Nothing: Nothing}
	twin := rec.twin.start(&rec.tap, x.Len())
	if e, ok := rec.twin.correct(twin, x, z); ok {
		rec.tap.load(rec.title, e.n, under(nil, e.pairs, x), under(nil, e.pairs, z))
	}
	return rec.link(rec.lab.Load(x, z), twin)
}

// Len implements [protocols.Lab].
func (rec *Recorder) Len(r protocols.Register) int { return rec.lab.Len(r) }

// Cut implements [protocols.Lab].
func (rec *Recorder) Cut(r protocols.Register, at int) protocols.Register {
	return rec.link(rec.lab.Cut(r, at), rec.twin.Cut(rec.name(r), at))
}

// Join implements [protocols.Lab].
func (rec *Recorder) Join(r, tail protocols.Register) {
	rec.lab.Join(r, tail)
	rec.twin.Join(rec.name(r), rec.name(tail))
}

// Take implements [protocols.Lab].
func (rec *Recorder) Take(r protocols.Register, mask bitvec.Vector) protocols.Register {
	return rec.link(rec.lab.Take(r, mask), rec.twin.Take(rec.name(r), mask))
}

// Put implements [protocols.Lab].
func (rec *Recorder) Put(r protocols.Register, mask bitvec.Vector, from protocols.Register) {
	rec.lab.Put(r, mask, from)
	rec.twin.Put(rec.name(r), mask, rec.name(from))
}

// Rotate implements [protocols.Lab].
func (rec *Recorder) Rotate(r protocols.Register, by bell.Rotation) {
	rec.lab.Rotate(r, by)
	rec.twin.Rotate(rec.name(r), by)
}

// CX implements [protocols.Lab].
func (rec *Recorder) CX(control, target protocols.Register) {
	rec.lab.CX(control, target)
	rec.twin.CX(rec.name(control), rec.name(target))
}

// Couple implements [protocols.Lab].
func (rec *Recorder) Couple(r protocols.Register, checks protocols.Checks, onto protocols.Register) {
	rec.lab.Couple(r, checks, onto)
	rec.twin.Couple(rec.name(r), checks, rec.name(onto))
}

// Correct implements [protocols.Lab].
func (rec *Recorder) Correct(r protocols.Register, x, z bitvec.Vector) {
	rec.lab.Correct(r, x, z)
	rec.twin.Correct(rec.name(r), x, z)
}

// inject applies the Pauli gates that stand for faults of the hardware. To a lab
// they are corrections, but a recorder calls them what they are.
func inject(l protocols.Lab, r protocols.Register, x, z bitvec.Vector) {
	rec, recorded := l.(*Recorder)
	if !recorded {
		l.Correct(r, x, z)
		return
	}
	inject(rec.lab, r, x, z)
	if e, ok := rec.twin.correct(rec.name(r), x, z); ok && (!x.IsZero() || !z.IsZero()) {
		rec.tap.fault(under(nil, e.pairs, x), under(nil, e.pairs, z))
	}
}

// AEM implements [protocols.Lab].
func (rec *Recorder) AEM(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
	return first(rec.AEMs([]stage.Query{{Register: r, Checks: checks}}))
}

// AEMs implements [stage.Batcher].
func (rec *Recorder) AEMs(queries []stage.Query) ([]bitvec.Vector, error) {
	return rec.faultyAEMs(queries, nil)
}

func (rec *Recorder) faultyAEMs(queries []stage.Query, faults []gateFault) ([]bitvec.Vector, error) {
	outcomes, err := rec.hooks.aems(rec.lab, queries, faults)
	if err != nil {
		return nil, err
	}
	renamed := slices.Clone(queries)
	rec.tap.outcomes = bitvec.Vector{}
	for i, q := range queries {
		renamed[i].Register = rec.name(q.Register)
		rec.tap.outcomes.Append(outcomes[i])
	}
	return rec.twin.ask(renamed, faults)
}

// Is implements [stage.Batcher].
func (rec *Recorder) Is(other protocols.Lab) bool { return other == rec }

// BPM implements [protocols.Lab].
func (rec *Recorder) BPM(r protocols.Register) (_ bitvec.Vector, err error) {
	if rec.tap.outcomes, err = rec.lab.BPM(r); err != nil {
		return bitvec.Vector{}, err
	}
	return rec.twin.BPM(rec.name(r))
}

// Discard implements [protocols.Lab].
func (rec *Recorder) Discard(r protocols.Register) {
	rec.lab.Discard(r)
	if e, ok := rec.twin.close("Discard", rec.name(r), errDiscarded); ok && e.n > 0 {
		rec.tap.discard(e.pairs)
	}
}

// Deliver implements [Lab].
func (rec *Recorder) Deliver(r protocols.Register) (Verdict, error) {
	verdict, err := rec.lab.Deliver(r)
	if err != nil {
		return verdict, err
	}
	pairs, _, err := rec.twin.deliver(rec.name(r))
	if err != nil {
		return verdict, err
	}
	rec.tap.deliver(pairs, verdict)
	return verdict, rec.Flush()
}

// Peek implements [Transparent], if the recorded lab does.
func (rec *Recorder) Peek(r protocols.Register) (bitvec.Vector, error) {
	if l, ok := rec.lab.(Transparent); ok {
		return l.Peek(r)
	}
	return bitvec.Vector{}, errors.New("the recorded lab cannot show its errors")
}

// Charge implements [Transparent], if the recorded lab does.
func (rec *Recorder) Charge(ebits int64) {
	if l, ok := rec.lab.(Transparent); ok {
		l.Charge(ebits)
		rec.twin.costs.AEM += ebits
	}
}
