package decode

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/tableau/bitvec"
)

// A run is a stretch of n bits that are each 1 with chance p ≤ 1/2. The prior of
// a string is a list of runs, none empty, in order of falling p.
type run struct {
	n int
	p float64
}

// ones returns the expected number of ones.
func (r run) ones() float64 { return float64(float64(r.n) * r.p) }

// with returns one run for the bits of two.
func (r run) with(other run) run {
	if other.n == 0 {
		return r
	}
	n := r.n + other.n
	return run{n, (r.ones() + other.ones()) / float64(n)}
}

func length(runs []run) (n int) {
	for _, r := range runs {
		n += r.n
	}
	return n
}

// classes turns any prior into runs. It has Bob flip the bits that are more
// likely 1 than 0, and sorts the pairs into classes of nearly equal prior.
type classes struct {
	runs    []run
	likely  bitvec.Vector    // the bits to flip, or empty for none
	digits  []bitvec.Vector  // binary digits of each bit's rank among the classes
	storage [8]bitvec.Vector // of digits
	keys    []byte
	tallies [lastKey + 1]tally // all zeros between calls
	rank    [lastKey + 1]byte  // of each key that is used, among the runs
	sorted  []int32            // the storage of order
	moved   bitvec.Vector
	arena   bitvec.Arena // for the results
}

// A class is an eighth of an octave of chances, which loses under 0.1% of the
// information. Key 0 is exactly 1/2, and the last key takes all below 2^-32.
const (
	half     = 0x3f000000 // as a float32
	keyShift = 20
	lastKey  = 255
)

// slack is how far rounding may have put a prior outside [0, 1].
const slack = 1e-6

func isChance(p float64) bool { return p >= -slack && p <= 1+slack }

// assign finds the classes of a string of n bits.
func (c *classes) assign(prior stage.Prior, n int) error {
	c.runs, c.digits = c.runs[:0], nil
	c.likely.Resize(0)
	switch p := prior.All; {
	case prior.Each != nil && len(prior.Each) != n:
		return fmt.Errorf("decode: %d priors for %d pairs", len(prior.Each), n)
	case n == 0:
	case prior.Each != nil:
		return c.assignEach(prior.Each)
	case !isChance(p):
		return fmt.Errorf("decode: the prior %v is not between 0 and 1", p)
	default:
		c.runs = append(c.runs, run{n, max(0, min(p, 1-p))})
		if p > 0.5 {
			c.likely.Resize(n)
			c.likely.Not()
		}
	}
	return nil
}

func (c *classes) assignEach(each []float32) error {
	c.likely.Resize(len(each))
	likely := c.likely.Words()
	c.keys = portable.Resized(c.keys, 64*len(likely))
	for w := range likely {
		chunk := each[64*w : min(64*w+64, len(each))]
		var bad int
		if likely[w], bad = classify(chunk, c.keys[64*w:], &c.tallies); bad >= 0 {
			clear(c.tallies[:])
			return fmt.Errorf("decode: the prior %v of pair %d is not between 0 and 1", chunk[bad], 64*w+bad)
		}
	}
	if c.likely.IsZero() {
		c.likely.Resize(0)
	}
	for key := range c.usedKeys(len(each)).Indices() {
		t := c.tallies[key]
		c.tallies[key] = tally{}
		if t.n == 0 {
			continue
		}
		mean := uint32((t.sum + t.n - 1) / t.n)
		if key == lastKey && mean > 0 {
			mean = half - (lastKey-1)<<keyShift // It spans many octaves, so take its top.
		}
		c.rank[key] = byte(len(c.runs))
		c.runs = append(c.runs, run{int(t.n), float64(math.Float32frombits(mean))})
	}
	return nil
}

// usedKeys returns a mask that has at least the keys of a string of n bits.
func (c *classes) usedKeys(n int) bitvec.Vector {
	if zero(&c.moved, lastKey+1); n > lastKey {
		c.moved.Not()
		return c.moved
	}
	for _, key := range c.keys[:n] {
		c.moved.Set(int(key), true)
	}
	return c.moved
}

// A tally sums the bit patterns of a class's chances. Within an octave, the mean
// of the patterns is the pattern of the mean.
type tally struct{ n, sum uint64 }

// classify finds the keys of up to 64 priors and tallies them. It returns which
// are above 1/2, and the place of one that is no chance, or −1.
//
// It works on bit patterns, which are ordered as positive floats are, so that
// it need not branch on the priors.
func classify(each []float32, keys []byte, tallies *[lastKey + 1]tally) (likely uint64, bad int) {
	keys = keys[:len(each)]
	for i, p := range each {
		one, other := math.Float32bits(p), math.Float32bits(1-p)
		above := uint32(int32(half-one) >> 31)
		rarer := one ^ (one^other)&above
		if rarer > half {
			if !isChance(float64(p)) {
				return 0, i
			}
			rarer, above = 0, ^one>>31
		}
		likely |= uint64(above&1) << (i & 63)
		excess := int32(half-rarer+1<<keyShift-1)>>keyShift - lastKey
		key := byte(lastKey + excess&(excess>>31))
		keys[i] = key
		tallies[key].n++
		tallies[key].sum += uint64(rarer)
	}
	return likely, -1
}

// sliceRanks fills digits from keys.
func (c *classes) sliceRanks(n int) {
	c.digits = c.storage[:bits.Len(uint(max(len(c.runs)-1, 0)))]
	if len(c.digits) == 0 {
		return
	}
	for i, key := range c.keys[:n] {
		c.keys[i] = c.rank[key]
	}
	clear(c.keys[n:])
	for k := range c.digits {
		c.digits[k].Resize(n)
		words := c.digits[k].Words()
		for w := range words {
			var word uint64
			keys := (*[64]byte)(c.keys[64*w:])
			for i := 0; i < 64; i += 8 {
				// The product gathers the low bits of eight bytes in its top byte.
				low := binary.LittleEndian.Uint64(keys[i:]) >> (k & 7) & 0x0101010101010101
				word |= low * 0x0102040810204080 >> 56 << i
			}
			words[w] = word
		}
	}
}

// sort puts the pairs of r in the order of the runs, by a radix sort.
func (c *classes) sort(lab stage.Lab, r stage.Register, n int) {
	c.sliceRanks(n)
	for k, digit := range c.digits {
		lab.Join(r, lab.Take(r, digit))
		for later := k + 1; later < len(c.digits); later++ {
			c.digits[later].Split(digit, &c.moved)
			c.digits[later].Append(c.moved)
		}
	}
}

// unsort undoes sort on r, and returns the errors x of the sorted register as
// those of the original.
func (c *classes) unsort(lab stage.Lab, r stage.Register, x bitvec.Vector) bitvec.Vector {
	x = c.arena.Clone(x, 0)
	for k := len(c.digits) - 1; k >= 0; k-- {
		digit := c.digits[k]
		zeros := digit.Len() - digit.Count()
		lab.Put(r, digit, lab.Cut(r, zeros))
		c.moved.Resize(0)
		c.moved.AppendRange(x, zeros, x.Len())
		x.Resize(zeros)
		x.Merge(digit, c.moved)
	}
	return x
}

// flip has Bob flip the bits of r that are likelier 1 than 0, and flips those of x if there is one.
func (c *classes) flip(lab stage.Lab, r stage.Register, x *bitvec.Vector) {
	if c.likely.Len() > 0 {
		if lab.Correct(r, c.likely, bitvec.Vector{}); x != nil {
			x.Xor(c.likely)
		}
	}
}

// order returns the positions of the n bits of a short string in the order of the runs, until the next call.
func (c *classes) order(n int) []int32 {
	var places [lastKey + 1]uint16 // the next of each run
	at := 0
	for i, r := range c.runs {
		places[i], at = uint16(at), at+r.n
	}
	c.sorted = portable.Resized(c.sorted, n)
	for i, key := range c.keys[:n] {
		next := &places[c.rank[key]]
		c.sorted[*next] = int32(i)
		*next++
	}
	return c.sorted
}
