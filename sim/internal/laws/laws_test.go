// Package laws holds what ebit must obey in every combination of its features, as one
// seeded test. Each law has a file. The cases come from the tables of stages and settings,
// and one that breaks a law is shrunk to a command that can be typed.
//
//	go test ./sim/internal/laws -first 1000 -cases 500 -with pump
package laws

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"example.com/ebit/sim"
)

var (
	firstCase = flag.Int("first", 0, "the number of the first case")
	caseCount = flag.Int("cases", 0, "how many cases to draw (default 500, or 20,000 with EBIT_LONG=1)")
	inAll     = flag.String("with", "", "a stage, stage:option or --setting that every case must have")
	onlyLaw   = flag.String("law", "", "check only the law of this name")
)

// A law returns an error if a run breaks it. It may run more.
type law struct {
	name  string
	check func(*run) error
}

var laws = []law{
	{"answer", everyInputIsAnswered},
	{"seed", aSeedGivesOneResult},
	{"formula", countsAgreeWithFormulas},
	{"noise", noiseIsSufferedOrMarked},
	{"limits", limitsHold},
	{"commands", commandsAgreeWithRun},
}

// reached notes the comparisons that a refusal gets round, so that ebit cannot obey a law by refusing every case.
var reached = map[string]bool{"any errors": false, "rare errors": false, "faults": false, "export": false, "control": false}

// mostBroken is the number of broken cases after which the test ends.
const mostBroken = 10

// The laws change the environment and the kernel path, so a process runs one case at a time.
func TestLaws(t *testing.T) {
	cases, broken := 500, 0
	if os.Getenv("EBIT_LONG") == "1" {
		cases = 20_000
	}
	cases = cmp.Or(*caseCount, cases)
	shards := shardsFor(cases)
	if shards > 1 && *ownShard < 0 {
		runShards(t, shards)
		return
	}
	tables, err := readTables()
	if err != nil {
		t.Fatal(err)
	}
	defer debug.SetGCPercent(debug.SetGCPercent(800)) // the heap is tiny
	for number := *firstCase; number < *firstCase+cases && broken < mostBroken; number++ {
		if number%shards != max(*ownShard, 0) {
			continue
		}
		in, v := runCase(t, tables, number)
		if v.err != nil {
			in, v = shrink(t, tables, in, v)
			t.Errorf("case %d breaks the law %q: %v\n\tThe case shrinks to: %s", number, v.law.name, v.err, in.command("run"))
			broken++
		}
	}
	for name, done := range reached {
		if !done && !t.Failed() && *caseCount == 0 && *inAll+*onlyLaw == "" {
			t.Errorf("no case comes as far as the comparison %q", name)
		}
	}
}

// runCase judges inputs until ebit takes one, or one breaks a law. The first cases go
// through the rows of the tables, so that each is sure to be run.
func runCase(t *testing.T, tables *tables, number int) (in input, v verdict) {
	rng, row := rand.New(rand.NewPCG(1, uint64(number))), *inAll
	if row == "" && number < len(tables.rows) {
		row = tables.rows[number]
	}
	if row != "" && !slices.Contains(tables.rows, row) {
		t.Fatalf("the tables have no row %s: use one of %v", row, tables.rows)
	}
	for range 200 {
		var mended bool
		if in, mended = tables.heed(rng, in, v.refusal); !mended {
			in = tables.drawInput(rng, row)
		}
		in.number = number
		start := cpuTime()
		sayf("case %d: %s", number, in.command("run"))
		v = in.judge(t, tables, laws)
		sayf("case %d took %d ms:%s", number, (cpuTime() - start).Milliseconds(), v.times)
		if v.refusal == nil || v.err != nil {
			return in, v
		}
	}
	t.Fatalf("every input with %s is refused, the last with: %v", row, v.refusal)
	return in, v
}

// sayf prints a line under -v.
func sayf(format string, args ...any) {
	if testing.Verbose() {
		fmt.Printf(format+"\n", args...)
	}
}

// A run is an input that ebit has taken, and what came of it.
type run struct {
	input
	*sim.Simulation
	// latest is the input that a law has turned to, and that a panic or a hang is put down to.
	latest atomic.Pointer[input]
	t      *testing.T
	tables *tables
	// config is that of the simulation, with one worker.
	config sim.Config
	tally  sim.Tally
	result sim.Result
	// rng is for a law's own choices. They are the same whenever it is checked on a case.
	rng *rand.Rand
}

// hang is far above the time of any case, also on a busy machine.
const hang = 5 * time.Minute

// A verdict has the first law that an input breaks, if err is set, and ebit's refusal of it, if any.
type verdict struct {
	law          law
	err, refusal error
	// times lists the steps that took long, in milliseconds of CPU.
	times string
}

func (in input) judge(t *testing.T, tables *tables, among []law) (v verdict) {
	r := &run{input: in, t: t, tables: tables}
	r.latest.Store(&in)
	defer switchOff(in.switchedOff()...)()
	watchdog := time.AfterFunc(hang, func() {
		debug.SetTraceback("all")
		panic(fmt.Sprintf("case %d hangs: %s\n\tIt has come to: %s", in.number, in.command("run"), r.latest.Load().command("run")))
	})
	defer watchdog.Stop()
	start := cpuTime()
	timed := func(step string) {
		now := cpuTime()
		if spent := (now - start).Milliseconds(); spent >= 5 {
			v.times += fmt.Sprint(" ", step, " ", spent)
		}
		start = now
	}
	defer func() {
		if cause := recover(); cause != nil {
			v.err = fmt.Errorf("panic: %v\n%s\t%s", cause, debug.Stack(), r.latest.Load().command("run"))
		}
	}()
	v.law = laws[0]
	if r.Simulation, v.refusal = in.prepare(t.Context()); v.refusal != nil {
		v.err = refusalIsClear(in, v.refusal)
		return v
	}
	timed("prepare")
	if r.tally, v.err = count(t.Context(), r.Simulation, in.trials); v.err != nil {
		return v
	}
	timed("trials")
	r.config, r.result = r.Config(), r.Result(r.tally)
	for i := 0; i < len(among) && v.err == nil; i++ {
		if v.law = among[i]; *onlyLaw == "" || *onlyLaw == v.law.name {
			r.latest.Store(&in)
			r.rng = rand.New(rand.NewPCG(uint64(in.number), uint64(crc32.ChecksumIEEE([]byte(v.law.name)))))
			v.err = v.law.check(r)
			timed(v.law.name)
		}
	}
	return v
}

// turnTo prepares another input, which a law has made of the case.
func (r *run) turnTo(in input) (*sim.Simulation, error) {
	r.latest.Store(&in)
	return in.prepare(r.t.Context())
}

// count runs the first trials on this goroutine, where a panic can be caught.
func count(ctx context.Context, s *sim.Simulation, trials int) (sim.Tally, error) {
	counter, err := s.NewCounter()
	if err != nil {
		return sim.Tally{}, err
	}
	return counter.Count(ctx, 0, trials)
}

// sometimes lets a costly check take one case in n.
func (r *run) sometimes(n int) bool { return r.rng.IntN(n) == 0 }

// unless returns an error with that text, unless the claim holds.
func unless(claim bool, format string, args ...any) error {
	if claim {
		return nil
	}
	return fmt.Errorf(format, args...)
}
