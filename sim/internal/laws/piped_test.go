package laws

import (
	"context"
	"encoding/json"
	"io"
	"runtime"
	"sync"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/stage"
	"example.com/ebit/sim/piped"
)

// Two stages that go through the pipe join the table, with a peer that follows docs/reference/pipe.md.
func init() {
	for _, s := range []protocols.StageInfo{{Name: "piped-round"}, {Name: "piped-breeding"}} {
		if err := protocols.RegisterStage(protocols.Definition{StageInfo: s, New: func(ctx context.Context, in protocols.Input, _ map[string]string) (stage.Stage, error) {
			switch {
			case s.Name == "piped-round":
				return throughPipe(ctx, in, "false", pipedRound)
			case in.NoPool || in.MaxRounds > 0:
				return throughPipe(ctx, in, "auto", pipedRun)
			}
			return throughPipe(ctx, in, "auto", pipedBreeding)
		}}); err != nil {
			panic(err)
		}
	}
}

type message = map[string]any

// A pipedJob makes calls until one is refused, and after that none.
type pipedJob struct {
	Job     int
	Op      string
	Pairs   int
	State   bell.State
	calls   func(message)
	replies chan pipedReply
	over    bool
}

type pipedReply struct {
	Register int
	Outcomes json.RawMessage
	Error    string
}

func (j *pipedJob) call(op string, register int, fields message) (r pipedReply) {
	if !j.over {
		fields["job"], fields["op"], fields["register"] = j.Job, op, register
		j.calls(fields)
		r = <-j.replies
		j.over = r.Error != ""
	}
	return r
}

func pipedRound(j *pipedJob) int {
	j.call("rotate", 0, message{"by": "swap_yz"})
	j.call("cut", 0, message{"at": j.Pairs &^ 1})
	targets := j.call("cut", 0, message{"at": j.Pairs / 2}).Register
	j.call("cx", 0, message{"other": targets})
	j.call("take", 0, message{"mask": j.call("bpm", targets, message{}).Outcomes})
	return 0
}

func pipedBreeding(j *pipedJob) int {
	for _, chance := range []float64{j.State.X + j.State.Y, j.State.Z + j.State.Y} {
		j.call("correct", 0, message{"x": j.call("learn", 0, message{"prior": min(chance, 1)}).Outcomes})
		j.call("rotate", 0, message{"by": "H"})
	}
	j.call("confirm", 0, message{})
	return 0
}

func pipedRun(j *pipedJob) int { return j.call("run", 0, message{"protocol": "hashing"}).Register }

// throughPipe gives each stage a peer of its own, so that a failure ends no other case.
func throughPipe(ctx context.Context, in protocols.Input, pure string, steps func(*pipedJob) int) (stage.Stage, error) {
	var peer piped.Peer
	fromPeer, toEbit := io.Pipe()
	fromEbit, toPeer := io.Pipe()
	end := peer.Connect(context.Background(), fromPeer, toPeer)
	go servePipe(fromEbit, toEbit, steps)
	s, err := peer.Definition().New(ctx, in, map[string]string{"name": "mine", "pure": pure})
	held := &struct{ stage.Predictor }{}
	held.Predictor, _ = s.(stage.Predictor)
	runtime.AddCleanup(held, func(end func()) {
		_, _ = fromPeer.Close(), fromEbit.Close() // they cannot fail
		end()
	}, end)
	return keptAlive{held}, err
}

// keptAlive holds off the cleanup of a stage while it runs.
type keptAlive struct{ stage.Predictor }

func (k keptAlive) Run(t *stage.Trial, r stage.Register) (stage.Register, error) {
	defer runtime.KeepAlive(k.Predictor)
	return k.Predictor.Run(t, r)
}

func servePipe(lines io.Reader, calls io.Writer, steps func(*pipedJob) int) {
	var writing sync.Mutex
	send := func(m message) {
		writing.Lock()
		defer writing.Unlock()
		_ = json.NewEncoder(calls).Encode(m) // if ebit has gone, it says why
	}
	jobs := map[int]*pipedJob{}
	for decoder := json.NewDecoder(lines); ; {
		var line struct {
			pipedJob
			pipedReply
		}
		if decoder.Decode(&line) != nil {
			return
		}
		if j := &line.pipedJob; j.Op == "start" {
			j.calls, j.replies, jobs[j.Job] = send, make(chan pipedReply, 1), j
			go func() { j.call("done", steps(j), message{}) }()
		} else {
			jobs[j.Job].replies <- line.pipedReply
		}
	}
}
