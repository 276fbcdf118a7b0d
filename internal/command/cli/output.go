package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/output"
)

// Output is a product that a flag asks for. It goes to a file if the request saves its products,
// to the request's stream if its path is "-", and otherwise into the result.
type Output struct {
	flag, path string
	call       *Call
	file       *output.File // nil unless it is saved
	streamed   bool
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
	f.set.Var(value{kind: OutputFlag, placeholder: "FILE", set: func(path string) error {
		o.path = path
		return check(path)
	}}, name, usage)
	return o
}

// Given reports whether the output was asked for.
func (o *Output) Given() bool { return o.path != "" }

// Path returns the path as it was typed.
func (o *Output) Path() string { return o.path }

// IsStreamed reports whether the output goes to the request's stream.
func (o *Output) IsStreamed() bool { return o.streamed }

// IsWatched reports whether a person reads the output as it is written.
func (o *Output) IsWatched() bool { return o.streamed && o.call.request.Watched }

// IsKept reports whether the output goes into the result.
func (o *Output) IsKept() bool { return o.Given() && !o.streamed && o.file == nil }

// IsFile reports whether the output is an ordinary file, which can be read back.
func (o *Output) IsFile() bool { return o.file != nil && o.file.IsRegular() }

// Lock opens an output that is an ordinary file, for a writer that must have it to itself.
func (o *Output) Lock() (*output.Locked, error) { return o.file.Lock() }

func (c *Call) streamIsTaken() bool {
	return slices.ContainsFunc(c.flags.outputs, (*Output).IsStreamed)
}

// prepareOutputs checks, before any work, that each output can be written and harms no input or other output.
func (c *Call) prepareOutputs() error {
	f := c.flags
	var earlier []*Output
	for _, o := range f.outputs {
		o.call = c
		if !o.Given() {
			continue
		}
		if err := o.prepare(c.request); err != nil {
			return fmt.Errorf("-%s: %w", o.flag, err)
		}
		if o.streamed && *f.json {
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
			if o.streamed && other.streamed || other.file != nil && o.file != nil && (o.overwrites(other.path) || other.overwrites(o.path)) {
				return fmt.Errorf("-%s %s and -%s %s are the same output: give each its own", other.flag, other.path, o.flag, o.path)
			}
		}
		earlier = append(earlier, o)
	}
	return nil
}

func (o *Output) overwrites(path string) bool { return o.file != nil && o.file.Overwrites(path) }

func (o *Output) prepare(request Request) error {
	isStdout := o.path == "-" || o.path == "/dev/stdout" || redirectsTo(request.Stream, o.path)
	if request.Save && !isStdout {
		file, err := output.Prepare(o.path)
		if err != nil {
			return err
		}
		if isStdout = file.IsStdout(); !isStdout {
			o.file = file
		}
	}
	o.streamed = isStdout && request.Stream != nil
	return nil
}

func redirectsTo(stream io.Writer, path string) bool {
	file, _ := stream.(*os.File)
	info, err := os.Stat(path)
	if file == nil || err != nil || !info.Mode().IsRegular() {
		return false
	}
	own, err := file.Stat()
	return err == nil && os.SameFile(own, info)
}

func (o *Output) name() string {
	if o.streamed {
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
	case !o.Given():
		return nil
	case o.streamed:
		return output.Stream(o.name(), o.call.request.Stream, fill)
	case o.file != nil:
		return o.file.Write(fill)
	}
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	o.call.mutex.Lock()
	defer o.call.mutex.Unlock()
	o.call.products = append(o.call.products, Product{Flag: o.flag, Path: o.path, Content: content.Bytes()})
	return nil
}

// Pending is a product that has yet to be written.
type Pending struct {
	output *Output
	fill   func(io.Writer) error
}

// Of returns the product that fill writes, for an [Answer].
func (o *Output) Of(fill func(io.Writer) error) Pending { return Pending{o, fill} }

// Write is [Output.Write].
func (p Pending) Write() error { return p.output.Write(p.fill) }
