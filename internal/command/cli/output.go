package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/output"
)

// Output is a file that a flag asks for. The path "-" is standard output.
type Output struct {
	flag, path string
	file       *output.File // nil for standard output
	stdout     io.Writer
}

// Output adds a flag for a file that the command writes.
func (f *Flags) Output(name, usage string) *Output {
	return f.output(name, usage, func(string) error { return nil })
}

// CSV adds -csv.
func (f *Flags) CSV(usage string) *Output {
	return f.Output("csv", usage+"; - is standard output, in place of the report")
}

func (f *Flags) output(name, usage string, check func(path string) error) *Output {
	o := &Output{flag: name}
	f.outputs = append(f.outputs, o)
	f.set.Var(value{placeholder: "FILE", set: func(path string) error {
		o.path = path
		return check(path)
	}}, name, usage)
	return o
}

// Report returns where the report for a person goes: standard output, or
// nowhere if -json or an output file has taken it.
func (f *Flags) Report() io.Writer {
	if *f.json || slices.ContainsFunc(f.outputs, (*Output).IsStdout) {
		return io.Discard
	}
	return f.stdout
}

// Answer prints a command's result: by asJSON under -json, and otherwise by report.
func (f *Flags) Answer(asJSON func(io.Writer) error, report func(io.Writer)) error {
	if *f.json {
		return asJSON(f.stdout)
	}
	watched := &watchedWriter{Writer: f.Report()}
	report(watched)
	return watched.err
}

// Given reports whether the output was asked for.
func (o *Output) Given() bool { return o.path != "" }

// Path returns the path as it was typed.
func (o *Output) Path() string { return o.path }

// IsStdout reports whether the output goes to standard output.
func (o *Output) IsStdout() bool { return o.Given() && o.file == nil }

// IsTerminal reports whether the output goes to standard output, and that is a terminal.
func (o *Output) IsTerminal() bool { return o.IsStdout() && IsTerminal(o.stdout) }

// IsFile reports whether the output is an ordinary file, which can be read back.
func (o *Output) IsFile() bool { return o.file != nil && o.file.IsRegular() }

// Lock opens an output that is an ordinary file, for a writer that must have it to itself.
func (o *Output) Lock() (*output.Locked, error) { return o.file.Lock() }

func (f *Flags) checkOutputs() error {
	var earlier []*Output
	for _, o := range f.outputs {
		if !o.Given() {
			continue
		}
		if err := o.prepare(f.stdout); err != nil {
			return fmt.Errorf("-%s: %w", o.flag, err)
		}
		if o.IsStdout() && *f.json {
			return fmt.Errorf("-json and -%s %s both want standard output: give -%[1]s a file", o.flag, o.path)
		}
		for _, input := range slices.Concat(f.inputs, f.Args()) {
			for end := len(input); end > 0; end = strings.LastIndex(input[:end], ":") { // settings may follow a file's name
				if _, err := os.Stat(input[:end]); err == nil && o.overwrites(input[:end]) {
					return fmt.Errorf("-%s %s would overwrite the input %s: choose another name", o.flag, o.path, input[:end])
				}
			}
		}
		for _, other := range earlier {
			if o.IsStdout() && other.IsStdout() || other.file != nil && o.file != nil && (o.overwrites(other.path) || other.overwrites(o.path)) {
				return fmt.Errorf("-%s %s and -%s %s are the same output: give each its own", other.flag, other.path, o.flag, o.path)
			}
		}
		earlier = append(earlier, o)
	}
	return nil
}

func (o *Output) overwrites(path string) bool { return o.file != nil && o.file.Overwrites(path) }

func (o *Output) prepare(stdout io.Writer) (err error) {
	if o.stdout = stdout; o.path == "-" || o.path == "/dev/stdout" || redirectsTo(stdout, o.path) {
		return nil
	}
	if o.file, err = output.Prepare(o.path); err == nil && o.file.IsStdout() {
		o.file = nil
	}
	return err
}

func redirectsTo(stdout io.Writer, path string) bool {
	file := fileBehind(stdout)
	info, err := os.Stat(path)
	if file == nil || err != nil || !info.Mode().IsRegular() {
		return false
	}
	own, err := file.Stat()
	return err == nil && os.SameFile(own, info)
}

func (o *Output) name() string {
	if o.IsStdout() {
		return "standard output"
	}
	return o.path
}

// Failure words an error in writing in terms of the path that the user typed.
func (o *Output) Failure(err error) error { return output.Failure(o.name(), err) }

// Write gives the output what fill writes. If fill or the disk fails, a file
// keeps its old content or stays absent. Without the flag, fill is not called.
func (o *Output) Write(fill func(io.Writer) error) error {
	switch {
	case o.IsStdout():
		return output.Stream(o.name(), o.stdout, fill)
	case o.Given():
		return o.file.Write(fill)
	}
	return nil
}
