package sim

import "context"

// A Counter runs ranges of trials on the calling goroutine, and keeps its memory
// from one range to the next. It suits callers that schedule trials themselves,
// and is not safe for concurrent use.
type Counter struct{ worker *worker }

// NewCounter returns a Counter for the trials of s. Memory has room for
// s.Config().Workers of them.
func (s *Simulation) NewCounter() (Counter, error) {
	w, err := s.newWorker(nil)
	return Counter{w}, err
}

// Count is like [Simulation.Count].
func (c Counter) Count(ctx context.Context, first, n int) (Tally, error) {
	return c.worker.count(ctx, first, n)
}
