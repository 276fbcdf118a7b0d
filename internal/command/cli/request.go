package cli

import (
	"cmp"
	"io"
	"io/fs"
)

// Request is one question for a command. Only Command is required, and the zero value of
// each other field keeps the command from touching anything outside its [Result].
type Request struct {
	Command string   // "rate", "sweep", "rmmtune"…
	Flags   []Flag   // in order; one that repeats is listed once for each value
	Args    []string // the positional arguments

	// Files holds the files that flags and arguments name.
	Files fs.FS
	// Save sends each product to the path that its flag gives, in place of the Result.
	Save bool
	// Stream takes what cannot wait for the Result, which then lacks it: a sweep's rows,
	// as text or under -json as JSON, and a product whose path is "-".
	Stream io.Writer
	// Watched says that a person reads Stream as it is written, so no row is held back.
	Watched bool
	// Progress is called at the start of each stage of the work.
	Progress func(label string) Progress
	// Warn hears each of the Result's warnings as it arises.
	Warn func(message string)
}

// Flag is a flag's name, with no dash, and its value as it would be typed. A switch needs no value.
type Flag struct{ Name, Value string }

// Progress follows one stage of a command's work.
type Progress interface {
	// Report says that done of total units are finished. Many goroutines may call it at once.
	Report(done, total int)
	// Aside calls write, which puts whole lines on the request's Stream.
	Aside(write func())
	// Stop ends the stage. It may be called more than once.
	Stop()
}

// NoProgress shows nothing. A front that has no use for some of its methods can embed it.
type NoProgress struct{}

// Report does nothing.
func (NoProgress) Report(_, _ int) {}

// Aside calls write.
func (NoProgress) Aside(write func()) { write() }

// Stop does nothing.
func (NoProgress) Stop() {}

// Result is what a command found. It can be written any number of times, in either form.
// Beside an error it holds what there is to show all the same, which may be nothing.
type Result struct {
	Warnings []string
	Products []Product // those that were neither saved nor streamed

	answer       Answer
	json, silent bool // whether -json was given, and whether a product took the stream
}

// Product is a figure, a certificate, a table or another file that a flag asked for.
type Product struct {
	Flag, Path string // such as "o" and "rates.svg"
	Content    []byte
}

// WriteText writes the report for a person.
func (r Result) WriteText(w io.Writer) error {
	watched := &watchedWriter{Writer: w}
	if r.answer.Report != nil {
		r.answer.Report(watched)
	}
	return watched.err
}

// WriteJSON writes the result as one JSON value.
func (r Result) WriteJSON(w io.Writer) error {
	if r.answer.JSON == nil {
		return nil
	}
	watched := &watchedWriter{Writer: w}
	return cmp.Or(r.answer.JSON(watched), watched.err)
}

// Print writes what follows the request's Stream on a command line: the JSON under -json,
// nothing if a product has taken the stream, and otherwise the report.
func (r Result) Print(w io.Writer) error {
	switch {
	case r.json:
		return r.WriteJSON(w)
	case r.silent:
		return nil
	}
	return r.WriteText(w)
}

// watchedWriter remembers its first error and writes nothing after it, so a report need not check each line.
type watchedWriter struct {
	io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.Writer.Write(p)
	}
	return n, w.err
}
