package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"unicode"

	"go.uber.org/automaxprocs/maxprocs"
)

// Version is the release of the toolkit.
const Version = "0.1.0"

// Exit codes.
const (
	ExitAnswer  = 0
	ExitFailure = 1
	ExitUsage   = 2
)

// Command is a program or a subcommand. args does not include its name.
type Command func(ctx context.Context, args []string, stdout, stderr io.Writer) error

// ErrReported ends a command with exit code 1 and no further message.
var ErrReported = errors.New("the failure has been reported")

// errAnswered ends a command whose -h or -version has been answered.
var errAnswered = errors.New("help was requested")

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usage marks err as caused by bad flags or input, for exit code 2. Usage(nil) is nil.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// Usagef is Usage(fmt.Errorf(…)).
func Usagef(format string, args ...any) error { return Usage(fmt.Errorf(format, args...)) }

// Partial adds to the error that stopped a command what has become of the work that it had finished.
func Partial(err error, kept string) error {
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	return fmt.Errorf("%w; %s", err, kept)
}

// Interruptible makes Ctrl-C end a command that does not watch its context, and shows
// progress meanwhile. The command is left running, so it must write no files.
func Interruptible(label string, command Command) Command {
	return func(ctx context.Context, args []string, stdout, stderr io.Writer) error {
		var output, messages strings.Builder
		ended, progress := make(chan error, 1), StartProgress(stderr, label)
		defer progress.Stop()
		go func() { ended <- command(ctx, args, &output, &messages) }()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-ended:
			progress.Stop()
			fmt.Fprint(stderr, messages.String())
			fmt.Fprint(stdout, output.String())
			return err
		}
	}
}

// Main runs a command as the process. The first Ctrl-C or SIGTERM cancels its
// context, and a second one ends the process at once.
func Main(name string, command Command) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	signal.Ignore(syscall.SIGPIPE) // so that temporary files are still removed
	// Go itself ignores a container's CPU quota while go.mod names a version before 1.25.
	_, _ = maxprocs.Set() // where the quota cannot be read, all cores are used
	os.Exit(Run(ctx, name, command, os.Args[1:], os.Stdout, os.Stderr))
}

// Run runs a command, writes its error as one line and returns the exit code.
func Run(ctx context.Context, name string, command Command, args []string, stdout, stderr io.Writer) int {
	watched := &watchedWriter{Writer: stdout}
	err := command(ctx, args, watched, stderr)
	if err == nil || errors.Is(err, errAnswered) {
		err = watched.err
	}
	switch {
	case err == nil:
		return ExitAnswer
	case errors.Is(err, ErrReported), errors.Is(err, syscall.EPIPE): // a reader that has left wants no message
		return ExitFailure
	case errors.Is(err, context.Canceled):
		fmt.Fprintf(stderr, "%s: interrupted\n", name)
		return ExitFailure
	}
	fmt.Fprintf(stderr, "%s: %s\n", name, OneLine(err.Error()))
	if errors.As(err, new(usageError)) {
		return ExitUsage
	}
	return ExitFailure
}

// Warn writes one line about something that does not stop the command.
func Warn(stderr io.Writer, message string) {
	line := "warning: " + OneLine(message) + "\n"
	if IsTerminal(stderr) {
		line = blankLine(stderr) + line // progress may be showing
	}
	fmt.Fprint(stderr, line)
}

// OneLine replaces line breaks and other control characters by spaces.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// watchedWriter remembers its first error and writes nothing after it.
type watchedWriter struct {
	io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.Writer.Write(p)
	}
	return n, w.err
}

// fileBehind returns the file that w writes to, or nil.
func fileBehind(w io.Writer) *os.File {
	if watched, ok := w.(*watchedWriter); ok {
		w = watched.Writer
	}
	file, _ := w.(*os.File)
	return file
}

func printVersion(stdout io.Writer, name string) error {
	program, _, _ := strings.Cut(name, " ")
	fmt.Fprintf(stdout, "%s (lureopt) %s", program, Version)
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				fmt.Fprintf(stdout, ", commit %.12s", setting.Value)
			}
		}
	}
	fmt.Fprintln(stdout)
	return errAnswered
}
