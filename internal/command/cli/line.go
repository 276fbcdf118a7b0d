package cli

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/lureopt/lureopt/internal/input"
)

// LineReader is a [Command] or a [Group] of them, as a command line sees it.
type LineReader interface {
	// ReadLine turns the words after the program's name into a request. For -h and -version
	// it returns the text to print instead.
	ReadLine(args []string) (request Request, text string, err error)
}

// Program reads a command line, and answers the request.
type Program interface {
	LineReader
	Do(context.Context, Request) (Result, error)
}

// ReadLine takes flags with one dash or two, and with their values after "=" or in the next word.
func (c Command) ReadLine(args []string) (Request, string, error) {
	flags, _ := c.define()
	var afterFlags []string
	if end := slices.Index(args, "--"); end >= 0 {
		afterFlags = args[end:]
	}
	for _, arg := range args[:len(args)-len(afterFlags)] {
		switch name, isFlag := trimDashes(arg); {
		case isFlag && (name == "h" || name == "help"):
			return Request{}, flags.helpText(), nil
		case isFlag && name == "version":
			return Request{}, versionText(c.Help.Name), nil
		}
	}
	request, err := flags.split(args)
	request.Command = c.Name()
	return request, "", Usage(err)
}

// split sorts the words into flags and arguments. pflag would read -kappa as five shorthands.
func (f *Flags) split(args []string) (request Request, _ error) {
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			request.Args = append(request.Args, args[i+1:]...)
			break
		}
		rest, isFlag := trimDashes(args[i])
		if !isFlag {
			request.Args = append(request.Args, args[i])
			continue
		}
		flag, text, hasText := f.lookup(args[i])
		switch {
		case flag == nil:
			name, _, _ := strings.Cut(rest, "=")
			return request, f.unknownFlag(name)
		case hasText:
		case valueOf(flag).kind == SwitchFlag:
			text = "true"
		case i+1 < len(args):
			if next, _, _ := f.lookup(args[i+1]); next == nil {
				i++
				text, hasText = args[i], true
			}
		}
		if text == "" && (!hasText || !valueOf(flag).mayBeEmpty) {
			return request, needsValue(flag)
		}
		request.Flags = append(request.Flags, Flag{flag.Name, text})
	}
	return request, nil
}

// trimDashes strips one or two dashes, also those that a word processor puts in their place.
func trimDashes(arg string) (rest string, isFlag bool) {
	rest = arg
	for range 2 {
		if dash, size := utf8.DecodeRuneInString(rest); input.IsMinus(dash) && size < len(rest) {
			rest = rest[size:]
		}
	}
	return rest, rest != arg
}

// lookup returns the flag that arg names, or nil, and any value after "=".
func (f *Flags) lookup(arg string) (flag *pflag.Flag, text string, hasText bool) {
	rest, isFlag := trimDashes(arg)
	if !isFlag {
		return nil, "", false
	}
	name, text, hasText := strings.Cut(rest, "=")
	return f.set.Lookup(name), text, hasText
}

// Group is a program whose first argument names a subcommand.
type Group struct {
	Help        Help
	Subcommands []Subcommand
}

// Subcommand is one row of a group's help.
type Subcommand struct {
	Command Command
	Summary string
}

// ReadLine hands the rest of the line to the subcommand.
func (g Group) ReadLine(args []string) (Request, string, error) {
	var names, rows []string
	for _, subcommand := range g.Subcommands {
		names = append(names, subcommand.Command.Name())
		rows = append(rows, subcommand.Command.Name()+"\t"+subcommand.Summary)
	}
	choices := strings.Join(names, ", ")
	if len(args) == 0 {
		return Request{}, "", Usagef("a subcommand is missing: give one of %s, or -h for examples", choices)
	}
	word, isFlag := trimDashes(args[0])
	switch {
	case word == "help" && len(args) > 1 && !isFlag && !strings.HasPrefix(args[1], "-") && args[1] != "help":
		word, args = args[1], []string{args[1], "-h"}
	case word == "help", word == "h" && isFlag:
		return Request{}, g.Help.text("SUBCOMMAND [flags]", "Subcommands", rows), nil
	case word == "version":
		return Request{}, versionText(g.Help.Name), nil
	case isFlag:
		return Request{}, "", Usagef("%.40q stands where the subcommand belongs: start with one of %s", args[0], choices)
	}
	index := slices.Index(names, strings.ToLower(word))
	if index < 0 {
		return Request{}, "", Usagef("unknown subcommand %.40q%s: the subcommands are %s", word, input.DidYouMean(word, names), choices)
	}
	return g.Subcommands[index].Command.ReadLine(args[1:])
}
