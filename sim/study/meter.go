package study

import "sync"

// A meter keeps track of a sweep's progress.
type meter struct {
	report func(Progress) // may be nil
	Progress
	mu sync.Mutex // for prepared; the scheduler's lock covers the rest

	jobs    []*job  // from the one being counted in
	planned float64 // the pairs of all but the first of jobs, if none stops early
	// Jobs that are over ran spent of their allowed pairs.
	spent, allowed float64
}

func (m *meter) prepared() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.Prepared++
	m.tell()
}

func (m *meter) start(report func(Progress), jobs []*job) {
	m.report, m.jobs, m.Prepared, m.Points = report, jobs, len(jobs), len(jobs)
	for i, j := range jobs {
		trials := float64(j.sweep.Stop.Trials)
		if !j.sweep.Stop.early() {
			trials /= float64(j.sweep.Shard.Count)
		}
		j.before = j.total.Trials
		j.planned = max(1, trials-float64(j.before)) * float64(j.pairs)
		if m.ExpectedPairs += j.planned; i > 0 {
			m.planned += j.planned
		}
	}
}

func (m *meter) ran(j *job, trials int64) {
	m.Pairs += float64(trials) * float64(j.pairs)
	m.tell()
}

// counted notes that a batch of j has been counted in, and so that every job
// before j is over.
func (m *meter) counted(j *job) {
	for ; m.jobs[0] != j; m.jobs = m.jobs[1:] {
		over := m.jobs[0]
		m.spent += float64(over.total.Trials-over.before) * float64(over.pairs)
		m.allowed += over.planned
		m.planned -= m.jobs[1].planned
		m.Finished++
	}
	if stop := j.sweep.Stop; stop.early() && m.report != nil {
		// Expect the jobs to come to stop as early as those so far.
		current := max(0, stop.expected(j.total, j.pairs)-float64(j.before)) * float64(j.pairs)
		m.ExpectedPairs = m.spent + current + m.planned*(m.spent+current)/(m.allowed+j.planned)
	}
}

func (m *meter) tell() {
	if m.report != nil {
		p := m.Progress
		p.ExpectedPairs = max(p.ExpectedPairs, p.Pairs)
		m.report(p)
	}
}
