// Package fewrounds carries out partial breeding in few rounds of messages.
//
// It asks for the checks of an LDPC code, decodes, and only if it is stuck asks
// for more. A string takes one round at least, and the more it may take, the
// fewer checks it wastes. Strings whose priors depend on each other can share
// their first round too. The closing checks alone answer for the failure budget.
// docs/methods/decoder.md has the method and its measured costs.
package fewrounds

import (
	"example.com/ebit/protocols/internal/breed/ldpc"
	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// Layers are strings of errors of one register that are learned in turn, because
// the prior of each depends on the errors of those before it.
type Layers struct {
	List []Layer
	// Prior returns the prior of layer i, given the errors of layer i − 1. It is
	// called once for each layer, in order.
	Prior func(i int, before bitvec.Vector) stage.Prior
	// fresh is set if the priors allow for the faults so far.
	fresh bool
}

func (l Layers) information() (bits float64) {
	for _, layer := range l.List {
		bits += layer.Information()
	}
	return bits
}

// A Layer is the X errors or the Z errors of a range of pairs.
type Layer struct {
	From int
	Z    bool
	// Stretches divide the range, and say what to expect before any layer is known.
	Stretches []Stretch
}

// A Stretch is N bits whose entropies, given the layers before them, have that
// mean and mean square.
type Stretch struct {
	N               int
	Entropy, Square float64
}

// Expect counts in the case, of the given chance, that a bit of the stretch has the prior p.
func (s *Stretch) Expect(chance, p float64) {
	h := float64(ldpc.Entropy(portable.Chance32(p)))
	s.Entropy += float64(chance * h)
	s.Square += float64(chance * h * h)
}

// A Finisher is a [stage.Decoder] that has [Decoder.Finish].
type Finisher interface {
	Finish(t *stage.Trial, r stage.Register, layers Layers) error
}

// Finish learns and corrects the layers of r and asks for the closing checks, if
// the trial's decoder is a [Finisher]. It reports whether it is.
func (l Layers) Finish(t *stage.Trial, r stage.Register) (done bool, err error) {
	finisher, ok := t.Decoder.(Finisher)
	if !ok {
		return false, nil
	}
	if err = finisher.Finish(t, r, l); err == nil && t.Watch != nil {
		t.Sayf("PB of %d strings, with the closing checks on %d pairs", len(l.List), t.Lab.Len(r))
	}
	return true, err
}

// Len returns the number of pairs in the layer.
func (l Layer) Len() (n int) {
	for _, s := range l.Stretches {
		n += s.N
	}
	return n
}

// Information returns the mean information in the layer, in bits.
func (l Layer) Information() float64 { return l.size().Information }

func (l Layer) size() (size ldpc.Size) {
	for _, s := range l.Stretches {
		size.Add(float64(s.N), s.Entropy, s.Square)
	}
	return size
}
