package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/design"
	"example.com/ebit/sim/notation"
)

// Choose returns the protocol that [Prepare] would run, or with no Pairs the one for the
// limit of many pairs.
//
// The stage "best" and options that are "auto" are settled by a pilot: trials of the likely
// candidates on the same errors. Its seed is its own and its work is counted, not timed. So
// the choice is the same for any Seed, Trials, Backend and Workers, and on any machine, and
// it does not bias the yield that a run then counts.
func Choose(ctx context.Context, c Config) (protocols.Protocol, error) {
	var err error
	if c.Pairs != 0 {
		if c, err = c.complete(); err != nil {
			return protocols.Protocol{}, err
		}
	}
	pipeline, err := c.pipeline()
	if err != nil {
		return protocols.Protocol{}, err
	}
	return c.choose(ctx, pipeline)
}

func (c Config) choose(ctx context.Context, p protocols.Pipeline) (protocols.Protocol, error) {
	chosen, err := p.Choose(ctx, c.Input(), protocols.Pilot{
		Race: func(candidates []protocols.Candidate) (int, error) {
			key := c.raceKey(p, candidates)
			result, err := races.get(key, func() (standings, error) { return c.race(ctx, candidates) })
			for i, counted := range result.counted {
				candidates[i].Yield, candidates[i].Infidelity = counted.yield, counted.infidelity
			}
			return result.winner, err
		},
		Design: func(in protocols.Input) ([]string, error) {
			in.Decoder = nil
			return designs.get(fmt.Sprintf("%#v", in), func() ([]string, error) { return c.design(ctx, in) })
		},
	})
	if (c.Twirled || c.FilterSuccess > 0) && errors.As(err, new(*protocols.OutOfReachError)) {
		err = fmt.Errorf("%w; %s", err, notation.OnlyAfterTwirl)
	}
	return chosen, err
}

// designMemory is the most pairs that a design for "best" holds at once.
const designMemory = 100

// design returns the circuit or the chain of codes that a short search finds for the input's target.
func (c Config) design(ctx context.Context, in protocols.Input) (found []string, _ error) {
	memory, effort := designMemory, 1.0
	if in.Pairs > 0 {
		// On few pairs, those that are left over outweigh what a longer search gains.
		memory, effort = min(memory, int(in.Pairs)), min(1, max(in.Pairs, 256)/8192)
	}
	if memory < 2 {
		return nil, nil
	}
	// A search that refuses the input only leaves the field to the others.
	if choice, err := design.Cheapest(ctx, in, design.Options{Memory: memory, Effort: effort, Workers: c.Workers}); err == nil {
		best, _ := choice.Best()
		found = append(found, best.Protocol)
	}
	return found, ctx.Err()
}

// raceKey holds all that a race depends on.
func (c Config) raceKey(p protocols.Pipeline, candidates []protocols.Candidate) string {
	in := c.Input()
	in.Decoder = nil
	var key strings.Builder
	fmt.Fprintf(&key, "%v %#v %v %v", p, in, c.Decoder, c.Checked)
	for _, candidate := range candidates {
		fmt.Fprint(&key, candidate.Least, candidate.Most, " ")
	}
	return key.String()
}

// A sweep over seeds, and a check of a protocol, prepare it many times.
var (
	races   memo[standings]
	designs memo[[]string]
)

// A memo keeps what long work has found, and forgets everything when it is full.
type memo[V any] struct {
	lock  sync.Mutex
	known map[string]V
}

func (m *memo[V]) get(key string, work func() (V, error)) (V, error) {
	m.lock.Lock()
	value, known := m.known[key]
	m.lock.Unlock()
	if known && os.Getenv("EBIT_NO_MEMOS") == "" {
		return value, nil
	}
	value, err := work()
	if err != nil {
		return value, err
	}
	m.lock.Lock()
	defer m.lock.Unlock()
	const most = 256
	if m.known == nil || len(m.known) == most {
		m.known = map[string]V{}
	}
	m.known[key] = value
	return value, nil
}
