// Package query holds what the labs of protocols and of sim both do with the queries of a round.
package query

import (
	"iter"

	"example.com/ebit/protocols/stage"
)

// Runs yields the longest runs of queries that are all AEMs, or all BPMs that keep their pairs, in order.
func Runs(queries []stage.Query) iter.Seq[[]stage.Query] {
	return func(yield func([]stage.Query) bool) {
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
