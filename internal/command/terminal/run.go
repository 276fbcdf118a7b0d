// Package terminal is the command line's front. It alone knows of the standard streams,
// exit codes, signals and terminals.
package terminal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"go.uber.org/automaxprocs/maxprocs"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/input"
)

// Exit codes.
const (
	ExitAnswer  = 0
	ExitFailure = 1
	ExitUsage   = 2
)

// Main runs a program as the process. The first Ctrl-C or SIGTERM cancels its
// context, and a second one ends the process at once.
func Main(name string, program cli.Program) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	surviveBrokenPipes()
	// Go itself ignores a container's CPU quota while go.mod names a version before 1.25.
	_, _ = maxprocs.Set() // where the quota cannot be read, all cores are used
	os.Exit(Run(ctx, name, program, os.Args[1:], os.Stdout, os.Stderr))
}

// Run answers a command line, writes any error as one line and returns the exit code.
func Run(ctx context.Context, name string, program cli.Program, args []string, stdout, stderr io.Writer) int {
	err := Answer(ctx, program, args, stdout, stderr)
	switch {
	case err == nil:
		return ExitAnswer
	case errors.Is(err, cli.ErrReported), errors.Is(err, syscall.EPIPE): // a reader that has left wants no message
		return ExitFailure
	}
	mistake := cli.AsError(err)
	fmt.Fprintf(stderr, "%s: %s\n", name, mistake)
	if mistake.Usage {
		return ExitUsage
	}
	return ExitFailure
}

// Answer prints the answer to a command line, with its warnings and progress.
func Answer(ctx context.Context, program cli.Program, args []string, stdout, stderr io.Writer) error {
	request, text, err := program.ReadLine(args)
	if err != nil {
		return err
	}
	if text != "" {
		_, err = io.WriteString(stdout, text)
		return err
	}
	request.Files, request.Save = input.Disk{}, true
	request.Stream, request.Watched = stdout, isTerminal(stdout)
	erase := ""
	if isTerminal(stderr) {
		request.Progress = func(label string) cli.Progress { return startProgress(stderr, label, progressDelay) }
		erase = blankLine(stderr) // progress may be showing
	}
	request.Warn = func(message string) { fmt.Fprint(stderr, erase+"warning: "+message+"\n") }
	result, err := program.Do(ctx, request)
	return cmp.Or(result.Print(stdout), err)
}
