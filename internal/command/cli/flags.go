package cli

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/lureopt/lureopt/internal/input"
)

// MaxJobs is the largest value of -jobs.
const MaxJobs = 4096

// Flags is the command line of one command. In a flag's usage text, a word in
// back quotes names its value.
type Flags struct {
	help     Help
	set      *pflag.FlagSet
	required []string
	apart    [][]string
	needs    [][2]string
	inputs   []string
	outputs  []*Output
	json     *bool
	stdout   io.Writer
}

// NewFlags returns a command line with only -h and -version.
func NewFlags(help Help) *Flags {
	set := pflag.NewFlagSet(help.Name, pflag.ContinueOnError)
	set.SortFlags = false
	set.SetOutput(io.Discard)
	return &Flags{help: help, set: set, json: new(bool)}
}

// value adapts a parsing function to pflag.
type value struct {
	placeholder, fallback string
	repeats, mayBeEmpty   bool
	set                   func(string) error
}

func (v value) String() string        { return v.fallback }
func (v value) Type() string          { return v.placeholder }
func (v value) Set(text string) error { return v.set(text) }

// define adds a flag that may be given once. Help shows a default that is not the zero value.
func define[T comparable](f *Flags, name, placeholder string, fallback T, usage string, parse func(string) (T, error)) *T {
	v := value{placeholder: placeholder}
	if fallback != *new(T) {
		v.fallback = fmt.Sprint(fallback)
	}
	v.set = func(text string) (err error) {
		fallback, err = parse(text)
		return err
	}
	f.set.Var(v, name, usage)
	return &fallback
}

// Func adds a flag whose value is handed to parse.
func (f *Flags) Func(name, usage string, parse func(string) error) {
	f.set.Var(value{placeholder: "VALUE", set: parse}, name, usage)
}

// Number adds a flag for one finite number; see [input.Number].
func (f *Flags) Number(name string, fallback float64, usage string) *float64 {
	return define(f, name, "X", fallback, usage, input.Number)
}

// Int adds a flag for a whole number between lo and hi. The default need not lie between them.
func (f *Flags) Int(name string, fallback, lo, hi int, usage string) *int {
	return define(f, name, "N", fallback, usage, func(text string) (int, error) { return input.Int(text, lo, hi) })
}

// List adds a flag for a list of numbers, nil if it is not given; see [input.List].
func (f *Flags) List(name, usage string) *[]float64 {
	list := new([]float64)
	f.set.Var(value{placeholder: "LIST", set: func(text string) (err error) {
		*list, err = input.List(text)
		return err
	}}, name, usage)
	return list
}

// Bool adds a switch.
func (f *Flags) Bool(name, usage string) *bool {
	on := define(f, name, "", false, usage, func(text string) (bool, error) {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return false, fmt.Errorf("%.40q is neither true nor false: give the flag alone to switch it on", text)
		}
		return on, nil
	})
	f.set.Lookup(name).NoOptDefVal = "true"
	return on
}

// Text adds a flag for any text but the empty one.
func (f *Flags) Text(name, fallback, usage string) *string {
	return define(f, name, "TEXT", fallback, usage, func(text string) (string, error) { return text, nil })
}

// Choice adds a flag for one of the given words, in any letter case. Help lists them.
func (f *Flags) Choice(name, fallback string, choices []string, usage string) *string {
	usage += ": " + strings.Join(choices, ", ")
	return define(f, name, "WORD", fallback, usage, func(text string) (string, error) { return input.Choice(text, choices) })
}

// Input adds a flag whose value is, or may be, a file that the command reads.
// No output may overwrite it, nor any positional argument.
func (f *Flags) Input(name, usage string) *string {
	return define(f, name, "FILE", "", usage, func(text string) (string, error) {
		f.inputs = append(f.inputs, text)
		return text, nil
	})
}

// Inputs is Input for a flag that may be repeated, such as -method.
func (f *Flags) Inputs(name, usage string) *[]string {
	texts := new([]string)
	f.set.Var(value{placeholder: "FILE", repeats: true, set: func(text string) error {
		*texts, f.inputs = append(*texts, text), append(f.inputs, text)
		return nil
	}}, name, usage)
	return texts
}

// JSON adds -json.
func (f *Flags) JSON() *bool {
	f.json = f.Bool("json", "print one JSON object in place of the report")
	return f.json
}

// Jobs adds -jobs, which defaults to the number of usable cores, within any CPU quota.
func (f *Flags) Jobs() *int {
	return f.Int("jobs", runtime.GOMAXPROCS(0), 1, MaxJobs, "number of workers; it never changes a result")
}

// Seed adds -seed, which defaults to 1.
func (f *Flags) Seed() *uint64 {
	return define(f, "seed", "N", 1, "seed of the random numbers", input.Seed)
}

// Require makes Parse refuse a command line that lacks one of these flags.
func (f *Flags) Require(names ...string) { f.required = append(f.required, names...) }

// Exclusive makes Parse refuse a command line that has two of these flags.
func (f *Flags) Exclusive(names ...string) { f.apart = append(f.apart, names) }

// Needs makes Parse refuse a command line that has the first flag without the second.
func (f *Flags) Needs(name, other string) { f.needs = append(f.needs, [2]string{name, other}) }

// Given reports whether the flag was on the command line.
func (f *Flags) Given(name string) bool { return f.set.Changed(name) }

// Args returns the positional arguments.
func (f *Flags) Args() []string { return f.set.Args() }

// Parse reads the command line and checks that every output can be written. It
// answers -h and -version itself; the command just returns any error.
func (f *Flags) Parse(args []string, stdout io.Writer) error {
	f.stdout = stdout
	for _, arg := range args {
		if arg == "--" {
			break
		}
		switch name, isFlag := trimDashes(arg); {
		case isFlag && (name == "h" || name == "help"):
			return f.printHelp(stdout)
		case isFlag && name == "version":
			return printVersion(stdout, f.help.Name)
		}
	}
	long, err := f.longForm(args)
	if err != nil {
		return Usage(err)
	}
	if err := f.set.ParseAll(long, assign); err != nil {
		return Usage(err)
	}
	for _, check := range []func() error{f.checkArguments, f.checkPresence, f.checkOutputs} {
		if err := check(); err != nil {
			return Usage(err)
		}
	}
	return nil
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

// longForm rewrites each flag as --name=value, since pflag reads -kappa as five shorthands.
func (f *Flags) longForm(args []string) ([]string, error) {
	var long []string
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			return append(long, args[i:]...), nil
		}
		rest, isFlag := trimDashes(args[i])
		if !isFlag {
			long = append(long, args[i])
			continue
		}
		flag, text, hasText := f.lookup(args[i])
		switch {
		case flag == nil:
			return nil, f.unknownFlag(rest)
		case hasText:
		case flag.NoOptDefVal != "":
			text = flag.NoOptDefVal
		case i+1 < len(args):
			if next, _, _ := f.lookup(args[i+1]); next == nil {
				i++
				text, hasText = args[i], true
			}
		}
		if v, _ := flag.Value.(value); text == "" && (!hasText || !v.mayBeEmpty) {
			placeholder, usage := pflag.UnquoteUsage(flag)
			return nil, fmt.Errorf("-%s needs a value: -%[1]s %s (%s)", flag.Name, placeholder, usage)
		}
		long = append(long, "--"+flag.Name+"="+text)
	}
	return long, nil
}

func (f *Flags) unknownFlag(typed string) error {
	name, _, _ := strings.Cut(typed, "=")
	names := []string{"help"}
	f.set.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	hint := ""
	if nearest, isClose := input.Nearest(name, names); isClose {
		hint = " did you mean -" + nearest + "?"
	}
	return fmt.Errorf("unknown flag -%.40s:%s %s -h lists the flags", name, hint, f.help.Name)
}

func assign(flag *pflag.Flag, text string) error {
	if v, _ := flag.Value.(value); flag.Changed && !v.repeats {
		return fmt.Errorf("-%s is given twice, the second time as %.40q: give it once", flag.Name, text)
	}
	flag.Changed = true
	if err := flag.Value.Set(text); err != nil {
		return fmt.Errorf("-%s: %w", flag.Name, err)
	}
	return nil
}

func (f *Flags) checkArguments() error {
	wanted, given := f.help.Arguments, f.Args()
	repeats := slices.ContainsFunc(wanted, func(name string) bool { return strings.Contains(name, "...") })
	switch {
	case len(given) < len(wanted) && !strings.HasPrefix(wanted[len(given)], "["):
		return fmt.Errorf("%s is missing: write %s %s", wanted[len(given)], f.help.Name, strings.Join(wanted, " "))
	case len(given) <= len(wanted) || repeats:
		return nil
	case len(wanted) == 0:
		return fmt.Errorf("unexpected argument %.40q: %s takes only flags, each with at most one value (-h lists them)", given[0], f.help.Name)
	}
	return fmt.Errorf("unexpected argument %.40q: write %s %s", given[len(wanted)], f.help.Name, strings.Join(wanted, " "))
}

func (f *Flags) checkPresence() error {
	for _, name := range f.required {
		if !f.Given(name) {
			placeholder, usage := pflag.UnquoteUsage(f.set.Lookup(name))
			return fmt.Errorf("-%s is missing: add -%[1]s %s (%s)", name, placeholder, usage)
		}
	}
	for _, pair := range f.needs {
		if f.Given(pair[0]) && !f.Given(pair[1]) {
			placeholder, _ := pflag.UnquoteUsage(f.set.Lookup(pair[1]))
			return fmt.Errorf("-%s has no effect alone: add -%s %s", pair[0], pair[1], placeholder)
		}
	}
	for _, names := range f.apart {
		given := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !f.Given(name) })
		if len(given) > 1 {
			return errors.New("-" + given[0] + " and -" + given[1] + " exclude each other: give only one of them")
		}
	}
	return nil
}
