package lab

import (
	"math"

	"example.com/ebit/protocols"
	"example.com/ebit/tableau/bitvec"
)

// A Transparent lab can show its errors. No protocol can reach this: it is for
// the ideal decoder alone.
type Transparent interface {
	Lab
	// Peek returns the X errors of r, without a check and at no cost.
	Peek(r protocols.Register) (bitvec.Vector, error)
	// Charge books ebits as spent on AEM.
	Charge(ebits int64)
}

// Ideal returns the yardstick for the formulas: a decoder that looks at the
// errors in l, asks nothing, and charges the information in the true string,
// −log₂ of its chance under the prior. It is not a protocol.
func Ideal(l Transparent) protocols.Decoder { return ideal{l} }

type ideal struct{ lab Transparent }

func (d ideal) Learn(t *protocols.Trial, r protocols.Register, prior protocols.Prior) (bitvec.Vector, error) {
	x, err := d.lab.Peek(r)
	if err != nil {
		return x, err
	}
	// Ebits are whole. Rounding up with a chance equal to the fraction keeps the mean exact.
	dither := float64(t.Coins.Uint64()>>11) / (1 << 53)
	d.lab.Charge(int64(information(x, prior) + dither))
	return x, nil
}

func (ideal) Confirm(*protocols.Trial, protocols.Register) error { return nil }

func (ideal) Overhead(float64) float64 { return 0 }

// leastChance bounds the charge for a bit that the prior rules out.
const leastChance = 0x1p-100

// information returns −log₂ of the chance of x.
func information(x bitvec.Vector, prior protocols.Prior) float64 {
	surprise := func(p float64) float64 { return -math.Log2(max(p, leastChance)) }
	if prior.Each == nil {
		ones := x.Count()
		return float64(float64(ones)*surprise(prior.All)) + float64(float64(x.Len()-ones)*surprise(1-prior.All))
	}
	// One logarithm for each bit would take most of a trial's time.
	bits, chance := 0.0, 1.0
	for i, p := range prior.Each {
		q := float64(p)
		if !x.Bit(i) {
			q = 1 - q
		}
		if chance *= max(q, leastChance); chance < 0x1p-800 {
			bits, chance = bits-math.Log2(chance), 1
		}
	}
	return bits - math.Log2(chance)
}
