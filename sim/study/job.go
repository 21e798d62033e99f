package study

import (
	"cmp"
	"context"
	"slices"

	"example.com/ebit/sim"
)

// A job is a shard's work on one cell.
type job struct {
	cell
	sweep *Sweep
	known []row // settled, and not to be changed

	next    int64  // the start of the next batch
	turn    int    // modulo the number of shards, the one that has the next batch
	open    *batch // the batch whose trials are being handed out, or nil after the last
	held    *batch // the batch that waits while a replay is open
	started bool   // open is in the scheduler's queue

	// total has the trials up to the last batch that was counted in.
	total   sim.Tally
	stopped bool // by a limit on failures or on the standard error

	// For the meter: the trials in total at the start, and the most pairs to run.
	before  int64
	planned float64

	heading    *heading
	simulation *sim.Simulation
	ctx        context.Context // ends when the job stops
	cancel     context.CancelFunc
}

// A batch is a range of trials on its way to a row.
type batch struct {
	job       *job
	known     sim.Tally // of its first trials, if an earlier sweep ran them
	first     int64     // the first trial to run
	next, end int64     // the trials not yet handed out
	tally     sim.Tally
	err       error
	// replays, if not nil, is an earlier row that this batch only repeats.
	replays *row
}

func (b *batch) done() bool { return b.err != nil || b.first+b.tally.Trials >= b.end }

func unfinished(jobs []*job) []*job {
	return slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j.open == nil })
}

// nextBatch returns the shard's next batch, or nil.
func (j *job) nextBatch() *batch {
	stop, shard := j.sweep.Stop, j.sweep.Shard
	for !j.stopped && j.next < int64(stop.Trials) {
		first, mine := j.next, j.turn%shard.Count == shard.Index
		j.next = min(j.batchEnd(first), int64(stop.Trials))
		if !stop.early() {
			j.turn++
		} else if !mine {
			break
		}
		if mine {
			b := &batch{job: j, end: j.next}
			if i, ok := slices.BinarySearchFunc(j.known, first, func(r row, first int64) int { return cmp.Compare(r.first, first) }); ok {
				b.known = j.known[i].tally
			}
			b.first = first + b.known.Trials
			b.next = b.first
			return b
		}
	}
	return nil
}

// countIn adds the next batch in order to the total, and tests the limits.
func (j *job) countIn(b *batch) {
	j.total = j.total.Add(b.known).Add(b.tally)
	j.stopped = j.sweep.Stop.reached(j.total, j.pairs)
}

// skipKnown opens the first batch that has trials to run.
func (j *job) skipKnown() {
	for j.open = j.nextBatch(); j.open != nil && j.open.done(); j.open = j.nextBatch() {
		j.countIn(j.open)
	}
}

func (j *job) prepare() (err error) {
	config := j.config()
	config.Trials, config.Workers = j.sweep.Stop.Trials, j.sweep.Workers
	if j.simulation, err = sim.Prepare(config); err != nil {
		return inputErrorf("%v: %w", j.cell, err)
	}
	if j.heading, err = newHeading(j.cell, j.simulation); err != nil {
		return err
	}
	if len(j.known) > 0 && j.known[0].chosen != j.heading.chosen {
		return j.otherRelease(&j.known[0], "ran as "+j.known[0].chosen+", where this one chooses "+j.heading.chosen)
	}
	return nil
}

// replay returns a batch that repeats the cell's first row, or nil if it has none.
// That shows whether new trials belong with the old, which no version number can.
func (j *job) replay() *batch {
	if len(j.known) == 0 {
		return nil
	}
	r := &j.known[0]
	return &batch{job: j, first: r.first, next: r.first, end: r.end(), replays: r}
}

func (j *job) otherRelease(r *row, difference string) error {
	return inputErrorf("%v: %v, under release %s, %s. Its trials cannot be extended by this ebit (%s): use a new file, or another seed",
		r.place, j.cell, r.release, difference, release())
}
