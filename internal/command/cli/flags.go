package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lureopt/lureopt/internal/input"
)

// Flags are the flags of one command, with the values of one request.
// In a flag's usage text, a word in back quotes names its value.
type Flags struct {
	help     Help
	set      *pflag.FlagSet
	required []string
	apart    [][]string
	needs    [][2]string
	inputs   []string
	outputs  []*Output
	json     *bool
	args     []string
}

func newFlags(help Help) *Flags {
	set := pflag.NewFlagSet(help.Name, pflag.ContinueOnError)
	set.SortFlags = false
	return &Flags{help: help, set: set, json: new(bool)}
}

// value adapts a parsing function to pflag.
type value struct {
	kind                  FlagKind
	placeholder, fallback string
	choices               []string
	repeats, mayBeEmpty   bool
	set                   func(string) error
}

func (v value) String() string        { return v.fallback }
func (v value) Type() string          { return v.placeholder }
func (v value) Set(text string) error { return v.set(text) }

func valueOf(flag *pflag.Flag) value { return flag.Value.(value) }

// define adds a flag that may be given once. Help shows a default that is not the zero value.
func define[T comparable](f *Flags, name string, v value, fallback T, usage string, parse func(string) (T, error)) *T {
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
	f.set.Var(value{kind: TextFlag, placeholder: "VALUE", set: parse}, name, usage)
}

// Number adds a flag for one finite number; see [input.Number].
func (f *Flags) Number(name string, fallback float64, usage string) *float64 {
	return define(f, name, value{kind: NumberFlag, placeholder: "X"}, fallback, usage, input.Number)
}

// Int adds a flag for a whole number between lo and hi. The default need not lie between them.
func (f *Flags) Int(name string, fallback, lo, hi int, usage string) *int {
	return define(f, name, value{kind: IntegerFlag, placeholder: "N"}, fallback, usage, func(text string) (int, error) { return input.Int(text, lo, hi) })
}

// List adds a flag for a list of numbers, nil if it is not given; see [input.List].
func (f *Flags) List(name, usage string) *[]float64 {
	list := new([]float64)
	f.set.Var(value{kind: ListFlag, placeholder: "LIST", set: func(text string) (err error) {
		*list, err = input.List(text)
		return err
	}}, name, usage)
	return list
}

// Bool adds a switch.
func (f *Flags) Bool(name, usage string) *bool {
	return define(f, name, value{kind: SwitchFlag}, false, usage, func(text string) (bool, error) {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return false, fmt.Errorf("%.40q is neither true nor false: give the flag alone to switch it on", text)
		}
		return on, nil
	})
}

// Text adds a flag for any text but the empty one.
func (f *Flags) Text(name, fallback, usage string) *string {
	return define(f, name, value{kind: TextFlag, placeholder: "TEXT"}, fallback, usage, func(text string) (string, error) { return text, nil })
}

// Choice adds a flag for one of the given words, in any letter case. Help lists them.
func (f *Flags) Choice(name, fallback string, choices []string, usage string) *string {
	usage += ": " + strings.Join(choices, ", ")
	return define(f, name, value{kind: ChoiceFlag, placeholder: "WORD", choices: choices}, fallback, usage, func(text string) (string, error) { return input.Choice(text, choices) })
}

// Input adds a flag whose value is, or may be, a file that the command reads.
// No output may overwrite it, nor any positional argument.
func (f *Flags) Input(name, usage string) *string {
	return define(f, name, value{kind: InputFlag, placeholder: "FILE"}, "", usage, func(text string) (string, error) {
		f.inputs = append(f.inputs, text)
		return text, nil
	})
}

// Inputs is Input for a flag that may be repeated, such as -method.
func (f *Flags) Inputs(name, usage string) *[]string {
	texts := new([]string)
	f.set.Var(value{kind: InputFlag, placeholder: "FILE", repeats: true, set: func(text string) error {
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

// Seed adds -seed, which defaults to 1.
func (f *Flags) Seed() *uint64 {
	return define(f, "seed", value{kind: IntegerFlag, placeholder: "N"}, 1, "seed of the random numbers", input.Seed)
}

// Require refuses a request that lacks one of these flags.
func (f *Flags) Require(names ...string) { f.required = append(f.required, names...) }

// Exclusive refuses a request that has two of these flags.
func (f *Flags) Exclusive(names ...string) { f.apart = append(f.apart, names) }

// Needs refuses a request that has the first flag without the second.
func (f *Flags) Needs(name, other string) { f.needs = append(f.needs, [2]string{name, other}) }

// Given reports whether the flag is in the request.
func (f *Flags) Given(name string) bool { return f.set.Changed(name) }

// Args returns the positional arguments.
func (f *Flags) Args() []string { return f.args }

// read takes the values of a request.
func (f *Flags) read(request Request) error {
	f.args = request.Args
	for _, given := range request.Flags {
		if err := f.assign(given); err != nil {
			return err
		}
	}
	return cmp.Or(f.checkArguments(), f.checkPresence())
}

func (f *Flags) assign(given Flag) error {
	flag := f.set.Lookup(given.Name)
	if flag == nil {
		return f.unknownFlag(given.Name)
	}
	v, text := valueOf(flag), given.Value
	if v.kind == SwitchFlag {
		text = cmp.Or(text, "true")
	}
	switch {
	case text == "" && !v.mayBeEmpty:
		return needsValue(flag)
	case flag.Changed && !v.repeats:
		return fmt.Errorf("-%s is given twice, the second time as %.40q: give it once", flag.Name, text)
	}
	flag.Changed = true
	if err := v.set(text); err != nil {
		return fmt.Errorf("-%s: %w", flag.Name, err)
	}
	return nil
}

func needsValue(flag *pflag.Flag) error {
	placeholder, usage := pflag.UnquoteUsage(flag)
	return fmt.Errorf("-%s needs a value: -%[1]s %s (%s)", flag.Name, placeholder, usage)
}

func (f *Flags) unknownFlag(name string) error {
	names := []string{"help"}
	f.set.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	hint := ""
	if nearest, isClose := input.Nearest(name, names); isClose {
		hint = " did you mean -" + nearest + "?"
	}
	return fmt.Errorf("unknown flag -%.40s:%s %s -h lists the flags", name, hint, f.help.Name)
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
