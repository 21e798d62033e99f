package stage

import (
	"errors"
	"iter"

	"example.com/ebit/tableau/bitvec"
)

// A Measurer is a [Batcher] that can also make a BPM that keeps its pairs; see [Query.Keep].
type Measurer interface {
	Batcher
	// Measures reports whether it can. One that wraps a lab can only if that one does.
	Measures() bool
}

// Measures reports whether a lab can make a BPM that keeps its pairs.
func Measures(lab Lab) bool {
	m, ok := lab.(Measurer)
	return ok && m.Is(lab) && m.Measures()
}

var errCannotMeasure = errors.New("the protocol needs a BPM that keeps its pairs, and this lab has none: it must be a stage.Measurer")

// Measure returns the outcomes of the checks on r by a BPM that keeps its pairs; see [Query.Keep].
func Measure(lab Lab, r Register, checks Checks) (bitvec.Vector, error) {
	outcomes, err := AEMs(lab, []Query{{Register: r, Checks: checks, Keep: true}})
	if err != nil {
		return bitvec.Vector{}, err
	}
	return outcomes[0], nil
}

// QueryRuns yields the longest runs of queries that are all AEMs, or all BPMs that keep their pairs, in order.
// It is for a lab that serves the two kinds in different ways.
func QueryRuns(queries []Query) iter.Seq[[]Query] {
	return func(yield func([]Query) bool) {
		for start, end := 0, 1; start < len(queries); end++ {
			if end < len(queries) && queries[end].Keep == queries[start].Keep {
				continue
			}
			if !yield(queries[start:end]) {
				return
			}
			start = end
		}
	}
}
