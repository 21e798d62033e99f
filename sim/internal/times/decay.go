package times

import (
	"math"

	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// A Decay draws the faults of pairs that each wait for a time of their own.
//
// It does so by thinning. A pair becomes a candidate with a chance that bounds that of a fault:
// its mean number of faults, rounded up to a multiple of 2^-16. That takes one product. Only
// the candidates have their chances worked out, to six digits or to 2^-47.
type Decay struct {
	// t1 and t2 are the rates at which a pair's parities fade, and scale is 2^16 times that of its faults.
	t1, t2, scale float32

	random     [Chunk / 2]uint64
	candidates [Chunk + Slack]float32
	mask, x, z [Chunk / 64]uint64
}

// SetRates takes those at which a pair's parities fade: that which T1 governs, and the two that T2 does.
func (d *Decay) SetRates(t1, t2 float64) {
	const rounding = 1 + 0x1p-20
	finite := func(rate float64) float32 { return float32(min(rate, math.MaxFloat32)) }
	d.t1, d.t2, d.scale = finite(t1), finite(t2), finite((t1/4+t2/2)*(1<<16*rounding))
}

// Draw sets the faults of each wait in x and z, which are zero. X and Y each have the chance
// (1 − e^−t·t1)/4, and Z and Y together (1 − e^−t·t2)/2.
func (d *Decay) Draw(stream *noise.Stream, waits []float32, x, z bitvec.Vector) {
	for at := 0; at < len(waits); at += Chunk {
		part := waits[at:min(at+Chunk, len(waits))]
		words := (len(part) + 63) / 64
		stream.Fill(d.random[:(len(part)+3)/4])
		n := d.thin(part)
		if n == 0 {
			continue
		}
		padded := (n + group - 1) &^ (group - 1)
		clear(d.candidates[n:padded]) // which have no faults
		stream.Fill(d.random[:(padded+line-1)&^(line-1)/2])
		d.decide(d.candidates[:padded])
		mask := bitvec.FromWords(d.mask[:words], len(part))
		for _, plane := range [...][2][]uint64{{x.Words(), d.x[:]}, {z.Words(), d.z[:]}} {
			if faults := bitvec.FromWords(plane[1][:(n+63)/64], n); !faults.IsZero() {
				all := bitvec.FromWords(plane[0][at/64:][:words], len(part))
				all.Expand(faults, mask)
			}
		}
	}
}

// thin marks the candidates among some waits, lists them, and returns their number. Each wait takes 16 random bits.
func (d *Decay) thin(waits []float32) (n int) {
	clear(d.mask[:(len(waits)+63)/64])
	i, n := d.thinVector(waits)
	for ; i < len(waits); i++ {
		if float32(uint16(d.random[i/4]>>(i%4*16))) <= waits[i]*d.scale {
			d.mask[i/64] |= 1 << (i % 64)
			d.candidates[n] = waits[i]
			n++
		}
	}
	return n
}

// decide sets the faults of some candidates.
func (d *Decay) decide(waits []float32) {
	clear(d.x[:(len(waits)+63)/64])
	clear(d.z[:(len(waits)+63)/64])
	for i := d.decideVector(waits); i < len(waits); i++ {
		// u is uniform below 2^47 times the chance of being a candidate. X lies below flip, Y up to twice that, and Z up to flip + phase.
		t := waits[i]
		u := float32(int32(min(t*d.scale, 1<<16-1))+1) * (float32(int32(uniform(d.random[:], i))) + 0.5)
		flip, phase := float32(decayed(t*d.t1)*(1<<45)), float32(decayed(t*d.t2)*(1<<46))
		if u < flip+flip {
			d.x[i/64] |= 1 << (i % 64)
		}
		if u >= flip && u < flip+phase {
			d.z[i/64] |= 1 << (i % 64)
		}
	}
}

// decayed returns 1 − e^−x to six digits: Padé's approximant of the order (3, 3) for an eighth of x, and three doublings.
func decayed(x float32) float32 {
	x = min(x, 20) / 8
	square := float32(x * x)
	odd := float32(x * (60 + square))
	d := (odd + odd) / (120 + float32(12*square) + odd)
	for range 3 {
		d = float32(d * (2 - d))
	}
	return d
}
