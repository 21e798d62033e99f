package sim

import (
	"context"
	"errors"
	"fmt"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/decode"
	"example.com/ebit/sim/lab"
	"example.com/ebit/sim/noise"
	"example.com/ebit/tableau/bitvec"
)

// A Simulation is a [Config] that has been checked, with its protocol fitted to
// the input. It is safe for concurrent use.
type Simulation struct {
	config   Config
	pipeline protocols.Pipeline
	protocol protocols.Protocol
	backend  backend
	source   source
}

// Prepare checks a configuration. Its errors say what to change.
func Prepare(c Config) (*Simulation, error) {
	c, err := c.complete()
	if err != nil {
		return nil, err
	}
	s := &Simulation{config: c}
	if s.backend, err = c.Backend.find(c.Pairs); err != nil {
		return nil, err
	}
	if s.pipeline, err = protocols.Parse(c.Protocol); err != nil {
		return nil, err
	}
	in := protocols.Input{
		State: c.State, Partner: c.Partner, Noise: c.Noise, NoPool: c.NoPool, Target: c.Target,
		Pairs: float64(c.Pairs), Decoder: decode.New(), Failure: c.Failure,
	}
	if c.Decoder == Ideal {
		in.Decoder = lab.Ideal(nil)
	}
	if s.protocol, err = s.pipeline.Prepare(in); err != nil {
		return nil, err
	}
	if s.config.Workers, err = s.fitWorkers(availableMemory()); err != nil {
		return nil, err
	}
	if s.source, err = s.newSource(); err != nil {
		return nil, err
	}
	return s, nil
}

// Config returns the configuration, with its defaults filled in.
func (s *Simulation) Config() Config { return s.config }

// Protocol returns the protocol that the trials run.
func (s *Simulation) Protocol() protocols.Protocol { return s.protocol }

// Each trial has its own random stream for each purpose.
const (
	forErrors uint64 = iota
	forCoins
	forFaults
)

// TrialOptions describe one trial for [Simulation.Trial].
type TrialOptions struct {
	// Index is the number of the trial, from 0.
	Index int
	// Lab, if not nil, takes the place of the configured backend. The ideal
	// decoder needs a [lab.Transparent].
	Lab lab.Lab
	// Watch, if not nil, hears of each step, as in [protocols.Trial].
	Watch func(step fmt.Stringer)
}

// Trial runs one trial.
func (s *Simulation) Trial(ctx context.Context, o TrialOptions) (lab.Verdict, error) {
	w, err := s.newWorker(o.Lab)
	if err != nil {
		return lab.Verdict{}, err
	}
	return w.trial(ctx, o.Index, o.Watch)
}

// A worker runs trials one after another, and reuses its memory.
type worker struct {
	*Simulation
	lab     lab.Lab
	decoder protocols.Decoder
	stream  *noise.Stream
	// hardware is nil unless this worker simulates noise.
	hardware        protocols.Hardware
	errors, scratch errorPlanes
}

func (s *Simulation) newWorker(l lab.Lab) (*worker, error) {
	if l == nil {
		l = s.backend.newLab()
	}
	w := &worker{Simulation: s, lab: l, decoder: decode.New(), stream: noise.NewStream(0)}
	// Pairs that another program holds suffer that program's noise.
	if _, held := l.(outside); !held && s.config.Noise != (protocols.Noise{}) {
		var err error
		if w.hardware, err = lab.Noisy(l, s.config.Noise, w.stream); err != nil {
			return nil, err
		}
	}
	if s.config.Decoder == Ideal {
		transparent, ok := l.(lab.Transparent)
		if !ok {
			return nil, errors.New("the ideal decoder needs to see the errors, and this lab hides them: use the interactive decoder")
		}
		w.decoder = lab.Ideal(transparent)
	}
	return w, nil
}

func (w *worker) trial(ctx context.Context, index int, watch func(fmt.Stringer)) (lab.Verdict, error) {
	if err := ctx.Err(); err != nil {
		return lab.Verdict{}, err
	}
	w.stream.Reset(w.config.Seed, uint64(index), forErrors)
	w.source.draw(w.stream, &w.errors, &w.scratch)
	if w.hardware != nil {
		w.stream.Reset(w.config.Seed, uint64(index), forFaults)
	}
	survivors, err := w.protocol.Run(&protocols.Trial{
		Lab:      interruptible{w.lab, ctx.Err},
		Hardware: w.hardware,
		Decoder:  w.decoder,
		Coins:    noise.Coins(w.config.Seed, uint64(index), forCoins),
		Failure:  w.config.Failure,
		Watch:    watch,
	}, w.lab.Load(w.errors.x, w.errors.z))
	if err != nil {
		return lab.Verdict{}, err
	}
	return w.lab.Deliver(survivors)
}

// interruptible ends a long trial at its next check.
type interruptible struct {
	protocols.Lab
	interrupted func() error
}

func (l interruptible) AEM(r protocols.Register, checks protocols.Checks) (bitvec.Vector, error) {
	if err := l.interrupted(); err != nil {
		return bitvec.Vector{}, err
	}
	return l.Lab.AEM(r, checks)
}

func (l interruptible) BPM(r protocols.Register) (bitvec.Vector, error) {
	if err := l.interrupted(); err != nil {
		return bitvec.Vector{}, err
	}
	return l.Lab.BPM(r)
}
