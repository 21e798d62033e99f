// Package piped runs stages that another program carries out, in any language. That
// program makes the calls of a [stage.Lab] as lines of JSON, and this one still holds
// the errors, adds the noise and counts. docs/reference/pipe.md describes the lines.
package piped

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
)

// version is that of the lines. Each job states it.
const version = 1

// maxLine is the most bytes in a call. It holds the priors of 2^27 pairs.
const maxLine = 1 << 30

// A Peer is the program that carries out the stages. The zero value is not yet
// connected. It is safe for concurrent use: each run of a stage is a job with a number.
type Peer struct {
	// ctx ends with the first failure of any job, which is its cause.
	ctx   context.Context
	stop  context.CancelCauseFunc
	lines chan []byte

	lock   sync.Mutex
	jobs   map[int]chan *call
	last   int // the number of the latest job
	pilots map[pilotKey]func() (bool, error)
}

var errClosed = errors.New("the other program has closed the pipe")

// Connect starts to read the peer's calls, and to write jobs and replies. It must come
// before any stage is prepared. The dialogue ends with ctx, or with the first failure.
// The returned function ends it too: it waits for any line that is being written, and
// after it nothing more is.
func (p *Peer) Connect(ctx context.Context, calls io.Reader, replies io.Writer) (end func()) {
	p.ctx, p.stop = context.WithCancelCause(ctx)
	p.lines, p.jobs = make(chan []byte), map[int]chan *call{}
	go func() { p.fail(p.read(calls)) }()
	var writing sync.WaitGroup
	writing.Go(func() { p.fail(p.write(replies)) })
	return func() {
		p.fail(errClosed)
		writing.Wait()
	}
}

// read hands each call to its job.
func (p *Peer) read(calls io.Reader) error {
	scanner := bufio.NewScanner(calls)
	scanner.Buffer(make([]byte, 1<<16), maxLine)
	for number := 1; scanner.Scan() && p.ctx.Err() == nil; number++ {
		line := bytes.TrimSpace(scanner.Bytes())
		if len(line) == 0 {
			continue
		}
		c, err := parseCall(line)
		if err == nil {
			err = p.pass(c)
		}
		if err != nil {
			return fmt.Errorf("line %d from the other program, %.80q: %w", number, line, err)
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return errors.New("a call has more than 1 GiB: make it on parts of the register")
	}
	return errors.Join(errClosed, scanner.Err())
}

func (p *Peer) pass(c *call) error {
	p.lock.Lock()
	defer p.lock.Unlock()
	calls, running := p.jobs[c.Job]
	if !running {
		return fmt.Errorf("no job has the number %d: give each call the job that it belongs to", c.Job)
	}
	select {
	case calls <- c:
		return nil
	default:
		return errors.New("its job is busy: wait for the reply to each call")
	}
}

// write has a goroutine of its own, so that no job hangs on a peer that does not read.
func (p *Peer) write(replies io.Writer) error {
	for {
		select {
		case <-p.ctx.Done():
			return nil
		case line := <-p.lines:
			if _, err := replies.Write(line); err != nil {
				return fmt.Errorf("%w: %w", errClosed, err)
			}
		}
	}
}

// open returns the number of a new job, and the channel for its calls.
func (p *Peer) open() (int, <-chan *call) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.last++
	p.jobs[p.last] = make(chan *call, 1)
	return p.last, p.jobs[p.last]
}

func (p *Peer) close(job int) {
	p.lock.Lock()
	defer p.lock.Unlock()
	delete(p.jobs, job)
}

func (p *Peer) send(message any) error {
	line, err := json.Marshal(message)
	if err != nil {
		return err
	}
	select {
	case p.lines <- append(line, '\n'):
		return nil
	case <-p.ctx.Done():
		return p.cause()
	}
}

// ask sends a message, and waits for the job's next call.
func (p *Peer) ask(message any, calls <-chan *call) (*call, error) {
	if err := p.send(message); err != nil {
		return nil, err
	}
	select {
	case c := <-calls:
		return c, nil
	case <-p.ctx.Done():
		return nil, p.cause()
	}
}

// A failure is why the dialogue ended, if a job or the peer is to blame.
type failure struct{ error }

func (p *Peer) fail(err error) { p.stop(failure{err}) }

// cause returns the first failure, or else [context.Canceled], whatever signal that stands for.
func (p *Peer) cause() error {
	if cause := context.Cause(p.ctx); errors.As(cause, new(failure)) {
		return cause
	}
	return p.ctx.Err()
}
