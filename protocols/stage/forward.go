package stage

import (
	"context"
	"errors"
	"fmt"

	"example.com/ebit/tableau/bitvec"
)

// A Forwarder is a [Lab] that passes every call on to another, and has no method that
// leads back to that one. Embed it to change some calls: unlike an embedded Lab, it
// keeps AEMs in their shared rounds, and passes on what the built-in stages tell a noisy lab.
type Forwarder struct {
	forwarded
	options ForwardOptions
	batches bool    // the other lab is a Batcher
	machine machine // nil unless the other lab adds noise
	clock   clock   // nil unless the other lab is on a link
	rounds  int
}

type forwarded = Lab

// ForwardOptions configure a [Forwarder]. The zero value only forwards.
type ForwardOptions struct {
	// Self is the lab that embeds the Forwarder. One that changes AEM must change AEMs too.
	Self Lab
	// Context, if set, ends the trial at its next round of messages when it is done.
	Context context.Context
	// MaxRounds, if set, is a cap on the rounds of messages. One more is an [ErrAborted].
	MaxRounds int
	// NoPool makes it an error to ask for an AEM, which borrows an ebit.
	NoPool bool
	// Sealed leaves only the calls of a [Lab] and a [Batcher] with any effect on the noise.
	Sealed bool
}

// A machine is a lab that adds noise. The methods of [Forwarder] describe its calls.
type machine interface {
	NextStage(r Register, perfect bool)
	Park(r Register)
	Swap(a, b Register)
	Alongside(inputs []Register, job func(i int) error) (ran bool, err error)
}

// A clock is a lab whose pairs take time to make.
type clock interface {
	Await(held, fresh Register)
	Gather()
}

// Forward returns a Forwarder to a lab.
func Forward(to Lab, o ForwardOptions) Forwarder {
	f := Forwarder{forwarded: to, options: o}
	b, ok := to.(Batcher)
	f.batches = ok && b.Is(to)
	if !o.Sealed {
		f.machine, _ = to.(machine)
		f.clock, _ = to.(clock)
	}
	return f
}

func (f *Forwarder) self() Lab {
	if f.options.Self != nil {
		return f.options.Self
	}
	return f
}

var (
	errOutOfRounds = fmt.Errorf("the cap on rounds is reached: %w", ErrAborted)
	errNoPool      = errors.New("a stage asks for an AEM, and there is no pool: only one whose Predict promises pure pairs can make its own ebits")
)

// admit books the rounds of a call, unless the trial must end.
func (f *Forwarder) admit(rounds int) error {
	if ctx := f.options.Context; ctx != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	if f.options.MaxRounds > 0 && rounds > f.RoundsLeft() {
		return errOutOfRounds
	}
	f.rounds += rounds
	return nil
}

// RoundsLeft is [Trial.RoundsLeft] for a Forwarder that has a cap.
func (f *Forwarder) RoundsLeft() int { return f.options.MaxRounds - f.rounds }

// AEM implements [Lab].
func (f *Forwarder) AEM(r Register, checks Checks) (bitvec.Vector, error) {
	rounds := checks.rounds()
	if f.options.NoPool && rounds > 0 {
		return bitvec.Vector{}, errNoPool
	}
	if err := f.admit(rounds); err != nil {
		return bitvec.Vector{}, err
	}
	return f.forwarded.AEM(r, checks)
}

// AEMs implements [Batcher].
func (f *Forwarder) AEMs(queries []Query) ([]bitvec.Vector, error) {
	rounds := 0
	for i := range queries {
		if f.options.NoPool && !queries[i].Keep && queries[i].Checks.rounds() > 0 {
			return nil, errNoPool
		}
		rounds += queries[i].Checks.rounds()
	}
	if f.batches {
		rounds = min(rounds, 1)
	}
	if err := f.admit(rounds); err != nil {
		return nil, err
	}
	return AEMs(f.forwarded, queries)
}

// Is implements [Batcher].
func (f *Forwarder) Is(lab Lab) bool { return lab == f.self() }

// Measures implements [Measurer].
func (f *Forwarder) Measures() bool { return Measures(f.forwarded) }

// BPM implements [Lab].
func (f *Forwarder) BPM(r Register) (bitvec.Vector, error) {
	if err := f.admit(min(f.Len(r), 1)); err != nil {
		return bitvec.Vector{}, err
	}
	return f.forwarded.BPM(r)
}

// NextStage is how a pipeline tells a noisy lab that a stage begins on the pairs of r,
// and whether that stage is spared the noise. It ends all parking.
func (f *Forwarder) NextStage(r Register, perfect bool) {
	if f.machine != nil {
		f.machine.NextStage(r, perfect)
	}
}

// Park tells a noisy lab that the pairs of r are yet to be made, or have been handed
// over, so that they do not wait. That lasts to the end of the stage, and holds for pairs
// that join r, but not for those that are cut or taken from it.
func (f *Forwarder) Park(r Register) {
	if f.machine != nil {
		f.machine.Park(r)
	}
}

// Alongside has a noisy lab run one job on each input, one after another, and count their rounds
// and their waiting as if all had run in the same rounds. A job must use no pair and no outcome of
// another's. Where the lab cannot do that, as under a cap on rounds, it runs none and says so.
func (f *Forwarder) Alongside(inputs []Register, job func(i int) error) (ran bool, err error) {
	if f.machine == nil || f.options.Self != nil || f.options.MaxRounds > 0 {
		return false, nil
	}
	return f.machine.Alongside(inputs, job)
}

// Await tells a lab on a link that each attempt now loads its pair of fresh, while all that
// it holds waits. The register held is one of those. Without this call, the lab takes a pair to
// be loaded when a CNOT first needs it.
func (f *Forwarder) Await(held, fresh Register) {
	if f.clock != nil {
		f.clock.Await(held, fresh)
	}
}

// Gather tells a lab on a link that every pair is needed now, so that each waits for all that
// come after it. An AEM or a Couple does the same.
func (f *Forwarder) Gather() {
	if f.clock != nil {
		f.clock.Gather()
	}
}

// Swap exchanges the pairs of a and b by three CNOTs, to which a noisy lab adds the
// faults of one gate. Without one, the CNOTs go through the lab that embeds f.
func (f *Forwarder) Swap(a, b Register) {
	if f.noisy() || f.machine != nil && f.options.Self == nil {
		f.machine.Swap(a, b)
		return
	}
	lab := f.self()
	lab.CX(a, b)
	lab.CX(b, a)
	lab.CX(a, b)
}

// noisy reports whether f leads to a lab that adds noise, and not only to other Forwarders.
func (f *Forwarder) noisy() bool {
	next, forwards := f.machine.(interface{ noisy() bool })
	return f.machine != nil && (!forwards || next.noisy())
}
