package cli

import (
	"context"
	"embed"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"
)

// Command is a question that can be asked, such as lure rate.
type Command struct {
	Help Help
	// Define adds the command's flags, and returns the work that reads them. It is called
	// afresh for each request, so requests share nothing.
	Define func(*Flags) Work
}

// Work answers a request whose flags are valid and whose outputs can be written.
// An answer that comes with an error is still given.
type Work func(context.Context, *Call) (Answer, error)

// Answer is what a command found, in each of its forms.
type Answer struct {
	JSON   func(io.Writer) error
	Report func(io.Writer)
	// Products are written in order. If one fails, there is no answer.
	Products []Pending
}

// Name returns the name by which a request asks for the command.
func (c Command) Name() string { return c.Help.Name[strings.LastIndex(c.Help.Name, " ")+1:] }

func (c Command) define() (*Flags, Work) {
	flags := newFlags(c.Help)
	return flags, c.Define(flags)
}

// Do answers a request, whatever command that names. Any error is an [*Error].
func (c Command) Do(ctx context.Context, request Request) (Result, error) {
	flags, work := c.define()
	if request.Files == nil {
		request.Files = embed.FS{} // it is empty
	}
	call := &Call{flags: flags, request: request, stage: NoProgress{}}
	answer, err := call.run(ctx, work)
	if err != nil {
		err = AsError(err)
	}
	return call.end(answer), err
}

// Call is a request that is being answered: all that a command sees of the world.
type Call struct {
	flags   *Flags
	request Request

	mutex    sync.Mutex
	stage    Progress
	warnings []string
	products []Product
}

func (c *Call) run(ctx context.Context, work Work) (Answer, error) {
	if err := c.flags.read(c.request); err != nil {
		return Answer{}, Usage(err)
	}
	if err := c.prepareOutputs(); err != nil {
		return Answer{}, Usage(err)
	}
	answer, stopped := work(ctx, c)
	if stopped != nil && ctx.Err() != nil { // so work may blame the request for any error of a call that fails on nothing else
		stopped = &Error{Err: stopped}
	}
	for _, product := range answer.Products {
		if product.output.IsStreamed() {
			c.stopStage()
		}
		if err := product.Write(); err != nil {
			return Answer{}, err
		}
	}
	return answer, stopped
}

// end returns the result. Work that [Interruptible] left running reaches the front no more.
func (c *Call) end(answer Answer) Result {
	c.stopStage()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.request.Warn, c.request.Progress = nil, nil
	return Result{Warnings: slices.Clone(c.warnings), Products: c.products, answer: answer, json: *c.flags.json, silent: c.streamIsTaken()}
}

// Files returns where input files are read.
func (c *Call) Files() fs.FS { return c.request.Files }

// Warn tells of something that does not stop the command.
func (c *Call) Warn(message string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	message = OneLine(message)
	c.warnings = append(c.warnings, message)
	if c.request.Warn != nil {
		c.request.Warn(message)
	}
}

// Stage starts a stage of the work, which lasts until the next one or the end of the call.
func (c *Call) Stage(label string) Progress {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.stage.Stop()
	if c.request.Progress != nil {
		c.stage = c.request.Progress(label)
	}
	return c.stage
}

func (c *Call) stopStage() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.stage.Stop()
}

// Unheard returns a call with the same files, whose warnings and stages reach no one.
func (c *Call) Unheard() *Call {
	return &Call{flags: c.flags, request: Request{Files: c.Files()}, stage: NoProgress{}}
}

// Stream returns where to write an answer as it is found, or nil if the result is to hold it.
func (c *Call) Stream() io.Writer {
	if c.streamIsTaken() {
		return io.Discard
	}
	return c.request.Stream
}

// Interruptible makes a cancelled context end work that does not watch it, as one stage.
// The work is left running, so it must have no products.
func Interruptible(label string, work Work) Work {
	return func(ctx context.Context, call *Call) (Answer, error) {
		call.Stage(label)
		var (
			answer Answer
			ended  = make(chan error, 1)
		)
		go func() {
			found, err := work(ctx, call)
			answer = found.rendered(*call.flags.json) // exact numbers can take as long to print as to find
			ended <- err
		}()
		select {
		case <-ctx.Done():
			return Answer{}, ctx.Err()
		case err := <-ended:
			return answer, err
		}
	}
}

// rendered returns the answer with one of its forms written out in advance.
func (a Answer) rendered(asJSON bool) Answer {
	var text strings.Builder
	switch {
	case asJSON && a.JSON != nil:
		if a.JSON(&text) == nil {
			a.JSON = func(w io.Writer) error {
				_, err := io.WriteString(w, text.String())
				return err
			}
		}
	case !asJSON && a.Report != nil:
		a.Report(&text)
		a.Report = func(w io.Writer) { _, _ = io.WriteString(w, text.String()) }
	}
	return a
}
