package frame

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/ebit/tableau/bitvec"
	"example.com/ebit/tableau/circuit"
)

// A Summary reads a circuit as a distillation protocol: a shot succeeds if no
// detector fires, and an observable that is flipped is then a logical error.
type Summary struct {
	Shots     int64  `json:"shots"`
	Seed      uint64 `json:"seed"`
	Detectors int64  `json:"detectors"`

	Success Rate `json:"success"` // among all shots

	// These are among the shots that succeed.
	LogicalError Rate   `json:"logical_error"` // any observable is flipped
	Observables  []Rate `json:"observables"`

	// Random names the first few detectors and observables, such as D3 or L0,
	// that are random even without noise. That is usually a mistake.
	Random []string `json:"random,omitempty"`
}

// A Rate is a count among some shots, with Wilson's 95% score interval for its
// probability. With no shots, Rate is nil and the interval is from 0 to 1.
type Rate struct {
	Count int64    `json:"count"`
	Of    int64    `json:"of"`
	Rate  *float64 `json:"rate"`
	Low   float64  `json:"low"`
	High  float64  `json:"high"`
}

func newRate(count, of int64) Rate {
	if of == 0 {
		return Rate{High: 1}
	}
	// The conversions keep arm64 from fusing products into sums.
	const z = 1.959963984540054
	k, n := float64(count), float64(of)
	middle, spread := k+z*z/2, float64(z*math.Sqrt(k*(n-k)/n+z*z/4))
	r := Rate{count, of, new(k / n), (middle - spread) / (n + z*z), (middle + spread) / (n + z*z)}
	if count == 0 {
		r.Low = 0
	}
	if count == of {
		r.High = 1
	}
	return r
}

// SummaryOptions are the options of [Summarize].
type SummaryOptions struct {
	Shots int64
	Seed  uint64
}

// Summarize counts the shots that [Detect] would write for the same seed. If
// ctx ends first, it returns the summary so far along with ctx.Err().
func Summarize(ctx context.Context, c *circuit.Circuit, o SummaryOptions) (Summary, error) {
	return o.summarize(ctx, c, defaults)
}

func (o SummaryOptions) summarize(ctx context.Context, c *circuit.Circuit, lim limits) (Summary, error) {
	if o.Shots < 0 {
		return Summary{}, fmt.Errorf("cannot take %d shots: ask for 0 or more", o.Shots)
	}
	random := randomOutputs(ctx, c, lim)
	s := newSampler(c, task{seed: o.Seed, detect: true}, lim)
	var shots, successes, errors int64
	flips, included := make([]int64, s.observables), slices.Collect(c.Observables())
	var kept, flipped, anyFlipped bitvec.Vector
	err := s.batches(ctx, o.Shots, func(b batch) error {
		// The last batch may hold more shots than were asked for.
		words := (b.shots + 63) / 64
		for _, v := range []*bitvec.Vector{&kept, &flipped, &anyFlipped} {
			v.Resize(b.shots)
			v.Clear()
		}
		kept.Not()
		if err := b.draw(func(rows []uint64) {
			for detector := range slices.Chunk(rows, s.machine.Words()) {
				bitvec.AndNotWords(kept.Words(), detector[:words])
			}
		}); err != nil {
			return err
		}
		for _, i := range included {
			flipped.CopyFrom(kept)
			bitvec.AndWords(flipped.Words(), s.observed()[i*s.machine.Words():][:words])
			flips[i] += int64(flipped.Count())
			anyFlipped.Or(flipped)
		}
		shots, successes, errors = shots+int64(b.shots), successes+int64(kept.Count()), errors+int64(anyFlipped.Count())
		return nil
	})
	rates := make([]Rate, len(flips))
	for i, count := range flips {
		rates[i] = newRate(count, successes)
	}
	return Summary{shots, o.Seed, s.length, newRate(successes, shots), newRate(errors, successes), rates, random}, err
}

// randomOutputs names up to ten outputs that fire in 64 noiseless shots, which
// a random one fails to do with probability 2^-64. If ctx ends, it names those
// so far.
func randomOutputs(ctx context.Context, c *circuit.Circuit, lim limits) (names []string) {
	s := newSampler(c, task{detect: true, skipNoise: true}, lim)
	note := func(prefix string, first int64, rows []uint64) {
		for i, row := range rows {
			if row != 0 && len(names) < 10 {
				names = append(names, fmt.Sprint(prefix, first+int64(i)))
			}
		}
	}
	var detectors int64
	err := s.batches(ctx, 64, func(b batch) error {
		return b.draw(func(rows []uint64) {
			note("D", detectors, rows)
			detectors += int64(len(rows))
		})
	})
	if err == nil {
		note("L", 0, s.observed())
	}
	return names
}
