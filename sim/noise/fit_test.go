package noise

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/ebit/tableau/bitvec"
)

// falseAlarm is the chance that one test of fit rejects a right sampler. There
// are under 1000 of them, so a new seed fails this file with a chance below
// 10^-4. TestPlantedFaults shows what they catch.
const falseAlarm = 1e-7

// sampleSize is the number of positions behind a test.
func sampleSize() int {
	if os.Getenv("EBIT_LONG") == "1" {
		return 1 << 26
	}
	return 1 << 20
}

// fits is Pearson's test of counts against probabilities. Outcomes expected
// under 50 times share a cell, and join the likeliest if they are still too few.
func fits(counts []int, want []float64) bool {
	const enough = 50
	total := 0
	for _, c := range counts {
		total += c
	}
	type cell struct{ observed, expected float64 }
	var (
		cells     []cell
		thin      cell
		likeliest int
	)
	for k, p := range want {
		c := cell{float64(counts[k]), p * float64(total)}
		switch {
		case p == 0 && counts[k] > 0:
			return false
		case c.expected < enough:
			thin = cell{thin.observed + c.observed, thin.expected + c.expected}
		default:
			cells = append(cells, c)
			if c.expected > cells[likeliest].expected {
				likeliest = len(cells) - 1
			}
		}
	}
	if thin.expected >= enough {
		cells = append(cells, thin)
	} else {
		cells[likeliest].observed += thin.observed
		cells[likeliest].expected += thin.expected
	}
	chi2 := 0.0
	for _, c := range cells {
		chi2 += (c.observed - c.expected) * (c.observed - c.expected) / c.expected
	}
	return len(cells) == 1 || distuv.ChiSquared{K: float64(len(cells) - 1)}.Survival(chi2) > falseAlarm
}

// outcomes returns, for each outcome, the positions that have it.
func outcomes(planes []bitvec.Vector) []bitvec.Vector {
	sets := []bitvec.Vector{bitvec.Ones(planes[0].Len())}
	for _, plane := range planes {
		for _, without := range sets {
			with := without.Clone()
			with.And(plane)
			without.AndNot(plane)
			sets = append(sets, with)
		}
	}
	return sets
}

// independent tests the joint outcomes of two samples, position by position,
// against the product of their distributions. That tests their fit too.
func independent(a, b []bitvec.Vector, want []float64) bool {
	var (
		counts []int
		joint  []float64
		both   bitvec.Vector
	)
	second := outcomes(b)
	for i, first := range outcomes(a) {
		for j := range second {
			both.CopyFrom(first)
			both.And(second[j])
			counts, joint = append(counts, both.Count()), append(joint, want[i]*want[j])
		}
	}
	return fits(counts, joint)
}

// sample draws n positions in rows of a length, calling before ahead of each.
func sample(c channel, n, row int, s *Stream, before func(row uint64)) []bitvec.Vector {
	planes, part := newPlanes(c.planes(), 0), newPlanes(c.planes(), row)
	for i := range n / row {
		before(uint64(i))
		c.flip(s, part)
		for k := range planes {
			planes[k].Append(part[k])
			part[k].Clear()
		}
	}
	return planes
}

// independentAt pairs each position of every other run with the one lag later.
func independentAt(planes []bitvec.Vector, want []float64, lag int) bool {
	n := planes[0].Len() / (2 * lag) * (2 * lag)
	odd := bitvec.New(lag)
	odd.Append(bitvec.Ones(lag))
	for odd.Len() < n {
		odd.Append(odd)
	}
	odd.Resize(n)
	a, b := newPlanes(len(planes), 0), newPlanes(len(planes), 0)
	for k, plane := range planes {
		a[k].AppendRange(plane, 0, n)
		a[k].Split(odd, &b[k])
	}
	return independent(a, b, want)
}

func marginalsFit(planes []bitvec.Vector, want []float64) bool {
	var counts []int
	for _, set := range outcomes(planes) {
		counts = append(counts, set.Count())
	}
	return fits(counts, want)
}

// failedTest names the first test that a channel fails, if any.
func failedTest(c channel) string {
	n, s := sampleSize(), NewStream(1)
	long := sample(c, n, n, s, func(uint64) {})
	if !marginalsFit(long, c.want) {
		return "fit"
	}
	for _, test := range []struct {
		name string
		lag  int
	}{{"neighbours", 1}, {"lanes", 64}, {"halves", 256}, {"blocks", 512}} {
		if !independentAt(long, c.want, test.lag) {
			return test.name
		}
	}
	const row = 100
	if !independentAt(sample(c, n/4, row, s, func(uint64) {}), c.want, row) {
		return "calls"
	}
	if !independentAt(sample(c, n/4, row, s, func(i uint64) { s.Reset(1, i) }), c.want, row) {
		return "trials"
	}
	if !independentAt(sample(c, n/4, row, s, func(i uint64) { s.Reset(i, 1) }), c.want, row) {
		return "seeds"
	}
	return ""
}

func TestFitAndIndependence(t *testing.T) {
	for _, c := range channels() {
		if name := failedTest(c); name != "" {
			t.Errorf("%s fails the test of %s", c.name, name)
		}
	}
}

func TestPlantedFaults(t *testing.T) {
	right, coin := bernoulliChannel(0.15), bernoulliChannel(0.1/3)
	repeatWord := func(lag int) channel {
		return channel{want: right.want, flip: func(s *Stream, v []bitvec.Vector) {
			right.flip(s, v)
			for words, i := v[0].Words(), lag; i < len(words); i += 64 {
				words[i] = words[i-lag]
			}
		}}
	}
	for _, fault := range []struct {
		name, caughtBy string
		channel        channel
	}{
		{"six digits of p", "fit", channel{want: right.want, flip: bernoulliChannel(10.0 / 64).flip}},
		{"Y and Z exchanged", "fit", channel{want: []float64{0.994, 0.001, 0.002, 0.003}, flip: pauliChannel(0.994, 0.001, 0.002, 0.003).flip}},
		{"separate coins for X, Y and Z", "fit", channel{want: []float64{0.9, 0.1 / 3, 0.1 / 3, 0.1 / 3}, flip: func(s *Stream, v []bitvec.Vector) {
			coin.flip(s, v)
			v[1].Xor(v[0])
			coin.flip(s, v)
			coin.flip(s, v[1:])
		}}},
		{"a lane repeated now and then", "lanes", repeatWord(1)},
		{"a step repeated now and then", "blocks", repeatWord(lanes)},
		{"a stream that does not advance", "calls", channel{want: right.want, flip: func(s *Stream, v []bitvec.Vector) {
			stuck := *s
			right.flip(&stuck, v)
		}}},
	} {
		if got := failedTest(fault.channel); got != fault.caughtBy {
			t.Errorf("%s: caught by %q, want %q", fault.name, got, fault.caughtBy)
		}
	}
}

const gapDraws = 20000

// gapsFit tests gaps against the geometric distribution, in about ten cells of
// equal weight.
func gapsFit(p float64, next func() float64) bool {
	const cells = 10
	var ends []float64
	var want []float64
	longer := 1.0
	for k := 1.0; k < cells; k++ {
		ends = append(ends, math.Ceil(math.Log1p(-k/cells)/math.Log1p(-p)))
		beyond := math.Exp(ends[len(ends)-1] * math.Log1p(-p))
		want, longer = append(want, longer-beyond), beyond
	}
	counts := make([]int, cells)
	for range gapDraws {
		gap, k := next(), 0
		for k < len(ends) && gap >= ends[k] {
			k++
		}
		counts[k]++
	}
	return fits(counts, append(want, longer))
}

// Rare errors need more positions than memory holds, so this test takes them
// straight from the skipping, over rows that end between errors.
func TestRareErrors(t *testing.T) {
	for _, p := range []float64{1e-12, 1e-9, 1e-6, 1e-3, 0.3, 0.99} {
		s, g := NewStream(2), must(NewGeometric(p))
		row := int(min(0.3/p+1, math.MaxInt32))
		var gaps []float64
		for start, previous := int64(0), int64(-1); len(gaps) < gapDraws; start += int64(row) {
			for i := range s.errors(g.hazard, row) {
				gaps, previous = append(gaps, float64(start+int64(i)-previous-1)), start+int64(i)
			}
		}
		skip := func() (gap float64) {
			gap, gaps = gaps[0], gaps[1:]
			return gap
		}
		if !gapsFit(p, skip) {
			t.Errorf("skipping does not fit p = %v", p)
		}
		next := func() float64 { return float64(g.Next(s)) }
		if !gapsFit(p, next) {
			t.Errorf("Geometric does not fit p = %v", p)
		}
		if gapsFit(0.9*p, next) {
			t.Errorf("a fault of a tenth in p = %v goes unnoticed", p)
		}
	}
	if gap := must(NewGeometric(1)).Next(NewStream(1)); gap != 0 {
		t.Errorf("a gap of %d between certain errors", gap)
	}
}
