package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Error is why a request was not answered, or not in full. Every error of [Command.Do] is one.
type Error struct {
	Usage bool // the request was at fault, by its flags or its input; otherwise the work failed or was stopped
	Err   error
}

// Error returns one line.
func (e *Error) Error() string {
	if errors.Is(e.Err, context.Canceled) {
		return "interrupted"
	}
	return OneLine(e.Err.Error())
}

func (e *Error) Unwrap() error { return e.Err }

// AsError returns an error, which is not nil, as an Error. It is one of usage if it wraps one, unless it tells of an interruption.
func AsError(err error) *Error {
	var inner *Error
	return &Error{Usage: errors.As(err, &inner) && inner.Usage && !errors.Is(err, context.Canceled), Err: err}
}

// ErrReported is a failure of which the result says all.
var ErrReported = errors.New("the computation failed, and its report says how far it came")

// Usage marks err as caused by bad flags or input. Usage(nil) is nil.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return &Error{Usage: true, Err: err}
}

// Usagef is Usage(fmt.Errorf(…)).
func Usagef(format string, args ...any) error { return Usage(fmt.Errorf(format, args...)) }

// Partial adds to the error that stopped a command what has become of the work that it had finished.
func Partial(err error, kept string) error {
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	return fmt.Errorf("%w; %s", err, kept)
}

// OneLine replaces line breaks and other control characters by spaces.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
