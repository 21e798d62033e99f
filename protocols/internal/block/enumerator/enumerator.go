// Package enumerator works out what the checks of a code make of independent pairs: how
// often a block passes, and which errors its outputs then have.
//
// Three methods share the work, and each keeps full relative precision:
//
//   - A [Table] of the syndromes allows for faults, and sums only positive terms.
//   - The MacWilliams identity, in integers of 1152 bits, takes up to [MaxExactChecks]
//     checks on perfect hardware.
//   - A [Spectrum] lists the light errors that pass. With a bound on the heavier ones,
//     it takes any code.
//
// docs/methods/codes.md derives them.
package enumerator

import (
	"context"
	"sync"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/block/check"
	"example.com/ebit/protocols/internal/contract"
	"example.com/ebit/protocols/stage"
)

// MaxExactChecks is the most checks whose products are listed for exact figures.
const MaxExactChecks = 24

// smallBlock is the size up to which a table is quicker than long integers.
const smallBlock = 16

// A Source gives the states of a block's pairs: First in slot 0, and Rest in the others.
type Source struct{ First, Rest bell.State }

// Equal returns the source whose pairs are all in the state s.
func Equal(s bell.State) Source { return Source{s, s} }

// Figures describe a block whose outputs have waited for its round of messages.
type Figures struct {
	// Success is the chance that the block passes. The rest is given that.
	Success float64
	// Output is the mean state of the outputs, and Worst the highest infidelity of one.
	Output bell.State
	Worst  float64
	// Bound is set if Success is only a lower bound, and Worst and the sum of the errors
	// of Output only upper ones.
	Bound bool
}

// Infidelity returns 1 − s.I, with full relative precision.
func Infidelity(s bell.State) float64 { return s.X + s.Y + s.Z }

// IsExact reports whether a [Selector] gives exact figures for equal pairs.
func IsExact(c check.Code, noise stage.Noise) bool {
	return FitsTable(c, noise) || !hasFaults(noise) && len(c.Measured) <= MaxExactChecks
}

// Selector returns a function that gives the figures of the blocks in which every check is even.
func Selector(c check.Code, noise stage.Noise) func(context.Context, Source) (Figures, error) {
	table := sync.OnceValue(func() Table { return NewTable(c, noise) })
	return func(ctx context.Context, from Source) (Figures, error) {
		plain := from.First == from.Rest && !hasFaults(noise)
		switch {
		case c.Slots <= smallBlock || !plain && FitsTable(c, noise):
			return table().Select(from), ctx.Err()
		case plain && len(c.Measured) <= MaxExactChecks:
			chances, err := newCode(c).macWilliams(ctx, from.Rest)
			return figuresOf(chances, noise), err
		}
		return bounded(ctx, c, noise, from)
	}
}

// figuresOf takes, for each output, the chance that the block passes and leaves each error on it.
func figuresOf(chances [][4]float64, noise stage.Noise) (f Figures) {
	var sum [4]float64
	for _, output := range chances {
		for l, chance := range output {
			sum[l] += chance
		}
		f.Worst = max(f.Worst, Infidelity(contract.Waited(noise, bell.FromWeights(output))))
	}
	f.Success = (sum[0] + sum[1] + sum[2] + sum[3]) / float64(len(chances))
	f.Output = contract.Waited(noise, bell.FromWeights(sum))
	return f
}

// FaultsOf returns what the noise does to the gates and BPMs of a code.
func FaultsOf(noise stage.Noise) check.Faults {
	return check.Faults{Gate: contract.GateScramble(noise), Readout: contract.ReadoutScramble(noise)}
}

func hasFaults(noise stage.Noise) bool { return FaultsOf(noise) != check.Faults{} }

// power returns x^n, with the same bits on every CPU.
func power(x float64, n int) float64 {
	product := 1.0
	for range n {
		product *= x
	}
	return product
}
