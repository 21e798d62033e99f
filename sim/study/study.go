// Package study runs grids of simulations that survive a crash.
//
// A [Sweep] appends exact sums over numbered ranges of trials to a CSV file, and
// skips the trials that the file already has. [Read] and [Merge] combine such
// files so that no trial counts twice. What a sweep counts depends on its seed
// alone: not on workers, shards, or the moments at which it was killed.
package study

import (
	"errors"
	"fmt"
)

// ErrInput matches, by [errors.Is], the errors that are mistakes in a request or
// in a file that it names, as opposed to failures of the machine.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (e inputError) Unwrap() []error { return []error{e.error, ErrInput} }

func inputErrorf(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }
