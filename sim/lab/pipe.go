package lab

import (
	"bufio"
	"context"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

// Pipe is the lab whose pairs another program holds. It speaks the control
// protocol of docs/reference/one-trial.md, for one trial. It knows no errors, so it counts
// the costs but cannot judge the pairs.
type Pipe struct {
	numbered
	remote remote
}

var _ protocols.Lab = (*Pipe)(nil)

// NewPipe returns a lab for the n pairs of a peer, and their register. Once ctx
// is done or a time limit passes, checks fail, though a call to the peer's
// reader or writer may stay blocked until the caller closes it.
func NewPipe(ctx context.Context, peer Peer, n int) (*Pipe, protocols.Register) {
	p := &Pipe{remote: remote{
		link: link{ctx: ctx, peer: peer, replies: bufio.NewReader(peer.Replies)},
		owed: make([]tableau.Pauli, n),
	}}
	p.remote.gates.send = p.remote.link.send
	return p, p.start(&p.remote, n)
}

// Is implements [stage.Batcher].
func (p *Pipe) Is(other protocols.Lab) bool { return other == p }

// Measures implements [stage.Measurer].
func (p *Pipe) Measures() bool { return p.remote.link.peer.Measures }

// Done tells the peer Bob's corrections, and that the pairs of r are delivered.
func (p *Pipe) Done(r protocols.Register) (Costs, error) {
	keep, verdict, err := p.deliver(r)
	if err != nil {
		return Costs{}, err
	}
	return verdict.Costs, p.remote.done(slices.Sorted(slices.Values(keep)))
}

// remote is the [device] at the far end of a link.
type remote struct {
	link  link
	gates gateBatch
	line  []byte
	// The peer hears of corrections only at the end. Until then each pair's
	// error differs from what the protocol believes by the Pauli that Bob owes
	// it, which later gates move and later outcomes must allow for.
	owed []tableau.Pauli
}

func (d *remote) gate(g tableau.Gate, pairs ...int32) {
	d.gates.gate(g, pairs...)
	for targets := range slices.Chunk(pairs, g.Arity()) {
		first, last := &d.owed[targets[0]], &d.owed[targets[len(targets)-1]]
		x, z := *first&tableau.X, *last&tableau.Z
		switch g {
		case tableau.H:
			*first = x<<1 | z>>1
		case tableau.S:
			*first ^= x << 1
		case tableau.CX:
			*first ^= z
			*last ^= x
		}
	}
}

func (d *remote) correct(x, z []int32) {
	for _, pair := range x {
		d.owed[pair] ^= tableau.X
	}
	for _, pair := range z {
		d.owed[pair] ^= tableau.Z
	}
}

func (d *remote) measure(q request) (bitvec.Vector, error) {
	d.gates.flush()
	d.line = append(appendChecks(d.line[:0], q), "}\n"...)
	d.link.send(d.line)
	outcomes, err := d.link.receive(q.by, q.count)
	if err != nil {
		return bitvec.Vector{}, err
	}
	for i, c := range q.checks {
		var shift tableau.Pauli
		for _, pair := range c.X {
			shift ^= d.owed[pair] & tableau.X
		}
		for _, pair := range c.Z {
			shift ^= d.owed[pair] >> 1
		}
		if shift != 0 {
			outcomes.Flip(i)
		}
	}
	return outcomes, nil
}

func (d *remote) done(keep []int32) error {
	owing := func(p tableau.Pauli) []int32 {
		return slices.DeleteFunc(slices.Clone(keep), func(pair int32) bool { return d.owed[pair]&p == 0 })
	}
	d.gates.flush()
	line := appendList([]byte(`{"op":"done"`), "keep", keep)
	line = appendList(line, "x", owing(tableau.X))
	line = appendList(line, "z", owing(tableau.Z))
	d.link.send(append(line, "}\n"...))
	return d.link.err
}
