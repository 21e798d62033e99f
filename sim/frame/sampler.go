package frame

import (
	"context"
	"math/bits"

	"example.com/ebit/sim/frame/internal/planes"
	"example.com/ebit/tableau"
	"example.com/ebit/tableau/bitvec"
	"example.com/ebit/tableau/circuit"
)

// limits says how large a circuit each way of sampling takes. Changing one
// changes the shots that a seed gives, though not their distribution.
type limits struct {
	compiled  int64 // operations in a program that is optimized and kept
	table     int64 // results per shot that are held at once
	window    int   // those that are held of a longer shot
	reference int64 // results of the reference that are kept
}

var defaults = limits{compiled: 1 << 21, table: 1 << 22, window: 1 << 14, reference: 1 << 29}

// A task says what a sampler puts in its output planes.
type task struct {
	seed             uint64
	detect           bool // detectors and observables, not measurements
	observablesFirst bool
	skipReference    bool
	skipNoise        bool
}

// A sampler draws the shots of one circuit, batch by batch. The batches and
// their random streams depend on nothing but the circuit and the seed.
type sampler struct {
	task
	circuit   *circuit.Circuit
	compile   bool
	qubits    qubitMap
	reference *reference
	machine   planes.Machine

	length      int64 // measurements or detectors in a shot
	window      int   // output rows for them: fewer, if shots are long
	observables int
	ring        int // planes for the record, a power of two

	// The planes, in order. The two kinds of output may be the other way round.
	firstRow, firstObservable planes.Plane
	temporary                 planes.Plane
	occurred                  planes.Plane // whether an error of this E … ELSE chain has
	firstQubit, firstResult   planes.Plane

	actions  [256]*tableau.Action
	channels map[channelKey]*planes.Channel
	latest   [256]knownChannel  // by Op: a shortcut to channels
	coins    [4]*planes.Channel // by Pauli: that error, half of the time
}

func newSampler(c *circuit.Circuit, t task, lim limits) *sampler {
	size := c.Size()
	s := &sampler{task: t, circuit: c, qubits: mapQubits(c), channels: map[channelKey]*planes.Channel{}}
	s.compile = size.Operations <= lim.compiled
	for p := range s.coins {
		s.coins[p] = planes.NewChannel(pauliError(tableau.Pauli(p), 0.5)...)
	}
	recent := max(1, size.Lookback, size.Burst)
	s.ring = 1 << bits.Len(uint(recent-1))

	s.length = size.Measurements
	if t.detect {
		s.length, s.observables = size.Detectors, size.Observables
	}
	s.window = lim.window
	if s.length <= lim.table {
		s.window = int(s.length)
	}
	if !t.detect && !t.skipReference && s.length > 0 {
		kept := min(s.length, max(lim.reference, int64(max(recent, s.window))))
		s.reference = &reference{seed: t.seed, qubits: s.qubits, record: bitvec.New(int(kept)), total: s.length}
	}

	s.firstRow, s.firstObservable = planes.FirstOutput, planes.FirstOutput+planes.Plane(s.window)
	if t.observablesFirst {
		s.firstObservable, s.firstRow = planes.FirstOutput, planes.FirstOutput+planes.Plane(s.observables)
	}
	s.temporary = planes.FirstOutput + planes.Plane(s.outputs())
	s.occurred, s.firstQubit = s.temporary+1, s.temporary+2
	s.firstResult = s.firstQubit + planes.Plane(2*s.qubits.count)
	return s
}

func (s *sampler) outputs() int    { return s.window + s.observables }
func (s *sampler) planeCount() int { return int(s.firstResult) + s.ring }

// long reports whether a shot has more results than the output planes hold.
func (s *sampler) long() bool { return s.length > int64(s.window) }

// A batch is some shots that are drawn together.
type batch struct {
	shots int
	// draw leaves the observables in the machine's planes, and hands over the
	// measurements or detectors: all at once, unless shots are long. Each call
	// draws the same shots.
	draw func(take func(rows []uint64)) error
}

// batches hands use the batches that make up that many shots.
//
// The first batch is 64 shots, drawn while the circuit is walked, so that a few
// shots cost one walk and no more. Long shots, and circuits too large to keep
// as a program, go on in that way, in bounded memory.
func (s *sampler) batches(ctx context.Context, shots int64, use func(batch) error) error {
	var program *planes.Program
	s.machine.Resize(s.planeCount(), 1)
	for number := uint64(0); shots > 0; number++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if number == 1 && !s.long() {
			count := s.planeCount()
			if s.compile {
				l := lowering{sampler: s, program: planes.NewProgram(int(s.circuit.Size().Operations) * 5 / 4)}
				if err := l.walk(ctx); err != nil {
					return err
				}
				program, count = planes.Optimize(&l.program, count, s.outputs())
			}
			s.machine.Resize(count, batchWords(count, s.compile))
		}
		b := batch{shots: int(min(shots, int64(64*s.machine.Words())))}
		b.draw = func(take func([]uint64)) error {
			s.machine.Seed(s.seed, number)
			switch {
			case number == 0 && s.reference != nil && !s.circuit.Size().Noisy && !s.long():
				return s.drawNoiseless(ctx, b.shots, take)
			case program == nil:
				return s.interpret(ctx, take)
			}
			s.machine.Run(program)
			take(s.machine.Planes(s.firstRow, s.window))
			return nil
		}
		if err := use(b); err != nil {
			return err
		}
		shots -= int64(b.shots)
	}
	return nil
}

// interpret draws a batch by running the circuit piece by piece as it is lowered.
func (s *sampler) interpret(ctx context.Context, take func([]uint64)) error {
	clear(s.observed())
	clear(s.machine.Planes(s.occurred, int(s.firstResult-s.occurred)))
	l := lowering{sampler: s, run: s.machine.Run}
	l.full = func(rows int) { take(s.machine.Planes(s.firstRow, rows)) }
	if err := l.walk(ctx); err != nil {
		return err
	}
	l.full(l.rows)
	return nil
}

// drawNoiseless draws the first batch of a circuit without noise. The reference
// is then as good a shot as any, and independent of the others, which are
// uniform whatever it is. So it is the first, and one shot needs no frame.
func (s *sampler) drawNoiseless(ctx context.Context, shots int, take func([]uint64)) (err error) {
	if shots == 1 {
		err = s.reference.complete(ctx, s.circuit)
	} else {
		err = s.interpret(ctx, func([]uint64) {})
	}
	if err != nil {
		return err
	}
	rows := s.machine.Planes(s.firstRow, s.window)
	for m := range rows {
		if rows[m] &^= 1; s.reference.result(int64(m)) {
			rows[m] |= 1
		}
	}
	take(rows)
	return nil
}

// batchWords returns the words per plane: a cache line if memory allows, and
// more while all planes stay in the cache, or to spread the cost of a walk.
func batchWords(count int, compiled bool) int {
	const cacheWords, memoryWords = 768 << 10 / 8, 64 << 20 / 8
	words := 32
	for words > 8 && compiled && count*words > cacheWords || words > 1 && count*words > memoryWords {
		words /= 2
	}
	return words
}
