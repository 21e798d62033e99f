package enumerator

import (
	"context"
	"math/bits"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/link"
	"example.com/ebit/protocols/stage"
)

// A LinkBlock is a code that loads all its pairs from a link, rotates them, and measures
// its checks. The first pairs wait for the later ones, so they are not independent.
type LinkBlock struct {
	Code     check.Code
	Rotation bell.Rotation
	Noise    stage.Noise
	// First makes the pair of slot 0, and Rest the others.
	First, Rest *link.Source
}

// Followed reports whether [LinkBlock.Evaluate] follows each pair's wait.
func (b LinkBlock) Followed() bool { return b.Rest.Decays() && FitsLink(b.Code) }

// FitsLink reports whether a code has exact figures on a link. Those take every product of its checks.
func FitsLink(c check.Code) bool { return len(c.Measured) < 24 && linkSteps(c) <= link.MostSteps }

// linkSteps returns the work for the laws of all outputs at one fade.
func linkSteps(c check.Code) int {
	return (4*len(c.Kept)*(c.Slots+c.CNOTs()/16))<<len(c.Measured) + link.StepsOfACall*c.Slots*c.Slots/8
}

// Mean returns independent pairs that stand for those of a block that is not followed.
// If nothing decays, they are exact.
func (b LinkBlock) Mean() Source {
	first, rest := b.First.State(), b.Rest.State()
	if b.Rest.Decays() {
		waited := b.Rest.Waited(0, float64(b.Code.Slots))
		first, rest = first.Suffer(waited), rest.Suffer(waited)
	}
	return Source{first.Rotate(b.Rotation), rest.Rotate(b.Rotation)}
}

// Attempt returns one attempt at a block with those figures, but for its At.
func (b LinkBlock) Attempt(f Figures) link.Attempt {
	return link.Attempt{Pairs: float64(b.Code.Slots), Rounds: 1, Success: f.Success, Outputs: len(b.Code.Kept)}
}

// Evaluate gives the figures of a block that is followed, its fixes if it corrects, and the
// block as a source. That is void once the context has ended.
func (b LinkBlock) Evaluate(ctx context.Context, correct bool) (f Figures, fixes Fixes, next *link.Source) {
	if correct {
		fixes = make(Fixes, len(b.Code.Kept))
	}
	b = b.fed()
	records := make([][]parity, len(b.Code.Kept))
	for i := range records {
		records[i] = b.record(b.Code.Kept[i : i+1])
	}
	at := func(s link.Fade) Figures {
		left, loads := make([][4]float64, len(b.Code.Kept)), b.loadsAt(s)
		for i := 0; i < len(left) && ctx.Err() == nil; i++ {
			law := b.law(&loads, records[i])
			if !correct {
				left[i] = ofZeroSyndrome(law)
				continue
			}
			if fixes[i] == nil {
				fixes[i] = likeliestFixes(law)
			}
			left[i] = afterFixes(law, fixes[i])
		}
		return figuresOf(left, b.Noise)
	}
	if f = at(link.Fade{}); correct {
		f.Success = 1
	}
	a := b.Attempt(f)
	a.Held, a.Steps = b.Code.Slots-1, linkSteps(b.Code)
	a.At = func(s link.Fade) link.Transform {
		passed, t := f, link.Transform{Lost: b.Rest.BlockLoss(b.Code.Slots, s)}
		if s != (link.Fade{}) {
			passed = at(s)
		}
		for label, w := range passed.Output.Weights() {
			t.Weights[label] = w * passed.Success * (1 - b.Rest.RoundLoss(s))
		}
		return t
	}
	return f, fixes, b.Rest.Repeat(a)
}

// fed returns the block with the source that it can afford.
func (b LinkBlock) fed() LinkBlock {
	b.First, b.Rest = b.First.Feeding(b.Code.Slots-1), b.Rest.Feeding(b.Code.Slots-1)
	return b
}

// BlockFidelity is the function of that name, for a block that is followed.
func (b LinkBlock) BlockFidelity(f Figures, fixes Fixes) (fidelity float64, exact bool) {
	switch outputs := len(b.Code.Kept); {
	case outputs == 1 || f.Success == 0:
		return f.Output.I, true
	case b.Code.Slots+outputs <= maxRecord:
		return min(f.Output.I, allGood(b.Code, b.Noise, b.law(new(b.fed().loadsAt(link.Fade{})), b.record(b.Code.Kept)), fixes)/f.Success), true
	default:
		return max(0, 1-float64(float64(outputs)*Infidelity(f.Output))), false
	}
}

// record returns the parities of the checks, and those of some outputs' labels.
func (b LinkBlock) record(watched []int) (record []parity) {
	for _, slot := range slices.Concat(b.Code.Measured, watched) {
		record = append(record, b.traceBack(slot, bell.X))
	}
	for _, slot := range watched {
		record = append(record, b.traceBack(slot, bell.Z))
	}
	return record
}

// law is [check.Model.Distribution], with each block weighed by e^(−sT) for the time of its
// loads. It finds the mean of each parity of the record, in the order of a Gray code.
func (b LinkBlock) law(loads *loadTable, record []parity) []float64 {
	faults := FaultsOf(b.Noise)
	gates, readouts := geometric(1-faults.Gate, b.Code.CNOTs()), geometric(1-faults.Readout, len(b.Code.Measured))
	law, now := make([]float64, 1<<len(record)), b.traceBack(0, bell.I)
	for i := range uint(len(law)) {
		if i > 0 {
			now.add(record[bits.TrailingZeros(i)])
		}
		index := i ^ i>>1
		law[index] = loads.mean(now.pairs) * gates[now.exposure()] * readouts[bits.OnesCount(index%(1<<len(b.Code.Measured)))] / float64(len(law))
	}
	link.Walsh(law)
	for i, w := range law {
		law[i] = max(w, 0) // rounding may leave an impossible one below
	}
	return law
}

// geometric returns the powers of x from 0 to most.
func geometric(x float64, most int) []float64 {
	all := append(make([]float64, 0, most+1), 1)
	for n := range most {
		all = append(all, all[n]*x)
	}
	return all
}

// A parity is one of the labels at the end of a code's gates, as it stands at earlier times.
type parity struct {
	pairs []bell.Label // its mask on each pair, before the rotation
	gates []uint64     // its masks on the two pairs of each CNOT, in four bits
}

func (p parity) add(q parity) {
	for i, mask := range q.pairs {
		p.pairs[i] ^= mask
	}
	for i, masks := range q.gates {
		p.gates[i] ^= masks
	}
}

// exposure counts the CNOTs whose faults can change the parity.
func (p parity) exposure() (gates int) {
	for _, masks := range p.gates {
		masks |= masks >> 1
		gates += bits.OnesCount64((masks | masks>>2) & 0x1111111111111111)
	}
	return gates
}

func (b LinkBlock) traceBack(slot int, mask bell.Label) parity {
	p, cnots := parity{make([]bell.Label, b.Code.Slots), make([]uint64, b.Code.CNOTs()/16+1)}, 0
	p.pairs[slot] = mask
	before := func(r bell.Rotation, mask bell.Label) bell.Label {
		odd := func(l bell.Label) bell.Label { return bell.Label(bits.OnesCount8(uint8(r.Apply(l)&mask)) & 1) }
		return odd(bell.X)*bell.X | odd(bell.Z)*bell.Z
	}
	for _, g := range slices.Backward(b.Code.Gates) {
		control, target := &p.pairs[g.Control], &p.pairs[g.Target]
		if !g.IsCX() {
			*control = before(g.Rotation, *control)
			continue
		}
		p.gates[cnots/16] |= uint64(*control|*target<<2) << (cnots % 16 * 4)
		*control, *target, cnots = *control^*target&bell.X, *target^*control&bell.Z, cnots+1
	}
	for i, mask := range p.pairs {
		p.pairs[i] = before(b.Rotation, mask)
	}
	return p
}

// loadTable holds the mean of each parity of a fresh pair, by the parities that wait for it.
type loadTable struct {
	first [4]float64
	rest  [][4]float64
	step  [4]int // by which a parity moves the place in rest
}

func (b LinkBlock) loadsAt(s link.Fade) loadTable {
	n := b.Code.Slots
	t := loadTable{first: b.First.At(s).Weights, rest: make([][4]float64, n*n), step: [4]int{bell.X: n, bell.Y: 1, bell.Z: 1}}
	link.Walsh(t.first[:])
	for t1 := range n {
		for t2 := range n - t1 {
			t.rest[t1*n+t2] = b.Rest.At(link.Fade{T1: s.T1 + t1, T2: s.T2 + t2}).Weights
			link.Walsh(t.rest[t1*n+t2][:])
		}
	}
	return t
}

func (t *loadTable) mean(masks []bell.Label) float64 {
	product, at := t.first[masks[0]&3], t.step[masks[0]&3]
	for _, mask := range masks[1:] {
		product *= t.rest[at][mask&3]
		at += t.step[mask&3]
	}
	return product
}
