package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A progressBar shows work done and time left on standard error, if someone
// watches that. The zero value shows nothing.
type progressBar struct{ bar *progressbar.ProgressBar }

// start shows a bar for total units of work.
func (p *progressBar) start(total int, unit string) {
	if showsProgress() {
		p.bar = newBar(os.Stderr, total, unit)
	}
}

// newBar returns a bar that fits 80 columns with the longest counts and times.
// Work without a unit is not counted out.
func newBar(w io.Writer, total int, unit string, more ...progressbar.Option) *progressbar.ProgressBar {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(unit),
		progressbar.OptionSetWidth(12),
		progressbar.OptionThrottle(100 * time.Millisecond),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	}
	if unit != "" {
		options = append(options, progressbar.OptionShowCount())
	}
	return progressbar.NewOptions(total, append(options, more...)...)
}

// add moves the bar on. A bar that cannot be drawn is no reason to stop the work.
func (p *progressBar) add(n int) {
	if p.bar != nil {
		_ = p.bar.Add(n)
	}
}

// watchChoice returns a function that shows the share of its most work that a pilot has done,
// and one that ends that. The bar also appears if the searches before the pilot take long.
func watchChoice() (show func(done float64), stop func()) {
	const steps, patience = 1000, 500 * time.Millisecond
	var lock sync.Mutex
	var p progressBar
	stopped := !showsProgress()
	draw := func(done float64) {
		lock.Lock()
		defer lock.Unlock()
		if stopped {
			return
		}
		if p.bar == nil {
			p.bar = newBar(os.Stderr, steps, "", progressbar.OptionSetDescription("choosing"))
		}
		_ = p.bar.Set(min(int(done*steps), steps-1))
	}
	waiting := time.AfterFunc(patience, func() { draw(0) })
	return func(done float64) { waiting.Stop(); draw(done) }, func() {
		waiting.Stop()
		lock.Lock()
		defer lock.Unlock()
		stopped = true
		p.stop()
	}
}

// stop takes the bar off the screen.
func (p *progressBar) stop() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
