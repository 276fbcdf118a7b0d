package cli

import (
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"
)

// Version is the release of the toolkit.
const Version = "0.1.0"

// Help is what -h says of a command, besides its flags.
type Help struct {
	Name      string   // as typed: "lure rate"
	Summary   string   // a sentence or two
	Examples  []string // whole command lines
	Arguments []string // positional arguments: "FILE" is required, "[FILE]" is not, and a last "FILE..." repeats
	Notes     string   // printed last
}

// text returns the help round a section whose columns are separated by tabs.
func (h Help) text(usage, heading string, rows []string) string {
	w := new(strings.Builder)
	fmt.Fprintln(w, "Examples:")
	for _, example := range h.Examples {
		fmt.Fprintln(w, " ", example)
	}
	fmt.Fprintf(w, "\n%s\n\nUsage: %s %s\n\n%s:\n", h.Summary, h.Name, usage, heading)
	columns := Columns(w)
	for _, row := range rows {
		fmt.Fprintln(columns, " ", row)
	}
	columns.Flush()
	if h.Notes != "" {
		fmt.Fprintf(w, "\n%s\n", strings.TrimSpace(h.Notes))
	}
	return w.String()
}

// ColumnWriter aligns tab-separated cells.
type ColumnWriter struct{ *tabwriter.Writer }

// Columns returns a ColumnWriter for a report.
func Columns(w io.Writer) ColumnWriter { return ColumnWriter{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

// Flush prints the cells. A [Result] notices a failed write, as it does for the rest of a report.
func (c ColumnWriter) Flush() { _ = c.Writer.Flush() }

func (f *Flags) helpText() string {
	var rows []string
	for _, flag := range f.describe() {
		if flag.Default != "" {
			flag.Usage += " (default " + flag.Default + ")"
		}
		rows = append(rows, fmt.Sprintf("-%s %s\t%s", flag.Name, flag.Placeholder, flag.Usage))
	}
	rows = append(rows, "-h, -version\tprint this help, or the version")
	usage := strings.Join(append([]string{"[flags]"}, f.help.Arguments...), " ")
	help := f.help
	if f.set.Lookup("method") != nil {
		help.Notes = specNote + help.Notes
	}
	return help.text(usage, "Flags (one dash or two)", rows)
}

// specNote opens the notes of each command that takes -method.
const specNote = `A SPEC is a name and any settings, as name:key=value,key=value. For -method it is one of
  a built-in method   nesterov, rmm:nu=0.5 or hb:alpha=0.1,beta=0.5 (lure methods lists them)
  a file              mine.lure:beta=0.9 with update equations, or mine.json with matrices
  the equations       'x = x - grad(x)/L'

`

func versionText(name string) string {
	program, _, _ := strings.Cut(name, " ")
	text := program + " (lureopt) " + Version
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				text += fmt.Sprintf(", commit %.12s", setting.Value)
			}
		}
	}
	return text + "\n"
}

// FlagKind says what a flag's value is.
type FlagKind string

// The kinds of flag.
const (
	SwitchFlag  FlagKind = "switch"
	NumberFlag  FlagKind = "number"
	IntegerFlag FlagKind = "integer"
	ListFlag    FlagKind = "list" // of numbers
	TextFlag    FlagKind = "text"
	ChoiceFlag  FlagKind = "choice"
	InputFlag   FlagKind = "input"  // a text that is, or may be, the name of a file to read
	OutputFlag  FlagKind = "output" // the path of a product
)

// FlagHelp describes a flag, for -h and for a front that offers it in another language.
type FlagHelp struct {
	Name, Placeholder, Usage string
	Kind                     FlagKind
	Default                  string // empty if the flag has none, or Usage tells of it
	Choices                  []string
	Required, Repeats        bool
}

// Flags describes the command's flags, in the order of its help.
func (c Command) Flags() []FlagHelp {
	flags, _ := c.define()
	return flags.describe()
}

func (f *Flags) describe() (all []FlagHelp) {
	f.set.VisitAll(func(flag *pflag.Flag) {
		v := valueOf(flag)
		placeholder, usage := pflag.UnquoteUsage(flag)
		all = append(all, FlagHelp{
			Name: flag.Name, Placeholder: placeholder, Usage: usage, Kind: v.kind, Default: v.fallback,
			Choices: slices.Clone(v.choices), Required: slices.Contains(f.required, flag.Name), Repeats: v.repeats,
		})
	})
	return all
}
