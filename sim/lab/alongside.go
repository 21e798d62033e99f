package lab

import (
	"slices"
	"syscall"

	"example.com/ebit/protocols"
)

// A roundCounter is a lab whose count of rounds can be set back.
type roundCounter interface {
	rounds() int64
	setRounds(rounds int64)
}

func (l *ledger[P]) rounds() int64 { return l.costs.Rounds }

func (l *ledger[P]) setRounds(rounds int64) { l.costs.Rounds = rounds }

func (rec *Recorder) rounds() int64 { return rec.twin.rounds() }

func (rec *Recorder) setRounds(rounds int64) {
	rec.twin.setRounds(rounds)
	rec.lab.(roundCounter).setRounds(rounds)
}

// countsRounds returns l as a roundCounter, if it is one.
func countsRounds(l Lab) (roundCounter, bool) {
	if rec, recorded := l.(*Recorder); recorded {
		_, ok := countsRounds(rec.lab)
		return rec, ok
	}
	counter, ok := l.(roundCounter)
	return counter, ok
}

// Alongside is [stage.Forwarder.Alongside]. Each job starts from the same round, while all
// other pairs are parked. Afterwards every pair waits for the rounds that it has missed.
func (l *noisy) Alongside(inputs []protocols.Register, job func(i int) error) (ran bool, err error) {
	counter, ok := countsRounds(l.Lab)
	if off, _ := syscall.Getenv("EBIT_NO_ALONGSIDE"); off != "" || !ok { // package os would log each call under go test
		return false, nil
	}
	// A branch is pairs that have lived up to a round.
	type branch struct {
		held  []protocols.Register
		round int64
	}
	l.wait()
	start := counter.rounds()
	idle := slices.DeleteFunc(l.memory.parkAll(), func(r protocols.Register) bool { return slices.Contains(inputs, r) })
	branches, end := []branch{{idle, start}}, start
	for i := 0; i < len(inputs) && err == nil; i++ {
		counter.setRounds(start)
		l.memory.set(inputs[i], waits)
		err = job(i)
		l.wait()
		branches, end = append(branches, branch{l.memory.parkAll(), counter.rounds()}), max(end, counter.rounds())
	}
	counter.setRounds(end)
	for _, b := range branches {
		for round := b.round; round < end && len(b.held) > 0; round++ {
			l.faults.wait(b.held)
		}
		for _, r := range b.held {
			l.memory.set(r, waits)
		}
	}
	return true, err
}

// Alongside declines, since the clock of a link cannot be set back.
func (l *timed) Alongside([]protocols.Register, func(int) error) (ran bool, err error) {
	return false, nil
}
