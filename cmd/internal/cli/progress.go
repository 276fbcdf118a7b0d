package cli

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	progressDelay    = time.Second
	progressInterval = 100 * time.Millisecond
)

// Progress shows how far a computation has come. It draws only on a terminal and
// only after a second: a spinner until Report gives a total, and then a bar.
type Progress struct {
	done, total atomic.Int64
	stop        func()

	screen sync.Mutex
	bar    *progressbar.ProgressBar // nil until it is drawn
}

// StartProgress starts the clock. Call Stop before printing anything else.
func StartProgress(stderr io.Writer, label string) *Progress {
	if !IsTerminal(stderr) {
		return &Progress{stop: func() {}}
	}
	return startProgress(stderr, label, progressDelay)
}

// IsTerminal reports whether w writes to a terminal.
func IsTerminal(w io.Writer) bool {
	file := fileBehind(w)
	return file != nil && term.IsTerminal(int(file.Fd()))
}

func startProgress(w io.Writer, label string, delay time.Duration) *Progress {
	quit, ended := make(chan struct{}), make(chan struct{})
	p := &Progress{stop: sync.OnceFunc(func() {
		close(quit)
		<-ended
	})}
	go func() {
		defer close(ended)
		select {
		case <-quit:
		case <-time.After(delay):
			p.draw(w, label, quit)
		}
	}()
	return p
}

// draw ignores write errors: a display that fails must not fail the computation.
func (p *Progress) draw(w io.Writer, label string, quit <-chan struct{}) {
	for shownTotal := int64(0); ; {
		done, total := p.done.Load(), p.total.Load()
		if total <= 0 {
			total = -1 // a spinner
		}
		p.screen.Lock()
		if total != shownTotal {
			p.erase()
			p.bar, shownTotal = newBar(w, label, total), total
		}
		if total > 0 {
			done = min(done, total-1) // a full bar would stop drawing
		}
		_ = p.bar.Set64(done)
		p.screen.Unlock()
		select {
		case <-quit:
			p.Aside(func() { p.bar = nil })
			return
		case <-time.After(progressInterval):
		}
	}
}

func newBar(w io.Writer, label string, total int64) *progressbar.ProgressBar {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(24),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionSetSpinnerChangeInterval(0), // no goroutine of its own
	}
	if total > 0 {
		options = append(options, progressbar.OptionShowCount())
	}
	return progressbar.NewOptions64(total, options...)
}

// Report records that done of total units are finished. It is cheap, and safe
// from many goroutines.
func (p *Progress) Report(done, total int) {
	p.total.Store(int64(total))
	p.done.Store(int64(done))
}

// Stop erases the display. It may be called more than once.
func (p *Progress) Stop() { p.stop() }

// Aside erases the display and keeps it away while write puts whole lines on the terminal.
func (p *Progress) Aside(write func()) {
	p.screen.Lock()
	defer p.screen.Unlock()
	p.erase()
	write()
}

func (p *Progress) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
