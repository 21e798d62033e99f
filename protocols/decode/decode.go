// Package decode learns a string of error bits from parity checks, which is
// the paper's partial breeding (Sec. III) at finite n.
//
// The paper's random checks need an exponential decoder. Here each check
// depends on the outcomes before it, and is chosen so that its own outcome is
// nearly uniform: a check whose outcome is 1 with chance q wastes 1 − h(q) of
// its ebit. Learn sorts the bits by prior, halves long strings into shorter
// ones, and runs Cascade on those: on masks if they are of a few words.
// It stops while a few bits may still be
// wrong. Confirm alone answers for the failure budget, and its bound holds
// whatever Learn did. docs/methods/decoder.md has the method and its measured costs.
//
// Decisions use only +, −, ×, ÷ and √ of floats, with products rounded before
// they are added, so that a seed gives the same checks on every CPU.
package decode

import (
	"math"
	"syscall"

	"example.com/ebit/protocols/internal/breed/fewrounds"
	"example.com/ebit/protocols/internal/budget"
	"example.com/ebit/protocols/internal/cost"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// New returns a decoder. It reuses its memory from call to call, so it is not
// safe for concurrent use, but no result depends on an earlier trial. Under a cap on
// rounds that its own method cannot keep to, it works as that of [NewLDPC].
func New() stage.Decoder { return newDecoder(false) }

// NewLDPC returns a decoder that takes a few rounds for each string, with or without
// a cap. It wastes more checks than that of [New], and is as unsafe for concurrent use.
func NewLDPC() stage.Decoder { return newDecoder(true) }

func newDecoder(always bool) *decoder {
	off, _ := syscall.Getenv("EBIT_NO_SHORT_DECODER") // package os would log each call under go test
	return &decoder{always: always, limits: limits{short: off == ""}}
}

// A decoder learns by halving and Cascade, unless a cap leaves too few rounds for that.
// Then it uses LDPC codes.
type decoder struct {
	channel
	classes classes
	limits  limits
	levels  []*level
	cascade cascade
	short   short
	closing budget.Closing
	half    bitvec.Vector // the mask of the search for errors

	few    fewrounds.Decoder
	always bool // use LDPC codes
	forks  []*decoder
}

// interact is Learn by halving and Cascade.
func (d *decoder) interact(t *stage.Trial, r stage.Register, prior stage.Prior) (bitvec.Vector, error) {
	d.begin(t)
	n := t.Lab.Len(r)
	if err := d.classes.assign(prior, n); err != nil || n == 0 {
		return bitvec.Vector{}, err
	}
	d.setLimits(n)
	d.classes.flip(t.Lab, r, nil)
	x, done := d.learnUnsorted(r, n)
	if !done {
		d.classes.sort(t.Lab, r, n)
		x = d.learn(0, r, d.classes.runs, d.limits.penalty)
	}
	x = d.classes.unsort(t.Lab, r, x)
	d.classes.flip(t.Lab, r, &x)
	if d.err != nil {
		return bitvec.Vector{}, d.err
	}
	return x, nil
}

// learnUnsorted learns a string of several classes where its pairs stand, if [short] takes it.
// To sort them in the lab would take longer than the rest.
func (d *decoder) learnUnsorted(r stage.Register, n int) (x bitvec.Vector, done bool) {
	runs := d.classes.runs
	if !d.limits.short || len(runs) < 2 || n > 64*mostShortWords {
		return x, false
	}
	fair := d.limits.fairRuns(runs, n)
	doubtful, ignored := triage(runs[fair:], d.limits.penalty)
	if !d.planShort(doubtful, length(doubtful)) {
		return x, false
	}
	budget.Doubt(d.trial, ignored)
	return d.learnShort(r, d.classes.order(n), length(runs[:fair]), d.limits.penalty), true
}

// Overhead implements [stage.Decoder], for a string whose rounds have no cap. Halving and Cascade
// take 0.35 × information^(5/8), a fit to the measured waste, which includes what wrong bits cost in Confirm.
func (d *decoder) Overhead(information float64) float64 {
	if d.always {
		return cost.Overhead(information)
	}
	root := math.Sqrt(max(information, 0))
	return float64(0.35 * root * math.Sqrt(math.Sqrt(root)))
}
