package terminal

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"golang.org/x/term"
)

const (
	progressDelay    = time.Second
	progressInterval = 100 * time.Millisecond
)

// progress shows how far a computation has come, after a second: a spinner and a clock,
// and a bar once Report gives a total.
type progress struct {
	done, total atomic.Int64
	stop        func()

	screen sync.Mutex
	w      io.Writer
	line   string // what is on the screen
}

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// lineWidth returns the number of characters that w can show without starting a new line.
func lineWidth(w io.Writer) int {
	if file, isFile := w.(*os.File); isFile {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return columns - 1
		}
	}
	return 79
}

// blankLine is what erases the line of the cursor, also on a terminal without escape codes.
func blankLine(w io.Writer) string { return "\r" + strings.Repeat(" ", lineWidth(w)) + "\r" }

func startProgress(w io.Writer, label string, delay time.Duration) *progress {
	quit, ended := make(chan struct{}), make(chan struct{})
	p := &progress{w: w, stop: sync.OnceFunc(func() {
		close(quit)
		<-ended
	})}
	go func() {
		defer close(ended)
		p.animate(label, delay, quit)
	}()
	return p
}

func (p *progress) animate(label string, delay time.Duration, quit <-chan struct{}) {
	start := time.Now()
	var first status // the pace is measured from here, as a resumed count does not start at 0
	for wait := delay; ; wait = progressInterval {
		select {
		case <-quit:
			p.Aside(func() { p.line = "" })
			return
		case <-time.After(wait):
		}
		now := status{label: label, total: p.total.Load(), done: p.done.Load(), elapsed: time.Since(start)}
		if first.total != now.total {
			first = now
		}
		if steps := now.done - first.done; steps > 1 && now.done < now.total {
			now.left = (now.elapsed - first.elapsed).Seconds() * float64(now.total-now.done) / float64(steps)
		}
		p.screen.Lock()
		line := now.line(lineWidth(p.w))
		p.line = fmt.Sprintf("%-*s", min(utf8.RuneCountInString(p.line), lineWidth(p.w)), line) // covers a longer one
		p.draw()
		p.screen.Unlock()
	}
}

// draw ignores write errors: a display that fails must not fail the computation. It
// leaves the cursor at the start of the line, so that what a pipe prints covers it.
func (p *progress) draw() {
	if p.line != "" {
		fmt.Fprint(p.w, p.line+"\r")
	}
}

// status is one moment of a computation. total and left are 0 where they are not known.
type status struct {
	label       string
	done, total int64
	elapsed     time.Duration
	left        float64 // seconds
}

// line returns the fullest description that fits the width.
func (s status) line(width int) string {
	const barWidth = 20
	var bar, count, left string
	if s.total > 0 {
		filled := barWidth * min(max(s.done, 0), s.total) / s.total
		bar, count = fmt.Sprintf(" |%-*s|", barWidth, strings.Repeat("█", int(filled))), fmt.Sprintf(" %d/%d", s.done, s.total)
	}
	if s.left >= 1 {
		left = ", about " + clock(s.left) + " left"
	}
	spinner, elapsed := string(`|/-\`[s.elapsed/progressInterval%4])+" ", " "+clock(s.elapsed.Seconds())
	for _, line := range []string{s.label + bar + count + elapsed + left, s.label + bar + count + elapsed, s.label + count + elapsed, count + elapsed, elapsed} {
		if line = spinner + strings.TrimSpace(line); utf8.RuneCountInString(line) <= width {
			return line
		}
	}
	return spinner[:min(width, 1)]
}

func clock(seconds float64) string {
	return (time.Duration(min(seconds, 1e9)) * time.Second).String()
}

// Report records that done of total units are finished. It is cheap, and safe
// from many goroutines.
func (p *progress) Report(done, total int) {
	p.done.Store(int64(done))
	p.total.Store(int64(total))
}

// Stop erases the display. It may be called more than once.
func (p *progress) Stop() { p.stop() }

// Aside keeps the display away while write puts whole lines on the terminal.
func (p *progress) Aside(write func()) {
	p.screen.Lock()
	defer p.screen.Unlock()
	if p.line != "" {
		fmt.Fprint(p.w, blankLine(p.w))
	}
	write()
	p.draw()
}
