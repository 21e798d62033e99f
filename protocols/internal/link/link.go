// Package link gives exact figures for pairs that take time to make, and decay while
// they wait for each other. docs/reference/link.md has the model.
//
// A [Source] is the link, or a stage that repeats its attempts until one passes. It gives
// the joint law of a pair's label and of the time T that the pair took, as the mean of
// e^(−sT) over each label. While a block waits for it, each parity of the pairs that the
// block holds fades at a rate Γ of its own. So in the Walsh basis a load is one product,
// with the source taken at s + Γ; see [Source.Await].
package link

import (
	"cmp"
	"math"
	"sync"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/stage"
)

// A Fade is a value of s: the sum of the rates at which some parities of held pairs fade.
// It counts those that T1 governs, and those that T2 does. The zero Fade is s = 0.
type Fade struct{ T1, T2 int }

// With returns s with one more parity, which is a mask of the bits of a pair's label.
func (s Fade) With(parity bell.Label) Fade {
	switch parity {
	case bell.I:
	case bell.X:
		s.T1++
	default:
		s.T2++
	}
	return s
}

// A Transform is a law of labels and times at one [Fade].
type Transform struct {
	// Weights holds the mean of e^(−sT), counted only where the pair has that label.
	Weights [4]float64
	// Lost is the mean of 1 − e^(−sT) over all outcomes. It is summed on its own, since
	// the difference would lose its digits.
	Lost float64
}

// Sum returns the sum of the weights.
func (t Transform) Sum() float64 { return t.Weights[0] + t.Weights[1] + t.Weights[2] + t.Weights[3] }

// A Source makes one pair after another. It is safe for concurrent use.
type Source struct {
	hardware
	seconds float64 // the mean time for a pair in one lane
	lanes   float64 // the outputs of a block go to as many lanes, which run side by side

	// from is the source that its attempts load from, or nil for the link.
	from    *Source
	attempt Attempt
	// estimated is set if this source, or one before it, leaves out how a pair's label goes with its time.
	estimated bool
	standIn   func() *Source

	at    func(Fade) Transform
	mutex sync.Mutex
	known map[Fade]Transform
}

// hardware is what all the sources of a link share.
type hardware struct {
	t1, t2 float64 // the rates at which a pair's parities fade, on both sides together
	round  float64 // seconds
}

// Raw returns the link itself, which makes pairs in that state. The noise must have a PairRate.
func Raw(s bell.State, n stage.Noise) *Source {
	src := &Source{hardware: hardware{round: n.WithDefaults().RoundTime}, seconds: 1 / n.PairRate, lanes: 1}
	for _, side := range n.Sides() {
		if side.T1 > 0 {
			src.t1 += 1 / side.T1
		}
		if t2 := cmp.Or(side.T2, 2*side.T1); t2 > 0 {
			src.t2 += 1 / t2
		}
	}
	src.at = func(fade Fade) Transform {
		rate := src.rate(fade)
		return Transform{scaled(s.Weights(), n.PairRate/(n.PairRate+rate)), rate / (n.PairRate + rate)}
	}
	return src
}

func scaled(w [4]float64, by float64) [4]float64 {
	return [4]float64{w[0] * by, w[1] * by, w[2] * by, w[3] * by}
}

func (h hardware) rate(s Fade) float64 {
	return float64(float64(s.T1)*h.t1) + float64(float64(s.T2)*h.t2)
}

// Decays reports whether a pair suffers from the time that it waits for another.
func (src *Source) Decays() bool { return src.t2 > 0 }

// Fading returns the rates at which the parities of a waiting pair fade: that which T1 governs, and the two that T2 does.
func (src *Source) Fading() (t1, t2 float64) { return src.t1, src.t2 }

// Rate returns the pairs in a second.
func (src *Source) Rate() float64 { return src.lanes / src.seconds }

// State returns the state of a pair when it is handed over.
func (src *Source) State() bell.State { return bell.FromWeights(src.At(Fade{}).Weights) }

// At returns the law of a pair and its time.
func (src *Source) At(s Fade) Transform {
	if src.t1 == 0 {
		s.T1 = 0
	}
	src.mutex.Lock()
	defer src.mutex.Unlock()
	t, ok := src.known[s]
	if !ok {
		if t = src.at(s); src.known == nil {
			src.known = map[Fade]Transform{}
		}
		src.known[s] = t
	}
	return t
}

// RoundLoss returns 1 − e^(−st) for the time t of a round of messages.
func (src *Source) RoundLoss(s Fade) float64 { return portable.Decayed(src.rate(s) * src.round) }

// BlockLoss returns [Transform.Lost] for the time of some loads and one round of messages.
func (src *Source) BlockLoss(loads int, s Fade) float64 {
	lost, each := src.RoundLoss(s), src.At(s).Lost
	for range loads {
		lost += float64((1 - lost) * each)
	}
	return lost
}

// Await loads one more pair. Digit i of an index of held, in base 4, is the label of a
// pair that waits for it, and the new pair gets the highest digit. The weights are those
// of a [Transform] at s, before and after. It appends to held.
func (src *Source) Await(held []float64, s Fade) []float64 {
	n := len(held)
	Walsh(held)
	held = append(held, make([]float64, 3*n)...)
	var fresh [maxHeld + 1][maxHeld + 1]*Transform
	for parities, mean := range held[:n] {
		var more Fade
		for rest := parities; rest > 0; rest >>= 2 {
			more = more.With(bell.Label(rest & 3))
		}
		t := &fresh[more.T1][more.T2]
		if *t == nil {
			*t = new(src.At(Fade{s.T1 + more.T1, s.T2 + more.T2}))
		}
		for label, w := range (*t).Weights {
			held[label*n+parities] = mean * w / float64(n)
		}
	}
	for label := range 4 {
		Walsh(held[label*n:][:n])
	}
	for i, w := range held {
		held[i] = max(w, 0) // rounding may leave an impossible one below
	}
	return held
}

// maxHeld is the most pairs that may wait in [Source.Await].
const maxHeld = 10

// Walsh turns the weights of some strings of bits into the means of their parities, in
// place. To do so twice multiplies them by their number.
func Walsh(v []float64) {
	for half := 1; half < len(v); half *= 2 {
		for at := 0; at < len(v); at += 2 * half {
			for i := at; i < at+half; i++ {
				v[i], v[i+half] = v[i]+v[i+half], v[i]-v[i+half]
			}
		}
	}
}

// An Attempt is one try of a block at its outputs.
type Attempt struct {
	// Pairs and Rounds are the means of what it loads and takes, whether it passes or not.
	Pairs, Rounds float64
	Success       float64
	Outputs       int
	// Held is the most pairs that wait for a load, and Steps the work of one call of At, apart from its loads'.
	Held, Steps int
	// At gives the weights of the attempts that pass, as a mean over their outputs, and
	// what all attempts lose.
	At func(Fade) Transform
}

// Repeat returns the source that repeats an attempt on the pairs of src until one passes.
func (src *Source) Repeat(a Attempt) *Source {
	next := &Source{hardware: src.hardware, seconds: math.Inf(1), lanes: src.lanes * float64(a.Outputs), from: src, attempt: a, estimated: src.estimated}
	next.standIn = sync.OnceValue(func() *Source {
		if src.from == nil {
			return src.Unrelated(a, next.State())
		}
		return src.standIn().Unrelated(a, next.State())
	})
	if a.Success > 0 {
		next.seconds = (float64(a.Pairs*src.seconds) + float64(a.Rounds*src.round)) / a.Success
	}
	next.at = func(s Fade) Transform {
		// The attempts that fail have B = 1 − Sum − Lost, and any number of them may come first.
		t := a.At(s)
		rest := t.Sum() + t.Lost
		if rest < 1e-300 { // none passes, and later stages need a state
			return Transform{Weights: bell.Werner(0.25).Weights()}
		}
		return Transform{scaled(t.Weights, 1/rest), t.Lost / rest}
	}
	return next
}

// Unrelated is [Source.Repeat] for an attempt with no At. It takes the state of the outputs
// to be unrelated to the time, which is exact if nothing decays.
func (src *Source) Unrelated(a Attempt, output bell.State) *Source {
	whole, part := math.Modf(a.Pairs)
	a.Held, a.Steps = 0, StepsOfACall+int(whole)
	a.At = func(s Fade) Transform {
		lost := src.BlockLoss(int(whole), s)
		lost += float64((1 - lost) * part * src.At(s).Lost)
		return Transform{scaled(output.Weights(), a.Success*(1-lost)), lost}
	}
	next := src.Repeat(a)
	next.estimated = src.Decays()
	return next
}

// Estimated reports whether the figures leave out how some pair's label goes with its time.
func (src *Source) Estimated() bool { return src.estimated }

const (
	// MostSteps is the work of about half a second.
	MostSteps = 1 << 27
	// StepsOfACall is the least work of [Source.At].
	StepsOfACall = 50
)

// Feeding returns the source for a block in which so many pairs wait. Each of them, and each that
// waits in a stage between, widens the range of fades at which an earlier stage is worked out. Where
// that would take over a second, it returns a stand-in whose every stage is [Source.Unrelated].
func (src *Source) Feeding(held int) *Source {
	left := 2.0 * MostSteps
	if src.estimated { // more work cannot make it exact
		left /= 16
	}
	for s := src; s.from != nil; s = s.from {
		fades := float64(held + 1)
		if s.t1 > 0 {
			fades *= float64(held+2) / 2
		}
		left -= float64(fades * float64(s.attempt.Steps))
		held += s.attempt.Held
	}
	if left < 0 && src.Decays() {
		return src.standIn()
	}
	return src
}

// Shifted returns the source whose pairs have had a Pauli gate of Bob's.
func (src *Source) Shifted(by bell.Label) *Source {
	return src.Repeat(Attempt{Pairs: 1, Success: 1, Outputs: 1, Steps: StepsOfACall, At: func(s Fade) Transform {
		t := src.At(s)
		t.Weights = [4]float64{t.Weights[by], t.Weights[1^by], t.Weights[2^by], t.Weights[3^by]}
		return t
	}})
}

// Waited returns the chance of each error that a pair suffers while its lane gets some
// later ones. It is a mean over their number, which is at least from and below to.
func (src *Source) Waited(from, to float64) bell.State { return src.waited(from, to, 1) }

// Aged returns the mean state of some pairs of an ensemble when the last has come: those
// after which came at least from pairs, in all lanes, and fewer than to.
func (src *Source) Aged(from, to float64) bell.State {
	return src.State().Suffer(src.waited(from, to, src.lanes))
}

func (src *Source) waited(from, to, lanes float64) bell.State {
	var left [4]float64
	for parity := range bell.Label(4) {
		// Each later pair leaves e^−x of the parity.
		x := -math.Log1p(-min(src.At(Fade{}.With(parity)).Lost, 1-0x1p-53)) / lanes
		if left[parity] = 1; x > 0 {
			left[parity] = (1 - portable.Decayed(x*from)) * portable.Decayed(x*(to-from)) / ((to - from) * portable.Decayed(x))
		}
	}
	Walsh(left[:])
	return bell.FromWeights([4]float64{left[0], max(left[1], 0), max(left[2], 0), max(left[3], 0)})
}
