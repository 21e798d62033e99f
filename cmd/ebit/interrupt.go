package main

import (
	"context"
	"errors"
)

var errInterrupted = errors.New("interrupted")

// unlessInterrupted waits for work that takes no context, such as reading a
// pipe. After Ctrl-C it leaves the work running, since the process is about to end.
func unlessInterrupted[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var (
		result T
		err    error
	)
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = work()
	}()
	select {
	case <-done:
		return result, err
	case <-ctx.Done():
		return *new(T), errInterrupted
	}
}

// whyStopped puts Ctrl-C during a single trial in the user's words.
func whyStopped(err error) error {
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted before the end of the trial")
	}
	return err
}
