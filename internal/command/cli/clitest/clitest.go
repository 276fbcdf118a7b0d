// Package clitest runs a command in process, for tests.
package clitest

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/terminal"
)

// Result is what a command left behind.
type Result struct {
	Code           int
	Stdout, Stderr string
	tb             testing.TB
	args           []string
}

// Run runs the command with the words of line, followed by the extra arguments
// as they are. Paths belong in extra, since they may hold spaces.
func Run(tb testing.TB, program cli.Program, line string, extra ...string) Result {
	tb.Helper()
	args := append(strings.Fields(line), extra...)
	var stdout, stderr strings.Builder
	code := terminal.Run(tb.Context(), "test", program, args, &stdout, &stderr)
	return Result{code, stdout.String(), stderr.String(), tb, args}
}

// OK requires exit code 0 and each fragment on standard output, which it returns.
func (r Result) OK(fragments ...string) string {
	r.tb.Helper()
	if r.Code != terminal.ExitAnswer {
		r.tb.Fatalf("%q: exit %d, want 0: %s", r.args, r.Code, r.Stderr)
	}
	r.contains(r.Stdout, fragments)
	return r.Stdout
}

// Refused requires exit code 2, no output, and one line of error with each fragment.
func (r Result) Refused(fragments ...string) {
	r.tb.Helper()
	if r.Code != terminal.ExitUsage || r.Stdout != "" || strings.Count(r.Stderr, "\n") != 1 {
		r.tb.Errorf("%q: exit %d, stdout %q, stderr %q; want exit 2 and one line of error", r.args, r.Code, r.Stdout, r.Stderr)
	}
	r.contains(r.Stderr, fragments)
}

func (r Result) contains(text string, fragments []string) {
	r.tb.Helper()
	for _, fragment := range fragments {
		if !strings.Contains(text, fragment) {
			r.tb.Errorf("%q: %q is missing from\n%s", r.args, fragment, text)
		}
	}
}

// JSON requires exit code 0 and decodes standard output, which must be one JSON value.
func JSON[T any](r Result) T {
	r.tb.Helper()
	var value T
	if err := json.Unmarshal([]byte(r.OK()), &value); err != nil {
		r.tb.Fatalf("%q: %v in\n%s", r.args, err, r.Stdout)
	}
	return value
}
