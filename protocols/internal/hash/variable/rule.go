package variable

import (
	"math"
	"slices"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/internal/portable"
	"example.com/ebit/protocols/stage"
)

// The limits of one block.
const (
	MaxBlock  = 1024
	MaxChecks = 128
)

// A Rule says after how many checks each string of errors on a block may be
// accepted, and what comes of that. It is safe for concurrent use.
type Rule struct {
	// Block is the number of pairs.
	Block int
	// Outputs is the mean number of pairs that a block delivers, with dropped
	// blocks counted, and Success the chance that it is not dropped. Both leave out
	// wrong blocks, and are otherwise exact for independent pairs in the state.
	Outputs, Success float64
	// MostOutputs is what a block delivers at best.
	MostOutputs int
	// Risk bounds the chance that a block delivers any wrong pair. It holds for any errors.
	Risk float64
	// Error bounds, for each i, the chance that a block's output i is wrong, given
	// that it has one. It holds for independent pairs in the state.
	Error float64
	// Gates is the mean number of two-qubit gates that a block takes on each side. Only [Rule.On] counts them.
	Gates float64

	shift    bell.Label
	alphabet alphabet
	stops    []stop
	// wrong bounds the chance of a wrong block for independent pairs in the state.
	wrong float64
}

// A stop is a round of messages, after which the strings up to a cost are accepted.
type stop struct {
	checks int // in all, so far
	limit  cost
	effort
	found float64 // the chance that the true string is accepted here
}

// Rounds returns the most rounds of messages that a block takes.
func (r *Rule) Rounds() int {
	if r.MostOutputs == r.Block {
		return 0
	}
	return len(r.stops)
}

// ForError returns the rule for blocks of 2 to MaxBlock pairs whose Error is at most
// perOutput under that noise. It takes at most maxRounds rounds, unless that is 0. If
// there is none, the rule has no Outputs.
func ForError(s bell.State, noise stage.Noise, block int, perOutput float64, maxRounds int) *Rule {
	// What the faults add hardly depends on the rule, so it is taken off the bound.
	const tries = 12
	for try, bound := 0, perOutput; try < tries && bound > 0; try++ {
		quiet := design(s, block, goal{bound: bound, eachOutput: true, rounds: maxRounds, penalty: penaltyInOneBlock})
		r := quiet.On(s, noise)
		if r.Error <= perOutput {
			return r
		}
		// Where the faults alone miss it, more checks still help, since they leave fewer pairs for the last gates.
		bound = max(min(0.99*bound, perOutput-(r.Error-quiet.Error)), bound/8)
	}
	return &Rule{Block: block}
}

type goal struct {
	bound      float64
	eachOutput bool // the bound is on Error, and not on Risk
	rounds     int
	penalty    float64
}

// A designer adds one stop after another to a rule.
type designer struct {
	*Rule
	goal
	choose pascal
	// sought holds the strings that are acceptable by now, with the chance that
	// they occur and no search has found them.
	sought   []class
	anyError float64
}

func design(s bell.State, block int, g goal) *Rule {
	r := &Rule{Block: block, shift: s.Likeliest()}
	r.alphabet = newAlphabet(s.Shift(r.shift))
	if !(g.bound > 0) {
		return r
	}
	d := designer{Rule: r, goal: g, choose: newPascal(block), anyError: r.alphabet.anyError(block)}
	// A string with the chance p needs about log₂(1/p) checks and the margin, or a few less.
	const few = 4
	stretches := d.divide(r.alphabet.bands(d.choose, block, float64(d.mostChecks()+few)-d.margin(0)))
	total, sofar := 0.0, 0.0
	for _, b := range stretches {
		total += b.chance
	}
	for i, b := range stretches {
		sofar += b.chance
		if !d.addStop(b, min(1, sofar/total), i == len(stretches)-1) {
			break
		}
	}
	return r
}

// lastChecks returns those of a block that goes to the last stop.
func (r *Rule) lastChecks() int {
	if len(r.stops) == 0 {
		return 0
	}
	return r.stops[len(r.stops)-1].checks
}

func (r *Rule) mostChecks() int { return min(r.Block-1, MaxChecks) }

// open bounds the chance that the block is still open and not free of errors,
// if the true string has been accepted with the given chance. Only then can a
// wrong string be accepted, since the string of no errors is tried first.
func open(anyError, accepted float64) float64 {
	const rounding = 1e-12
	return min(anyError, max(0, 1-accepted)+rounding)
}

// margin returns about how many checks a string needs beyond its information, if
// likelier ones have that chance.
func (d *designer) margin(before float64) float64 {
	if d.eachOutput {
		return portable.Log2(max(open(d.anyError, before), d.bound/2)) - portable.Log2(d.bound)
	}
	return -portable.Log2(d.bound)
}

// divide merges the bands into one for each stop, so as to deliver the most. It
// takes no round that adds less than a thousandth to that.
func (d *designer) divide(bands []band) []band {
	n := len(bands)
	// worth[i][j] is what the bands from i up to j deliver at one stop, if that
	// has a share of the bound in proportion to its chance.
	worth, before := make([][]float64, n), 0.0
	for i := range bands {
		worth[i] = make([]float64, n+1)
		strings, chance, margin := 0.0, 0.0, d.margin(before)
		for j := i; j < n; j++ {
			strings, chance = strings+bands[j].strings, chance+bands[j].chance
			if checks := portable.Log2(strings) - portable.Log2(chance) + margin; checks <= float64(d.mostChecks()) {
				worth[i][j+1] = chance * (float64(d.Block) - checks)
			}
		}
		before += bands[i].chance
	}
	// After k passes, best[j] is what the first j bands deliver at k stops.
	best, starts := make([]float64, n+1), [][]int(nil)
	most, end := 0.0, 0
	for d.rounds == 0 || len(starts) < d.rounds {
		next, start := make([]float64, n+1), make([]int, n+1)
		for i := range n {
			for j := i + 1; j <= n && (best[i] > 0 || i == 0 && starts == nil); j++ {
				if sum := best[i] + worth[i][j]; worth[i][j] > 0 && sum > next[j] {
					next[j], start[j] = sum, i
				}
			}
		}
		top := slices.Max(next)
		if top <= 1.001*most {
			break
		}
		best, starts, most, end = next, append(starts, start), top, slices.Index(next, top)
	}
	merged := make([]band, len(starts))
	for k, start := range slices.Backward(starts) {
		for _, b := range bands[start[end]:end] {
			m := &merged[k]
			*m = band{b.limit, m.strings + b.strings, m.chance + b.chance, append(m.classes, b.classes...)}
		}
		end = start[end]
	}
	return merged
}

// addStop accepts the strings of a band after the fewest checks that keep the
// stops so far within their share of the bound. What they leave of it goes to
// the next stop. It reports false if no later stop can follow.
func (d *designer) addStop(b band, share float64, last bool) bool {
	checks, open := 0, open(d.anyError, d.Success)
	if len(d.stops) > 0 {
		checks = d.stops[len(d.stops)-1].checks + 1
	}
	sought := mergeShapes(d.sought, b.classes)
	for ; checks <= d.mostChecks(); checks++ {
		risk := math.Ldexp(b.strings, -checks)
		wrong := d.wrong + float64(risk*open)
		if d.eachOutput && wrong > d.bound || !d.eachOutput && d.Risk+risk > d.bound*share {
			continue
		}
		outputs := d.Block - checks
		// A string that is missed now costs the checks up to a later stop.
		const delay = 12
		value := outputs
		if !last {
			value = min(outputs, delay)
		}
		if d.eachOutput && wrong > d.bound*(d.Success+chanceOf(sought)) {
			continue // even if the search missed nothing
		}
		e, found, left := bestEffort(d.choose, d.Block, checks, sought, float64(value), d.penalty*(1-d.Success))
		if d.eachOutput && wrong > d.bound*(d.Success+found) {
			continue
		}
		if found*float64(outputs) < 1e-5*d.Outputs {
			return false
		}
		d.stops, d.sought = append(d.stops, stop{checks, b.limit, e, found}), left
		d.Outputs += float64(found * float64(outputs))
		d.Success, d.Risk, d.wrong = d.Success+found, d.Risk+risk, wrong
		// A block has output i if it stops with at least i pairs left.
		d.MostOutputs, d.Error = max(d.MostOutputs, outputs), max(d.Error, wrong/d.Success)
		return checks > 0 // with no check, every block is accepted
	}
	return false
}

// mergeShapes returns one class for each shape in the lists.
func mergeShapes(lists ...[]class) []class {
	var merged []class
	places := make(map[shape]int)
	for _, list := range lists {
		for _, c := range list {
			if i, known := places[c.shape]; known {
				merged[i].chance += c.chance
			} else {
				places[c.shape], merged = len(merged), append(merged, c)
			}
		}
	}
	return merged
}

func chanceOf(classes []class) (sum float64) {
	for _, c := range classes {
		sum += c.chance
	}
	return sum
}
