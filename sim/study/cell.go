package study

import (
	"cmp"
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// A cell is one point of a grid: all that fixes its trials, and its name.
type cell struct {
	State
	protocol string // as requested, with every option spelled out
	pairs    int
	noise    protocols.Noise
	noPool   bool
	decoder  sim.Decoder
	backend  sim.Backend
	budget   float64
	seed     uint64
}

func (c cell) config() sim.Config {
	return sim.Config{
		Protocol: c.protocol, State: c.Weights, Pairs: c.pairs, Noise: c.noise, NoPool: c.noPool,
		Decoder: c.decoder, Backend: c.backend, Failure: c.budget, Seed: c.seed,
	}
}

// compare gives the order in which cells are run and listed.
func (c cell) compare(d cell) int {
	if order := cmp.Compare(c.protocol, d.protocol); order != 0 {
		return order
	}
	s, t := c.Weights, d.Weights
	return cmp.Or(
		cmp.Compare(c.decoder, d.decoder), cmp.Compare(c.backend, d.backend),
		cmp.Compare(strconv.FormatBool(c.noPool), strconv.FormatBool(d.noPool)), cmp.Compare(c.budget, d.budget),
		cmp.Compare(c.noise.Gate, d.noise.Gate), cmp.Compare(c.noise.Readout, d.noise.Readout), cmp.Compare(c.noise.Memory, d.noise.Memory),
		cmp.Compare(s.I, t.I), cmp.Compare(s.X, t.X), cmp.Compare(s.Y, t.Y), cmp.Compare(s.Z, t.Z), cmp.Compare(c.Name, d.Name),
		cmp.Compare(c.pairs, d.pairs), cmp.Compare(c.seed, d.seed))
}

func (c cell) String() string {
	state := c.Weights.String()
	if c.Name != "" {
		state = strconv.Quote(c.Name)
	}
	return fmt.Sprintf("%s on %d pairs of %s", c.protocol, c.pairs, state)
}

// The trials of a cell fall into batches, each of which makes one row. The
// batches are part of the file's format. They start small, so that a short
// sweep can be shared out and stopped early, and grow, so that a long one
// writes few rows. Work is in units of about one pair on the frame backend.
const (
	leastBatchWork   = 1 << 18
	mostBatchWork    = 1 << 30
	batchesPerOctave = 8
	trialWork        = 256 // what a trial costs apart from its pairs
)

// work estimates the cost of one trial.
func (c cell) work() int64 {
	n := int64(c.pairs)
	if c.backend == sim.Tableau {
		n *= n
	}
	return max(n, trialWork)
}

// trialsIn returns the power of two of trials that take about the given work.
func (c cell) trialsIn(work int64) int64 { return floorPower(work / c.work()) }

// batchEnd returns the end of the batch that holds the given trial.
func (c cell) batchEnd(trial int64) int64 {
	size := min(max(floorPower(trial/batchesPerOctave), c.trialsIn(leastBatchWork)), c.trialsIn(mostBatchWork))
	return (trial/size + 1) * size
}

// floorPower rounds down to a power of two, and 0 up to 1.
func floorPower(n int64) int64 { return 1 << (bits.Len64(uint64(max(n, 1))) - 1) }

// formatFloat gives the fewest digits that read back as x.
func formatFloat(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// formatWeights is like [bell.State.String], with every digit.
func formatWeights(s bell.State) string {
	return strings.Join([]string{"I=" + formatFloat(s.I), "X=" + formatFloat(s.X), "Y=" + formatFloat(s.Y), "Z=" + formatFloat(s.Z)}, ",")
}
