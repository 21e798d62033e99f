package study

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/ebit/protocols"
	"example.com/ebit/sim"
)

// maxPoints limits the size of a sweep's grid.
const maxPoints = 1_000_000

// A Sweep is a grid of simulations, with a point for every combination of its
// lists. Protocols, States, Pairs and Stop.Trials are required.
type Sweep struct {
	Protocols []string
	States    []State
	Pairs     []int
	// GateNoise, ReadoutNoise and MemoryNoise list values for [protocols.Noise].
	// An empty list means no noise of that kind.
	GateNoise, ReadoutNoise, MemoryNoise []float64
	Stop                                 Stop

	// Seed, Failure, Decoder, Backend, NoPool and Workers are as in [sim.Config].
	Seed    uint64
	Failure float64
	Decoder sim.Decoder
	Backend sim.Backend
	NoPool  bool
	Workers int

	// KeepSeed makes the seed of the results so far, if there are any, take the
	// place of Seed.
	KeepSeed bool
	// Shard is the part of the work to do. The zero value is all of it.
	Shard Shard
	// Skip names further results files, whose trials are not run again.
	Skip []string
	// Progress, if not nil, is told of the work done. Calls do not overlap.
	Progress func(Progress)
}

// A Shard is part Index, from 0, of a sweep that is cut into Count parts. Shards
// share out the batches of each point. With a limit on failures or on the
// standard error they share out whole points, since the limit needs every trial.
type Shard struct{ Index, Count int }

// Progress is the state of a running sweep. Points that need no more trials when
// it starts are not counted.
type Progress struct {
	// Prepared and Finished count points, out of Points. All are prepared first.
	Prepared, Finished, Points int
	// Pairs have been simulated, out of about ExpectedPairs.
	Pairs, ExpectedPairs float64
}

// An Outcome is what a sweep has left in its file.
type Outcome struct {
	// Points are those of the grid that have any trials, in or before this run.
	Points []Point
	// Seed is the seed that was used.
	Seed uint64
	// Trials is the number of trials that this run added.
	Trials int64
	// Unmet counts the points that ran out of trials before they reached the
	// limit on failures or on the standard error.
	Unmet int
	// Notices are as in [Results].
	Notices []string
}

// Run adds the trials that are still lacking to the results file at path. It
// checks every point before it changes the file. If it fails later, or ctx ends,
// it returns the outcome so far with the error, and can be run again.
func (s Sweep) Run(ctx context.Context, path string) (o Outcome, err error) {
	if err := s.check(); err != nil {
		return o, err
	}
	have := new(Results)
	file, err := openJournal(path, have)
	if err != nil {
		return o, err
	}
	defer func() {
		if closing := file.close(); err == nil {
			err = closing
		}
	}()
	jobs, err := s.plan(ctx, have)
	if err != nil {
		return o, err
	}
	if err := file.begin(); err != nil {
		return o, err
	}
	run := newScheduler(&s, file, have, jobs)
	err = errors.Join(run.run(ctx), have.settle())
	grid := map[cell]bool{}
	for _, j := range jobs {
		grid[j.cell] = true
		if s.Stop.early() && !j.stopped && j.total.Trials >= int64(s.Stop.Trials) {
			o.Unmet++
		}
	}
	maps.DeleteFunc(have.rows, func(c cell, _ []row) bool { return !grid[c] })
	o.Points, o.Seed, o.Trials, o.Notices = have.Points(), s.Seed, run.added, have.Notices
	return o, err
}

// check fills in the defaults, and checks what needs no file and no formula.
func (s *Sweep) check() error {
	s.Failure = cmp.Or(s.Failure, sim.DefaultFailure)
	s.Decoder, s.Backend = cmp.Or(s.Decoder, sim.Interactive), cmp.Or(s.Backend, sim.Frame)
	if s.Shard == (Shard{}) {
		s.Shard.Count = 1
	}
	points := 1.0
	for _, n := range []int{len(s.Protocols), len(s.States), len(s.Pairs), max(1, len(s.GateNoise)), max(1, len(s.ReadoutNoise)), max(1, len(s.MemoryNoise))} {
		points *= float64(n)
	}
	switch {
	case points == 0:
		return inputErrorf("the grid is empty: give at least one protocol, one state and one number of pairs")
	case points > maxPoints:
		return inputErrorf("the grid has %.0f points: give at most %d in one sweep", points, maxPoints)
	case slices.Min(s.Pairs) < 1:
		return inputErrorf("%d pairs: give at least 1", slices.Min(s.Pairs))
	case s.Stop.Trials < 1 || s.Stop.Failures < 0:
		return inputErrorf("%d trials and %d failures: give at least 1 trial, and no negative limit", s.Stop.Trials, s.Stop.Failures)
	case !(s.Stop.StdErr >= 0) || math.IsInf(s.Stop.StdErr, 0):
		return inputErrorf("the target error bar is %v: give a positive number, such as 1e-4", s.Stop.StdErr)
	case s.Workers < 0:
		return inputErrorf("%d workers: give at least 1, or 0 for one on each core", s.Workers)
	case s.Shard.Index < 0 || s.Shard.Index >= s.Shard.Count:
		return inputErrorf("there is no shard %d of %d: shards are numbered from 0, as in 0/8 to 7/8", s.Shard.Index, s.Shard.Count)
	}
	s.Protocols, s.States = slices.Clone(s.Protocols), slices.Clone(s.States)
	for i, text := range s.Protocols {
		pipeline, err := protocols.Parse(text)
		if err != nil {
			return inputError{err}
		}
		s.Protocols[i] = pipeline.String()
	}
	for i := range s.States {
		if err := s.States[i].tidy(); err != nil {
			return inputError{err}
		}
	}
	return nil
}

func (s *Sweep) workers() int { return cmp.Or(s.Workers, runtime.GOMAXPROCS(0)) }

// cells returns the grid in order, with each cell once.
func (s *Sweep) cells() []cell {
	grid := []cell{{noPool: s.NoPool, decoder: s.Decoder, backend: s.Backend, budget: s.Failure, seed: s.Seed}}
	grid = cross(grid, s.Protocols, func(c *cell) *string { return &c.protocol })
	grid = cross(grid, s.States, func(c *cell) *State { return &c.State })
	grid = cross(grid, s.Pairs, func(c *cell) *int { return &c.pairs })
	grid = cross(grid, s.GateNoise, func(c *cell) *float64 { return &c.noise.Gate })
	grid = cross(grid, s.ReadoutNoise, func(c *cell) *float64 { return &c.noise.Readout })
	grid = cross(grid, s.MemoryNoise, func(c *cell) *float64 { return &c.noise.Memory })
	slices.SortFunc(grid, cell.compare)
	return slices.Compact(grid)
}

// cross returns each cell of a grid with each of the values in one field.
func cross[T comparable](grid []cell, values []T, field func(*cell) *T) []cell {
	if len(values) == 0 {
		return grid
	}
	var zero T
	crossed := make([]cell, 0, len(grid)*len(values))
	for _, c := range grid {
		for _, value := range values {
			if *field(&c) = value; value == zero {
				*field(&c) = zero // not −0
			}
			crossed = append(crossed, c)
		}
	}
	return crossed
}

// plan reads Skip into have, settles the seed, and returns a job for each cell.
// Those with trials to run are prepared.
func (s *Sweep) plan(ctx context.Context, have *Results) ([]*job, error) {
	for _, path := range s.Skip {
		if _, err := have.readFile(path); err != nil {
			return nil, err
		}
	}
	if err := have.settle(); err != nil {
		return nil, err
	}
	if s.KeepSeed {
		if err := s.adoptSeed(have); err != nil {
			return nil, err
		}
	}
	var jobs []*job
	for _, c := range s.cells() {
		jobs = append(jobs, &job{cell: c, sweep: s, known: have.rows[c]})
	}
	// Dealing the cells out by size gives each shard its share of the large ones.
	bySize := slices.Clone(jobs)
	slices.SortStableFunc(bySize, func(a, b *job) int { return cmp.Compare(a.pairs, b.pairs) })
	for turn, j := range bySize {
		j.turn = turn
		j.skipKnown()
	}
	return jobs, s.prepare(ctx, unfinished(jobs))
}

// adoptSeed takes the seed that the grid's cells have in the results, or else the
// seed that any cell has.
func (s *Sweep) adoptSeed(have *Results) error {
	grid := map[cell]bool{}
	for _, c := range s.cells() {
		grid[c] = true
	}
	ours, all := map[uint64]bool{}, map[uint64]bool{}
	for c := range have.rows {
		seed := c.seed
		if all[seed], c.seed = true, s.Seed; grid[c] {
			ours[seed] = true
		}
	}
	if len(ours) == 0 {
		ours = all
	}
	seeds := slices.Sorted(maps.Keys(ours))
	if len(seeds) > 1 {
		return inputErrorf("the results so far have several seeds, such as %d and %d: choose one with --seed", seeds[0], seeds[1])
	}
	if len(seeds) == 1 {
		s.Seed = seeds[0]
	}
	return nil
}

// prepare fits the protocols to their cells, on all cores since a search takes seconds.
func (s *Sweep) prepare(ctx context.Context, jobs []*job) error {
	failures := make([]error, len(jobs))
	meter := meter{report: s.Progress, Progress: Progress{Points: len(jobs)}}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(s.workers())
	for i, j := range jobs {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			failures[i] = j.prepare()
			meter.prepared()
			return failures[i]
		})
	}
	_ = group.Wait() // the first failure in the grid's order is the same in every run
	return cmp.Or(cmp.Or(failures...), ctx.Err())
}
