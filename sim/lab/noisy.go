package lab

import (
	"errors"

	"example.com/ebit/protocols"
	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// Noisy returns the operations of l with faults drawn from the stream, on
// Alice's side and on Bob's. The faults reach l as Pauli gates, so every lab
// suffers the same ones. They are all applied by Bob: on a Bell pair, a Pauli
// gate has the same effect from either side.
func Noisy(l protocols.Lab, n protocols.Noise, stream *noise.Stream) (protocols.Hardware, error) {
	gate, gateErr := noise.NewDepolarize2(n.Gate)
	readout, readoutErr := noise.NewBernoulli(n.Readout)
	memory, memoryErr := noise.NewPauli(1-n.Memory, n.Memory/3, n.Memory/3, n.Memory/3)
	if err := errors.Join(gateErr, readoutErr, memoryErr); err != nil {
		return nil, err
	}
	return &noisy{lab: l, chances: n, stream: stream, gate: gate, readout: readout, memory: memory}, nil
}

type noisy struct {
	lab     protocols.Lab
	chances protocols.Noise
	stream  *noise.Stream
	gate    noise.Depolarize2
	readout noise.Bernoulli
	memory  noise.Pauli
	masks   [4]bitvec.Vector
}

// sides counts Alice and Bob.
const sides = 2

// blank returns that many masks of zeros for the pairs of r.
func (h *noisy) blank(masks int, r protocols.Register) []bitvec.Vector {
	for i := range masks {
		h.masks[i].Resize(0)
		h.masks[i].Resize(h.lab.Len(r))
	}
	return h.masks[:masks]
}

func (h *noisy) CX(control, target protocols.Register) {
	h.lab.CX(control, target)
	if h.chances.Gate > 0 {
		m := h.blank(4, control)
		for range sides {
			h.gate.Flip(h.stream, m[0], m[1], m[2], m[3])
		}
		inject(h.lab, control, m[0], m[1])
		inject(h.lab, target, m[2], m[3])
	}
}

// BPM misreads a qubit by flipping it first, which is the same, as it is destroyed.
func (h *noisy) BPM(r protocols.Register) (bitvec.Vector, error) {
	if h.chances.Readout > 0 {
		m := h.blank(1, r)
		for range sides {
			h.readout.Flip(h.stream, m[0])
		}
		inject(h.lab, r, m[0], bitvec.Vector{})
	}
	return h.lab.BPM(r)
}

func (h *noisy) Wait(r protocols.Register) {
	if h.chances.Memory > 0 {
		m := h.blank(2, r)
		for range sides {
			h.memory.Flip(h.stream, m[0], m[1])
		}
		inject(h.lab, r, m[0], m[1])
	}
}
