package lab

import (
	"iter"
	"slices"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
)

// A device acts on pairs by their numbers, which stay fixed through a trial.
// It knows nothing of registers, and keeps none of its arguments.
type device interface {
	// gate has Alice apply H, S or CX to each pair, or each two pairs, in turn,
	// and Bob the complex conjugate.
	gate(g tableau.Gate, pairs ...int32)
	// correct has Bob apply X to the pairs x, and Z to the pairs z.
	correct(x, z []int32)
	// measure returns the outcomes of the checks.
	measure(q request) (bitvec.Vector, error)
}

// A request is checks of one kind, at least one.
type request struct {
	by     measurement
	count  int
	checks checkSeq
	faults []gateFault // none in a BPM that destroys its pairs
	// backActions says which of the BPMs that keep their pairs add their operator to the errors.
	backActions bitvec.Vector
	// sameRound is set if it shares the round of the request before it.
	sameRound bool
}

// A measurement is a way to do a check, by its name in the control protocol.
type measurement string

const (
	byAEM     measurement = "aem"
	byBPM     measurement = "bpm"
	byKeptBPM measurement = "measure"
)

// name returns what text calls the measurement.
func (m measurement) name() string {
	return map[measurement]string{byAEM: "AEM", byBPM: "BPM", byKeptBPM: "kept BPM"}[m]
}

// A checkSeq yields checks whose lists hold the numbers of pairs, not their
// positions. Each is valid until the next.
type checkSeq = iter.Seq2[int, protocols.SparseCheck]

// numbered makes a [protocols.Lab] of a device. A register is a list of pairs'
// numbers, so moving pairs between registers never reaches the device.
type numbered struct {
	ledger[[]int32]
	device device
	terms  termMerger
}

// rotationGates spells each rotation in the gates that a device has.
var rotationGates = [...][]tableau.Gate{
	bell.Identity: {},
	bell.SwapXZ:   {tableau.H},
	bell.SwapXY:   {tableau.S},
	bell.SwapYZ:   {tableau.H, tableau.S, tableau.H},
	bell.CycleXYZ: {tableau.S, tableau.H},
	bell.CycleXZY: {tableau.H, tableau.S},
}

// start begins a trial on the pairs 0 to n−1 of d.
func (l *numbered) start(d device, n int) protocols.Register {
	l.reset()
	pairs := make([]int32, n)
	for i := range pairs {
		pairs[i] = int32(i)
	}
	l.device, l.terms = d, make(termMerger, n)
	return l.open(pairs, n)
}

// Cut implements [protocols.Lab].
func (l *numbered) Cut(r protocols.Register, at int) protocols.Register {
	e, moved, ok := l.cut(r, at)
	if !ok {
		return noRegister
	}
	tail := e.pairs[at:]
	e.pairs = e.pairs[:at:at]
	return l.open(tail, moved)
}

// Join implements [protocols.Lab].
func (l *numbered) Join(r, tail protocols.Register) {
	if e, from, ok := l.join(r, tail); ok {
		e.pairs, from.pairs = append(e.pairs, from.pairs...), nil
	}
}

// Take implements [protocols.Lab].
func (l *numbered) Take(r protocols.Register, mask bitvec.Vector) protocols.Register {
	e, moved, ok := l.take(r, mask)
	if !ok {
		return noRegister
	}
	taken := under(make([]int32, 0, moved), e.pairs, mask)
	kept := e.pairs[:0]
	for i, pair := range e.pairs {
		if !mask.Bit(i) {
			kept = append(kept, pair)
		}
	}
	e.pairs = kept
	return l.open(taken, moved)
}

// Put implements [protocols.Lab].
func (l *numbered) Put(r protocols.Register, mask bitvec.Vector, from protocols.Register) {
	e, source, ok := l.put(r, mask, from)
	if !ok {
		return
	}
	merged := make([]int32, e.n)
	for i := range merged {
		next := &e.pairs
		if mask.Bit(i) {
			next = &source.pairs
		}
		merged[i], *next = (*next)[0], (*next)[1:]
	}
	e.pairs, source.pairs = merged, nil
}

// Rotate implements [protocols.Lab].
func (l *numbered) Rotate(r protocols.Register, by bell.Rotation) {
	e, ok := l.find("Rotate", r)
	if ok && l.require(int(by) < len(rotationGates), "Rotate", r, "there is no such rotation") {
		l.rotate(by, e.pairs...)
	}
}

func (l *numbered) rotate(by bell.Rotation, pairs ...int32) {
	for _, g := range rotationGates[by] {
		l.device.gate(g, pairs...)
	}
}

// CX implements [protocols.Lab].
func (l *numbered) CX(control, target protocols.Register) {
	c, t, ok := l.cx(control, target)
	if !ok {
		return
	}
	both := make([]int32, 0, 2*c.n)
	for i := range c.pairs {
		both = append(both, c.pairs[i], t.pairs[i])
	}
	l.device.gate(tableau.CX, both...)
}

// intoX holds, for each operator that a check can measure on a pair, a
// rotation that moves the parity which it reads into the pair's X error.
var intoX = [...]bell.Rotation{tableau.Z: bell.Identity, tableau.X: bell.SwapXZ, tableau.Y: bell.CycleXYZ}

// Couple implements [protocols.Lab].
func (l *numbered) Couple(r protocols.Register, checks protocols.Checks, onto protocols.Register) {
	e, target, ok := l.couple(r, checks, onto)
	if !ok {
		return
	}
	for i, c := range numberChecks(e.pairs, checks) {
		for pair, measured := range l.terms.observable(c) {
			l.rotate(intoX[measured], pair)
			l.device.gate(tableau.CX, pair, target.pairs[i])
			l.rotate(intoX[measured].Inverse(), pair)
		}
	}
}

// Correct implements [protocols.Lab].
func (l *numbered) Correct(r protocols.Register, x, z bitvec.Vector) {
	if e, ok := l.correct(r, x, z); ok && (!x.IsZero() || !z.IsZero()) {
		l.device.correct(under(nil, e.pairs, x), under(nil, e.pairs, z))
	}
}

// AEM implements [protocols.Lab].
func (l *numbered) AEM(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
	return first(l.AEMs([]stage.Query{{Register: r, Checks: checks}}))
}

// AEMs implements [stage.Batcher].
func (l *numbered) AEMs(queries []stage.Query) ([]bitvec.Vector, error) { return l.ask(queries, nil) }

// ask makes a round, with one request for each run of queries of one kind.
func (l *numbered) ask(queries []stage.Query, faults []gateFault) ([]bitvec.Vector, error) {
	var all bitvec.Vector
	l.aems(queries)
	for run := range stage.QueryRuns(queries) {
		if l.err != nil {
			break
		}
		q := l.request(run)
		for ; len(faults) > 0 && faults[0].check < all.Len()+q.count; faults = faults[1:] {
			q.faults = append(q.faults, faults[0])
			q.faults[len(q.faults)-1].check -= all.Len()
		}
		if q.sameRound = all.Len() > 0; q.count > 0 {
			var outcomes bitvec.Vector
			outcomes, l.err = l.device.measure(q)
			all.Append(outcomes)
		}
	}
	if l.err != nil {
		return nil, l.err
	}
	outcomes, start := make([]bitvec.Vector, len(queries)), 0
	for i, q := range queries {
		end := start + q.Checks.Len()
		outcomes[i].AppendRange(all, start, end)
		start = end
	}
	return outcomes, nil
}

// request joins queries of one kind.
func (l *numbered) request(queries []stage.Query) request {
	r := request{by: byAEM, checks: func(yield func(int, protocols.SparseCheck) bool) {
		start := 0
		for _, q := range queries {
			for i, c := range numberChecks(l.entries[q.Register].pairs, q.Checks) {
				if !yield(start+i, c) {
					return
				}
			}
			start += q.Checks.Len()
		}
	}}
	for _, q := range queries {
		if r.count += q.Checks.Len(); q.Keep {
			r.by = byKeptBPM
			r.backActions.Append(l.backActions(q.Checks.Len()))
		}
	}
	return r
}

// BPM implements [protocols.Lab].
func (l *numbered) BPM(r protocols.Register) (outcomes bitvec.Vector, _ error) {
	if e, ok := l.bpm(r); ok && e.n > 0 {
		outcomes, l.err = l.device.measure(request{by: byBPM, count: e.n, checks: numberChecks(e.pairs, protocols.Checks{Each: bitvec.Ones(e.n)})})
	}
	return outcomes, l.err
}

// Discard implements [protocols.Lab].
func (l *numbered) Discard(r protocols.Register) { l.close("Discard", r, errDiscarded) }

// deliver returns the pairs of r, and a verdict that has yet to judge them.
func (l *numbered) deliver(r protocols.Register) ([]int32, Verdict, error) {
	if r == Nothing {
		return nil, Verdict{Costs: l.costs}, l.err
	}
	e, ok := l.close("Deliver", r, errDelivered)
	if !ok {
		return nil, Verdict{}, l.err
	}
	return e.pairs, Verdict{Costs: l.costs, Delivered: int64(e.n)}, nil
}

// under appends the pairs under the mask to dst.
func under(dst, pairs []int32, mask bitvec.Vector) []int32 {
	for i := range mask.Indices() {
		dst = append(dst, pairs[i])
	}
	return dst
}

// numberChecks yields the checks on a register in the order of their outcomes.
func numberChecks(pairs []int32, checks protocols.Checks) checkSeq {
	return func(yield func(int, protocols.SparseCheck) bool) {
		var x, z []int32
		i := -1
		emit := func() bool {
			i++
			more := yield(i, protocols.SparseCheck{X: x, Z: z})
			x, z = x[:0], z[:0]
			return more
		}
		for at := range checks.Each.Indices() {
			if x = append(x, pairs[at]); !emit() {
				return
			}
		}
		for _, c := range checks.Sparse {
			for _, at := range c.X {
				x = append(x, pairs[at])
			}
			for _, at := range c.Z {
				z = append(z, pairs[at])
			}
			if !emit() {
				return
			}
		}
		for _, c := range checks.Dense {
			if x, z = under(x, pairs, c.X), under(z, pairs, c.Z); !emit() {
				return
			}
		}
	}
}

// A termMerger has an operator for each pair, all I between calls.
type termMerger []tableau.Pauli

// observable yields the factors of σ_Pr, which is what measures the check r:
// Z reads a pair's X error, X its Z error, and Y their XOR.
func (m termMerger) observable(c protocols.SparseCheck) iter.Seq2[int32, tableau.Pauli] {
	return func(yield func(int32, tableau.Pauli) bool) {
		for _, pair := range c.X {
			m[pair] ^= tableau.Z
		}
		for _, pair := range c.Z {
			m[pair] ^= tableau.X
		}
		more := true
		for _, pair := range slices.Concat(c.X, c.Z) {
			if more && m[pair] != tableau.I {
				more = yield(pair, m[pair])
			}
			m[pair] = tableau.I
		}
	}
}
