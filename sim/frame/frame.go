// Package frame samples many shots of a noisy stabilizer circuit.
//
// It follows only the Pauli frame, by which each shot differs from one
// noiseless run (E. Knill, Nature 434, 39, 2005; C. Gidney, Quantum 5, 497,
// 2021), with a bit for each shot in planes that stay in the cache.
//
// A seed fixes the shots on every CPU. They do not depend on the format, and
// asking for more shots leaves the first ones as they were. Memory does not
// grow with the number of shots, and is bounded however long a loop runs.
package frame

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"example.com/ebit/sim/frame/internal/planes"
	"example.com/ebit/sim/frame/internal/results"
	"example.com/ebit/tableau/circuit"
)

// A Format is one of Stim's result formats. The empty one means [Format01].
type Format string

// The formats.
const (
	Format01    Format = "01"    // a line of digits for each shot
	FormatB8    Format = "b8"    // whole bytes for each shot, lowest bit first
	FormatR8    Format = "r8"    // bytes that count the zeros before each 1
	FormatPTB64 Format = "ptb64" // a word for each result of 64 shots
	FormatHits  Format = "hits"  // a line with the positions of the 1s
	FormatDets  Format = "dets"  // a line such as "shot D1 D3 L0"
)

func (f Format) name() string { return string(cmp.Or(f, Format01)) }

func (f Format) check(shots int64) error {
	if shots < 0 {
		return fmt.Errorf("cannot take %d shots: ask for 0 or more", shots)
	}
	return results.Check(f.name(), shots)
}

// maxReferenceQubits keeps the tableau within 2 GiB.
const maxReferenceQubits = 1 << 16

// SampleOptions are the options of [Sample].
type SampleOptions struct {
	Shots  int64
	Seed   uint64
	Format Format

	// SkipReference takes the noiseless results to be all 0, and so needs no
	// tableau. If they cannot be, the output holds flips instead of results.
	SkipReference bool
}

// Check returns the error for which [Sample] would refuse to start.
func (o SampleOptions) Check(c *circuit.Circuit) error {
	if size := c.Size(); size.Qubits > maxReferenceQubits && size.Measurements > 0 && !o.SkipReference {
		if n := mapQubits(c).count; n > maxReferenceQubits {
			return fmt.Errorf("the circuit uses %d qubits, and a reference sample holds at most %d: skip it, or sample detectors instead",
				n, maxReferenceQubits)
		}
	}
	return o.Format.check(o.Shots)
}

// Sample writes the results of the circuit's measurements to w, shot by shot.
// If ctx ends first, it writes the shots that are done and returns ctx.Err().
func Sample(ctx context.Context, w io.Writer, c *circuit.Circuit, o SampleOptions) error {
	return o.write(ctx, w, c, defaults)
}

func (o SampleOptions) write(ctx context.Context, w io.Writer, c *circuit.Circuit, lim limits) error {
	if err := o.Check(c); err != nil {
		return err
	}
	s := newSampler(c, task{seed: o.Seed, skipReference: o.SkipReference}, lim)
	out := results.NewWriter(w, o.Format.name(), results.Section{Prefix: 'M', Len: s.length})
	return s.write(ctx, o.Shots, out, false, nil)
}

// DetectOptions are the options of [Detect].
type DetectOptions struct {
	Shots  int64
	Seed   uint64
	Format Format

	// AppendObservables puts each shot's observables after its detectors. If
	// they are asked for neither here nor below, [FormatDets] puts them before
	// the detectors, as Stim does.
	AppendObservables bool

	// Observables, if not nil, gets the observables alone.
	Observables       io.Writer
	ObservablesFormat Format
}

// Check returns the error for which [Detect] would refuse to start.
func (o DetectOptions) Check() error {
	return cmp.Or(o.Format.check(o.Shots), o.ObservablesFormat.check(o.Shots))
}

// Detect writes to w, shot by shot, which detectors differ from their noiseless
// values. If ctx ends first, it writes the shots that are done and returns
// ctx.Err().
func Detect(ctx context.Context, w io.Writer, c *circuit.Circuit, o DetectOptions) error {
	return o.write(ctx, w, c, defaults)
}

func (o DetectOptions) write(ctx context.Context, w io.Writer, c *circuit.Circuit, lim limits) error {
	if err := o.Check(); err != nil {
		return err
	}
	prepend := o.Format == FormatDets && !o.AppendObservables && o.Observables == nil
	s := newSampler(c, task{seed: o.Seed, detect: true, observablesFirst: prepend}, lim)
	observables := results.Section{Prefix: 'L', Len: int64(s.observables)}
	sections := []results.Section{{Prefix: 'D', Len: s.length}}
	if prepend {
		sections = []results.Section{observables, sections[0]}
	} else if o.AppendObservables {
		sections = append(sections, observables)
	}
	var apart *results.Writer
	if o.Observables != nil {
		apart = results.NewWriter(o.Observables, o.ObservablesFormat.name(), observables)
	}
	return s.write(ctx, o.Shots, results.NewWriter(w, o.Format.name(), sections...), o.AppendObservables, apart)
}

// write sends shots to out, and their observables to apart if it is not nil.
func (s *sampler) write(ctx context.Context, shots int64, out *results.Writer, appendObservables bool, apart *results.Writer) error {
	// A long shot can take hours, so a full disk must stop it midway.
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	piece := func(rows []uint64, lo, hi int) {
		if out.Piece(rows, lo, hi); out.Err() != nil {
			stop()
		}
	}
	err := s.batches(ctx, shots, func(b batch) error {
		if s.long() {
			if err := s.writeLong(b, out.Lanes(), piece, appendObservables); err != nil {
				return err
			}
		} else {
			if err := b.draw(func([]uint64) {}); err != nil {
				return err
			}
			out.Table(s.machine.Planes(planes.FirstOutput, s.outputs()), s.machine.Words(), b.shots)
		}
		if apart != nil {
			apart.Table(s.observed(), s.machine.Words(), b.shots)
			return cmp.Or(out.Err(), apart.Err())
		}
		return out.Err()
	})
	if apart != nil {
		err = cmp.Or(apart.Flush(), err)
	}
	return cmp.Or(out.Flush(), err)
}

// writeLong writes a batch of long shots, a few at a time. It draws the batch
// again for each few, which trades time for memory.
func (s *sampler) writeLong(b batch, lanes int, piece func(rows []uint64, lo, hi int), appendObservables bool) error {
	prepend := s.observablesFirst && s.observables > 0
	if prepend {
		if err := b.draw(func([]uint64) {}); err != nil {
			return err
		}
	}
	for lo := 0; lo < b.shots; lo += lanes {
		hi := min(lo+lanes, b.shots)
		if prepend {
			piece(s.observed(), lo, hi)
		}
		if err := b.draw(func(rows []uint64) { piece(rows, lo, hi) }); err != nil {
			return err
		}
		if appendObservables {
			piece(s.observed(), lo, hi)
		}
	}
	return nil
}

// observed returns the planes of the observables of the batch last drawn.
func (s *sampler) observed() []uint64 { return s.machine.Planes(s.firstObservable, s.observables) }
