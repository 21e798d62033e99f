package tree

import (
	"slices"

	"example.com/ebit/protocols/bell"
)

// A Gate is a bilateral gate on the slots of a block: a CNOT from Slot onto
// Target if Rotation is the identity, and otherwise that rotation of Slot.
type Gate struct {
	Rotation     bell.Rotation
	Slot, Target int
}

// A slot is one unmeasured pair of a block. After gates its errors are parities
// of the errors that the block started with: its X error is the outcome of the
// check z, and its Z error that of the check x.
type slot struct{ x, z Pauli }

// label returns the slot's share of an error, or of a check.
func (s slot) label(p Pauli) bell.Label { return bell.Label(s.z.Dot(p) | s.x.Dot(p)<<1) }

// A frame is what Alice and Bob know of a block without knowing its state.
type frame struct {
	pairs    Pauli // those that checks may name
	slots    []slot
	measured Group // the BPM so far
	known    Group // the BPM and the PB so far
	// syndrome is an error that explains the outcomes of the BPM and touches no slot.
	syndrome Pauli
	waves    int    // the PB so far
	gates    []Gate // since the last step
}

func newFrame(n int) frame {
	f := frame{pairs: Pairs(n)}
	for i := range n {
		f.slots = append(f.slots, slot{x: Pauli(bell.X) << (2 * i), z: Pauli(bell.Z) << (2 * i)})
	}
	return f
}

// fork returns a frame for a next step.
func (f frame) fork() frame {
	f.slots, f.gates = slices.Clone(f.slots), nil
	return f
}

func (f *frame) cx(control, target int) {
	f.slots[target].z ^= f.slots[control].z
	f.slots[control].x ^= f.slots[target].x
	f.gates = append(f.gates, Gate{Slot: control, Target: target})
}

// turn rotates slot i so that its share of p, which is not I, becomes the label
// to. A Y changes by the rotation that fixes the third label.
func (f *frame) turn(i int, p Pauli, to bell.Label) {
	s := &f.slots[i]
	var by bell.Rotation
	switch from := s.label(p); {
	case from == to:
		return
	case from != bell.Y:
		by, s.x, s.z = bell.SwapXZ, s.z, s.x
	case to == bell.Z:
		by, s.z = bell.SwapYZ, s.z^s.x
	default:
		by, s.x = bell.SwapXY, s.x^s.z
	}
	f.gates = append(f.gates, Gate{Rotation: by, Slot: i})
}

// gather adds the gates that move the outcome of a check into the X error of
// one slot, which it returns.
func (f *frame) gather(check Pauli) int {
	target := -1
	for i := range f.slots {
		if f.slots[i].label(check) == bell.I {
			continue
		}
		f.turn(i, check, bell.Z)
		if target < 0 {
			target = i
		} else {
			f.cx(i, target)
		}
	}
	return target
}

// isolate adds the gates that make one slot of the pair with the operators x
// and z, and returns it. Slots that commute with both are left alone.
func (f *frame) isolate(x, z Pauli) int {
	target := f.gather(z)
	f.turn(target, x, bell.X)
	for i := range f.slots {
		if i != target && f.slots[i].label(x) != bell.I {
			f.turn(i, x, bell.X)
			f.cx(target, i)
		}
	}
	return target
}
