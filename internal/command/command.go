// Package command answers every question of lure, rmmtune and nyquist through one function,
// [Do]. It prints nothing and keeps no state, so any front can call it from many goroutines.
//
// The subcommands of lure are in this folder, each in the files that bear its name. Package cli
// shows how a command is written, and package terminal is the command line's front.
package command

import (
	"context"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/nyquist"
	"github.com/lureopt/lureopt/internal/command/rmmtune"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
)

// What a front needs to ask a question and read its answer.
type (
	// Request is one question for a command.
	Request = cli.Request
	// Flag is a flag's name and its value.
	Flag = cli.Flag
	// Result renders as text and as JSON, and holds the warnings and the products.
	Result = cli.Result
	// Error tells a mistake of usage from a failure.
	Error = cli.Error
)

// Do answers a request. Any error is an [*Error], and the result beside it holds what there is
// to show all the same, such as the designs that were finished before an interruption.
func Do(ctx context.Context, request Request) (Result, error) {
	commands := All()
	names := slice.Map(commands, cli.Command.Name)
	index := slices.Index(names, request.Command)
	if index < 0 {
		return Result{}, cli.Usagef("unknown command %.40q%s: the commands are %s", request.Command, input.DidYouMean(request.Command, names), strings.Join(names, ", "))
	}
	return commands[index].Do(ctx, request)
}

// The programs of these names.
var (
	Lure    cli.Program = program{lureCommands}
	RMMTune cli.Program = program{rmmtune.Command}
	Nyquist cli.Program = program{nyquist.Command}
)

// program has its command lines answered by [Do], as are the requests of any other front.
type program struct{ cli.LineReader }

func (program) Do(ctx context.Context, request Request) (Result, error) { return Do(ctx, request) }

// All returns the commands. Each gives its name, its help and its flags as data.
func All() []cli.Command {
	subcommands := slice.Map(lureCommands.Subcommands, func(s cli.Subcommand) cli.Command { return s.Command })
	return append(subcommands, rmmtune.Command, nyquist.Command)
}
