package cli

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Output is a file that a flag asks for. The path "-" is standard output.
type Output struct {
	flag, path string
	kind       outputKind
	target     string // path with its symbolic links followed
	stdout     io.Writer
}

type outputKind int

const (
	absent    outputKind = iota
	standard             // standard output
	stream               // a device, a pipe or an open descriptor
	replaced             // written beside the target and renamed over it
	rewritten            // a writable file in a folder that takes no new one
)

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

// NewOutput checks that path can be written, for a program without Flags.
func NewOutput(path string, stdout io.Writer) (*Output, error) {
	o := &Output{path: path}
	return o, Usage(o.prepare(stdout))
}

// Report returns where the report for a person goes: standard output, or
// nowhere if -json or an output file has taken it.
func (f *Flags) Report() io.Writer {
	if *f.json || slices.ContainsFunc(f.outputs, (*Output).IsStdout) {
		return io.Discard
	}
	return f.stdout
}

// Given reports whether the output was asked for.
func (o *Output) Given() bool { return o.path != "" }

// Path returns the path as it was typed.
func (o *Output) Path() string { return o.path }

// Format returns the extension, in lower case and without its dot.
func (o *Output) Format() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(o.path), "."))
}

// IsStdout reports whether the output goes to standard output.
func (o *Output) IsStdout() bool { return o.kind == standard }

// IsTerminal reports whether the output goes to standard output, and that is a terminal.
func (o *Output) IsTerminal() bool { return o.IsStdout() && IsTerminal(o.stdout) }

// IsFile reports whether the output is an ordinary file, which can be read back.
func (o *Output) IsFile() bool { return o.kind == replaced || o.kind == rewritten }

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
			if o.IsFile() && sameFile(o.path, input) {
				return fmt.Errorf("-%s %s would overwrite the input %s: choose another name", o.flag, o.path, input)
			}
		}
		for _, other := range earlier {
			if o.collides(other) {
				return fmt.Errorf("-%s %s and -%s %s are the same output: give each its own", other.flag, other.path, o.flag, o.path)
			}
		}
		earlier = append(earlier, o)
	}
	return nil
}

func (o *Output) collides(other *Output) bool {
	if o.IsFile() && other.IsFile() {
		return o.target == other.target || sameFile(o.target, other.target)
	}
	return o.IsStdout() && other.IsStdout()
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// prepare decides how the output will be written and tries it, leaving no trace.
func (o *Output) prepare(stdout io.Writer) error {
	o.stdout = stdout
	info, err := os.Stat(o.path)
	exists := err == nil
	switch {
	case o.path == "-", o.path == "/dev/stdout", o.path == "/dev/fd/1", exists && redirectsTo(stdout, info):
		o.kind = standard
		return nil
	case exists && info.IsDir(), strings.HasSuffix(filepath.ToSlash(o.path), "/"):
		return fmt.Errorf("cannot write %s: it is a folder, so add a file name", o.path)
	case exists && (!info.Mode().IsRegular() || o.path == "/dev/stderr" || strings.HasPrefix(o.path, "/dev/fd/")):
		o.kind = stream
		return nil
	case !exists && !errors.Is(err, fs.ErrNotExist):
		return o.Failure(err)
	}
	if o.target, err = followLinks(o.path); err != nil {
		return o.Failure(err)
	}
	if exists {
		file, err := os.OpenFile(o.target, os.O_WRONLY, 0)
		if err != nil {
			return o.Failure(err)
		}
		_ = file.Close() // nothing was written
	}
	probe, err := o.createTemporary()
	switch {
	case err == nil:
		o.kind = replaced
		return o.Failure(errors.Join(probe.Close(), os.Remove(probe.Name())))
	case exists && errors.Is(err, fs.ErrPermission):
		o.kind = rewritten
		return nil
	}
	return o.Failure(err)
}

func redirectsTo(stdout io.Writer, info fs.FileInfo) bool {
	file := fileBehind(stdout)
	if file == nil || !info.Mode().IsRegular() {
		return false
	}
	own, err := file.Stat()
	return err == nil && os.SameFile(own, info)
}

// followLinks returns the absolute path that writing to path creates or changes.
// Unlike filepath.EvalSymlinks, it follows a link to a file that is not there yet.
func followLinks(path string) (string, error) {
	const maxLinks = 40
	for range maxLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", err
		}
		link, notLink := os.Readlink(filepath.Join(folder, name))
		switch {
		case notLink != nil:
			return filepath.Abs(filepath.Join(folder, name))
		case filepath.IsAbs(link):
			path = link
		default:
			path = folder + string(filepath.Separator) + link
		}
	}
	return "", errors.New("too many symbolic links")
}

// createTemporary differs from os.CreateTemp in leaving the permissions to the umask.
func (o *Output) createTemporary() (*os.File, error) {
	name := filepath.Join(filepath.Dir(o.target), ".lureopt-"+rand.Text()+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Failure words an error in writing in terms of the path that the user typed.
func (o *Output) Failure(err error) error {
	var pathError *fs.PathError
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: its folder does not exist or takes no files", o.path)
	case errors.As(err, &pathError):
		err = pathError.Err
	}
	if o.IsStdout() {
		return fmt.Errorf("cannot write standard output: %w", err)
	}
	return fmt.Errorf("cannot write %s: %w", o.path, err)
}

// Write gives the output what fill writes. If fill or the disk fails, a file
// keeps its old content or stays absent. Without the flag, fill is not called.
func (o *Output) Write(fill func(io.Writer) error) error {
	switch o.kind {
	case standard:
		return o.buffered(o.stdout, fill)
	case stream:
		return o.writeInPlace(os.O_APPEND, fill)
	case replaced:
		return o.replace(fill)
	case rewritten:
		var whole bytes.Buffer
		if err := fill(&whole); err != nil {
			return err
		}
		return o.writeInPlace(os.O_TRUNC, func(w io.Writer) error {
			_, err := whole.WriteTo(w)
			return err
		})
	}
	return nil
}

// buffered hands fill a *bufio.Writer, which it may flush to stream its output.
func (o *Output) buffered(w io.Writer, fill func(io.Writer) error) error {
	watched := &watchedWriter{Writer: w}
	buffer := bufio.NewWriterSize(watched, 1<<16)
	if err := fill(buffer); err != nil && watched.err == nil {
		return err
	}
	return o.Failure(buffer.Flush())
}

func (o *Output) writeInPlace(mode int, fill func(io.Writer) error) error {
	file, err := os.OpenFile(o.path, os.O_WRONLY|mode, 0)
	if err != nil {
		return o.Failure(err)
	}
	return errors.Join(o.buffered(file, fill), o.Failure(file.Close()))
}

func (o *Output) replace(fill func(io.Writer) error) error {
	file, err := o.createTemporary()
	if err != nil {
		return o.Failure(err)
	}
	defer func() { // both fail harmlessly after a success
		_ = file.Close()
		_ = os.Remove(file.Name())
	}()
	if old, err := os.Stat(o.target); err == nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := o.buffered(file, fill); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return o.Failure(err)
	}
	return o.Failure(os.Rename(file.Name(), o.target))
}
