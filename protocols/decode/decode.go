// Package decode learns a string of error bits from parity checks, which is
// the paper's partial breeding (Sec. III) at finite n.
package decode

import (
	"example.com/ebit/protocols"
	"example.com/ebit/tableau/bitvec"
)

// New returns a decoder. It is not safe for concurrent use.
func New() protocols.Decoder { return reader{} }

// A reader asks for every bit that is in doubt, so it is never wrong.
type reader struct{}

func (reader) Learn(t *protocols.Trial, r protocols.Register, prior protocols.Prior) (bitvec.Vector, error) {
	n := t.Lab.Len(r)
	doubtful, sure := bitvec.New(n), bitvec.New(n)
	for i := range n {
		p := prior.All
		if prior.Each != nil {
			p = float64(prior.Each[i])
		}
		doubtful.Set(i, p > 0 && p < 1)
		sure.Set(i, p >= 1)
	}
	asked, err := t.Lab.AEM(r, protocols.Checks{Each: doubtful})
	if err != nil {
		return bitvec.Vector{}, err
	}
	var x bitvec.Vector
	x.Expand(asked, doubtful)
	x.Or(sure)
	return x, nil
}

func (reader) Confirm(*protocols.Trial, protocols.Register) error { return nil }

func (reader) Overhead(float64) float64 { return 0 }
