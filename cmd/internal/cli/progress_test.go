package cli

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
	if screen.Len() > 0 || IsTerminal(&screen) {
		t.Errorf("drew %q", screen.String())
	}
}
