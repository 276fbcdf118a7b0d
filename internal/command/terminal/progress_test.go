package terminal

import (
	"strings"
	"testing"
	"time"
)

// watcher keeps what is drawn, and signals once it has seen the wanted text.
type watcher struct {
	strings.Builder
	wanted string
	seen   chan struct{}
}

func (w *watcher) Write(p []byte) (int, error) { return w.WriteString(string(p)) }

func (w *watcher) WriteString(text string) (int, error) {
	if w.wanted != "" && strings.Contains(text, w.wanted) {
		w.wanted = ""
		close(w.seen)
	}
	return w.Builder.WriteString(text)
}

func TestProgressIsDrawnAndErased(t *testing.T) {
	screen := &watcher{wanted: "3/10", seen: make(chan struct{})}
	progress := startProgress(screen, "working", 0)
	progress.Report(3, 10)
	select {
	case <-screen.seen:
	case <-time.After(time.Minute):
		t.Error("the count was never drawn")
	}
	progress.Stop()
	progress.Stop()
	if !strings.HasSuffix(screen.String(), " \r") {
		t.Errorf("the line is not erased: %q", screen.String())
	}
}

func TestQuickWorkShowsNoProgress(t *testing.T) {
	var screen strings.Builder
	startProgress(&screen, "working", time.Hour).Stop()
	if screen.Len() > 0 || isTerminal(&screen) {
		t.Errorf("drew %q", screen.String())
	}
}

func TestClockRunsWithoutReports(t *testing.T) {
	screen := &watcher{wanted: "solving 1s", seen: make(chan struct{})}
	progress := startProgress(screen, "solving", 0)
	defer progress.Stop()
	select {
	case <-screen.seen:
	case <-time.After(time.Minute):
		t.Error("the clock stands still")
	}
}

func TestProgressReturnsAfterOtherOutput(t *testing.T) {
	var screen strings.Builder
	progress := &progress{w: &screen, line: "| working 2s"}
	progress.Aside(func() { screen.WriteString("row\n") })
	if !strings.HasSuffix(screen.String(), " \rrow\n| working 2s\r") {
		t.Errorf("the screen shows %q", screen.String())
	}
}

func TestProgressFitsAnyWidth(t *testing.T) {
	s := status{label: "sweeping", done: 250, total: 1000, elapsed: 64 * time.Second, left: 192}
	for width, want := range map[int]string{
		79: "| sweeping |█████               | 250/1000 1m4s, about 3m12s left",
		39: "| sweeping 250/1000 1m4s",
		19: "| 250/1000 1m4s",
	} {
		if got := s.line(width); got != want {
			t.Errorf("in %d columns %q, want %q", width, got, want)
		}
	}
	for width := range 80 {
		if line := s.line(width); len([]rune(line)) > width {
			t.Errorf("%q overflows %d columns", line, width)
		}
	}
}
