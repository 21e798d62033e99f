package lab

import (
	"errors"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// Frame is the fast lab. A product of Bell states stays one under bilateral
// Clifford gates, so it keeps only each pair's Pauli frame: two error bits,
// packed in two planes for each register. The zero value is ready to Load.
type Frame struct {
	ledger[planes]
	// In a trial on few pairs, each register keeps its planes for the register of that
	// number in the next trial. Otherwise they go back to the pool.
	few   bool
	spare planePool
	arena bitvec.Arena // for the outcomes of a trial
	heard []bitvec.Vector
}

var _ Transparent = (*Frame)(nil)

// Load implements [Lab].
func (f *Frame) Load(x, z bitvec.Vector) protocols.Register {
	if few := x.Len() <= fewPairs; !few || !f.few {
		for i := range f.entries {
			if e := &f.entries[i]; e.gone == nil || errors.Is(e.gone, protocols.ErrDestroyed) {
				f.free(e)
			}
		}
		clear(f.entries[:cap(f.entries)])
		f.few = few
	}
	f.entries, f.err, f.costs = f.entries[:0], nil, Costs{}
	if !f.require(x.Len() == z.Len(), "Load", 0, "the X and Z errors have different lengths") {
		return noRegister
	}
	r, p := f.fresh(x.Len())
	p.x.CopyFrom(x)
	p.z.CopyFrom(z)
	f.arena.Rewind()
	return r
}

// fewPairs is the size of a trial up to which the pool would cost more than the gates.
const fewPairs = 2048

// fresh enters a new register of n pairs, and returns it with its planes, which are
// empty. It invalidates pointers to entries.
func (f *Frame) fresh(n int) (protocols.Register, *planes) {
	r := len(f.entries)
	if r == cap(f.entries) {
		f.entries = slices.Grow(f.entries, r+1)
	}
	f.entries = f.entries[:r+1]
	e := &f.entries[r]
	switch e.n, e.gone = n, nil; {
	case !f.few:
		e.pairs = f.spare.get(n)
	case e.pairs.room() == 0:
		e.pairs = planes{bitvec.New(fewPairs), bitvec.New(fewPairs)}
		e.pairs.empty()
	default:
		e.pairs.empty()
	}
	return protocols.Register(r), &e.pairs
}

// free gives back the planes of a register that is gone.
func (f *Frame) free(e *entry[planes]) {
	if !f.few {
		f.spare.put(e.pairs)
	}
}

// reserve moves the pairs of a register to planes with room for its length, if they have less.
func (f *Frame) reserve(e *entry[planes]) {
	if !f.few && e.pairs.room() < e.n {
		larger := f.spare.get(e.n)
		larger.x.Append(e.pairs.x)
		larger.z.Append(e.pairs.z)
		f.spare.put(e.pairs)
		e.pairs = larger
	}
}

// Cut implements [protocols.Lab].
func (f *Frame) Cut(r protocols.Register, at int) protocols.Register {
	_, moved, ok := f.cut(r, at)
	if !ok {
		return noRegister
	}
	made, tail := f.fresh(moved)
	p := &f.entries[r].pairs
	tail.x.AppendRange(p.x, at, at+moved)
	tail.z.AppendRange(p.z, at, at+moved)
	p.x.Resize(at)
	p.z.Resize(at)
	return made
}

// Join implements [protocols.Lab].
func (f *Frame) Join(r, tail protocols.Register) {
	if e, from, ok := f.join(r, tail); ok {
		f.reserve(e)
		e.pairs.x.Append(from.pairs.x)
		e.pairs.z.Append(from.pairs.z)
		f.free(from)
	}
}

// Take implements [protocols.Lab].
func (f *Frame) Take(r protocols.Register, mask bitvec.Vector) protocols.Register {
	_, moved, ok := f.take(r, mask)
	if !ok {
		return noRegister
	}
	made, taken := f.fresh(moved)
	p := &f.entries[r].pairs
	p.x.Split(mask, &taken.x)
	p.z.Split(mask, &taken.z)
	return made
}

// Put implements [protocols.Lab].
func (f *Frame) Put(r protocols.Register, mask bitvec.Vector, from protocols.Register) {
	if e, source, ok := f.put(r, mask, from); ok {
		f.reserve(e)
		e.pairs.x.Merge(mask, source.pairs.x)
		e.pairs.z.Merge(mask, source.pairs.z)
		f.free(source)
	}
}

// Rotate implements [protocols.Lab].
func (f *Frame) Rotate(r protocols.Register, by bell.Rotation) {
	e, ok := f.find("Rotate", r)
	if !ok {
		return
	}
	p := &e.pairs
	switch by {
	case bell.Identity:
	case bell.SwapXZ:
		p.x, p.z = p.z, p.x
	case bell.SwapXY:
		p.z.Xor(p.x)
	case bell.SwapYZ:
		p.x.Xor(p.z)
	case bell.CycleXYZ:
		p.z.Xor(p.x)
		p.x, p.z = p.z, p.x
	case bell.CycleXZY:
		p.x.Xor(p.z)
		p.x, p.z = p.z, p.x
	default:
		f.require(false, "Rotate", r, "there is no such rotation")
	}
}

// CX implements [protocols.Lab].
func (f *Frame) CX(control, target protocols.Register) {
	if c, t, ok := f.cx(control, target); ok {
		t.pairs.x.Xor(c.pairs.x)
		c.pairs.z.Xor(t.pairs.z)
	}
}

// Couple implements [protocols.Lab].
func (f *Frame) Couple(r protocols.Register, checks protocols.Checks, onto protocols.Register) {
	e, target, ok := f.couple(r, checks, onto)
	switch {
	case !ok:
	case target.pairs.z.IsZero():
		target.pairs.x.Xor(e.pairs.outcomes(&checks, &f.arena))
	default:
		e.pairs.coupleInTurn(checks, target.pairs)
	}
}

// Correct implements [protocols.Lab].
func (f *Frame) Correct(r protocols.Register, x, z bitvec.Vector) {
	if e, ok := f.correct(r, x, z); ok {
		e.pairs.flip(x, z)
	}
}

// AEM implements [protocols.Lab].
func (f *Frame) AEM(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
	e, ok := f.aem(r, &checks)
	if !ok {
		return bitvec.Vector{}, f.err
	}
	return e.pairs.outcomes(&checks, &f.arena), nil
}

// AEMs implements [stage.Batcher].
func (f *Frame) AEMs(queries []stage.Query) ([]bitvec.Vector, error) {
	if !f.aems(queries) {
		return nil, f.err
	}
	f.heard = f.heard[:0]
	for i := range queries {
		q := &queries[i]
		pairs := &f.entries[q.Register].pairs
		if !q.Keep {
			f.heard = append(f.heard, pairs.outcomes(&q.Checks, &f.arena))
			continue
		}
		// |0⟩|0⟩ is Φ+ plus Φ−, so it acts as an ebit with a random Z error.
		ancillas := planes{f.arena.New(q.Checks.Len()), f.backActions(q.Checks.Len())}
		pairs.coupleInTurn(q.Checks, ancillas)
		f.heard = append(f.heard, ancillas.x)
	}
	return f.heard, nil
}

// Is implements [stage.Batcher].
func (f *Frame) Is(other protocols.Lab) bool { return other == f }

// BPM implements [protocols.Lab].
func (f *Frame) BPM(r protocols.Register) (bitvec.Vector, error) {
	e, ok := f.bpm(r)
	if !ok {
		return bitvec.Vector{}, f.err
	}
	return e.pairs.x, nil // lent until the next Load, so that recurrence allocates no vector
}

// Discard implements [protocols.Lab].
func (f *Frame) Discard(r protocols.Register) {
	if e, ok := f.close("Discard", r, errDiscarded); ok {
		f.free(e)
	}
}

// Deliver implements [Lab].
func (f *Frame) Deliver(r protocols.Register) (Verdict, error) {
	if r == Nothing {
		return Verdict{Costs: f.costs}, f.err
	}
	e, ok := f.close("Deliver", r, errDelivered)
	if !ok {
		return Verdict{}, f.err
	}
	defer f.free(e)
	n, x, z := int64(e.n), int64(e.pairs.x.Count()), int64(e.pairs.z.Count())
	e.pairs.x.And(e.pairs.z)
	y := int64(e.pairs.x.Count())
	return Verdict{
		Costs:     f.costs,
		Delivered: n,
		Output:    [4]int64{bell.I: n - x - z + y, bell.X: x - y, bell.Y: y, bell.Z: z - y},
	}, nil
}

// Peek implements [Transparent].
func (f *Frame) Peek(r protocols.Register) (bitvec.Vector, error) {
	e, ok := f.find("Peek", r)
	if !ok {
		return bitvec.Vector{}, f.err
	}
	return e.pairs.x.Clone(), nil
}

// Charge implements [Transparent].
func (f *Frame) Charge(ebits int64) { f.costs.AEM += ebits }
