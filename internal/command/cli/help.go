package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"

	"github.com/lureopt/lureopt/internal/input"
)

// Help is what -h says of a command, besides its flags.
type Help struct {
	Name      string   // as typed: "lure rate"
	Summary   string   // a sentence or two
	Examples  []string // whole command lines
	Arguments []string // positional arguments: "FILE" is required, "[FILE]" is not, and a last "FILE..." repeats
	Notes     string   // printed last
}

// print writes the help round a section whose columns are separated by tabs.
func (h Help) print(stdout io.Writer, usage, heading string, rows []string) error {
	fmt.Fprintln(stdout, "Examples:")
	for _, example := range h.Examples {
		fmt.Fprintln(stdout, " ", example)
	}
	fmt.Fprintf(stdout, "\n%s\n\nUsage: %s %s\n\n%s:\n", h.Summary, h.Name, usage, heading)
	columns := Columns(stdout)
	for _, row := range rows {
		fmt.Fprintln(columns, " ", row)
	}
	columns.Flush()
	if h.Notes != "" {
		fmt.Fprintf(stdout, "\n%s\n", strings.TrimSpace(h.Notes))
	}
	return errAnswered
}

// ColumnWriter aligns tab-separated cells.
type ColumnWriter struct{ *tabwriter.Writer }

// Columns returns a ColumnWriter for a report.
func Columns(w io.Writer) ColumnWriter { return ColumnWriter{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

// Flush prints the cells. [Run] notices a failed write, as it does for the rest of a report.
func (c ColumnWriter) Flush() { _ = c.Writer.Flush() }

func (f *Flags) printHelp(stdout io.Writer) error {
	var rows []string
	f.set.VisitAll(func(flag *pflag.Flag) {
		placeholder, usage := pflag.UnquoteUsage(flag)
		if flag.DefValue != "" {
			usage += " (default " + flag.DefValue + ")"
		}
		rows = append(rows, fmt.Sprintf("-%s %s\t%s", flag.Name, placeholder, usage))
	})
	rows = append(rows, "-h, -version\tprint this help, or the version")
	usage := strings.Join(append([]string{"[flags]"}, f.help.Arguments...), " ")
	help := f.help
	if f.set.Lookup("method") != nil {
		help.Notes = specNote + help.Notes
	}
	return help.print(stdout, usage, "Flags (one dash or two)", rows)
}

// specNote opens the notes of each command that takes -method.
const specNote = `A SPEC is a name and any settings, as name:key=value,key=value. For -method it is one of
  a built-in method   nesterov, rmm:nu=0.5 or hb:alpha=0.1,beta=0.5 (lure methods lists them)
  a file              mine.lure:beta=0.9 with update equations, or mine.json with matrices
  the equations       'x = x - grad(x)/L'

`

// Subcommand is one row of a program's table.
type Subcommand struct {
	Name, Summary string
	Run           Command
}

// Dispatch returns the command that runs the subcommand named by its first argument.
func Dispatch(help Help, subcommands []Subcommand) Command {
	var names, rows []string
	for _, subcommand := range subcommands {
		names = append(names, subcommand.Name)
		rows = append(rows, subcommand.Name+"\t"+subcommand.Summary)
	}
	choices := strings.Join(names, ", ")
	return func(ctx context.Context, args []string, stdout, stderr io.Writer) error {
		if len(args) == 0 {
			return Usagef("a subcommand is missing: give one of %s, or -h for examples", choices)
		}
		word, isFlag := trimDashes(args[0])
		switch {
		case word == "help" && len(args) > 1 && !isFlag && !strings.HasPrefix(args[1], "-") && args[1] != "help":
			word, args = args[1], []string{args[1], "-h"}
		case word == "help", word == "h" && isFlag:
			return help.print(stdout, "SUBCOMMAND [flags]", "Subcommands", rows)
		case word == "version":
			return printVersion(stdout, help.Name)
		case isFlag:
			return Usagef("%.40q stands where the subcommand belongs: start with one of %s", args[0], choices)
		}
		index := slices.Index(names, strings.ToLower(word))
		if index < 0 {
			return Usagef("unknown subcommand %.40q%s: the subcommands are %s", word, input.DidYouMean(word, names), choices)
		}
		return subcommands[index].Run(ctx, args[1:], stdout, stderr)
	}
}
