// Package language reads a method that is typed as its update equations, which
// docs/language.md describes.
//
// [Parse] takes a text through four steps. A source divides it into statements, in which each
// name has one spelling and carries its index. The parser makes trees of those. Sequences
// such as x_{k+1} become plain names, with a line that moves them on. The compiler then makes a
// [Program]. At each step, a character has its effect or the user is told.
//
// Since vectors are only added and
// scaled, each is a row of coefficients over the states and the calls, and each
// coefficient is a node in one list of scalar operations. [Program.Bind] evaluates that
// list for a class and settings: in rationals for the analyses, and in float64 for the
// passes of a simulation that varies in time.
package language

import "fmt"

// Limits on a text. With those of package lure, they bound the time and memory that any
// text can take.
const (
	MaxText        = 256 << 10 // bytes
	maxNesting     = 100
	maxNameLength  = 64
	maxDigits      = 1200 // characters of a number
	maxTerms       = 8
	maxSlots       = 64 // vectors that a run carries
	maxParts       = 64 // of a form
	maxParameters  = 64
	maxNames       = 1000
	maxExactPasses = 1 << 16
	maxOperations  = 20_000
	maxBits        = 4096 // of a scalar's numerator, and of its denominator
)

// position is a place in the text. Both count from 1, and a column is a character.
type position struct {
	line, column int32
}

func (p position) String() string { return fmt.Sprintf("line %d, column %d", p.line, p.column) }

// mistake is an error in a text. Within the package it travels as a panic, which each
// exported function catches.
type mistake struct {
	at      position
	message string
}

func (m *mistake) Error() string { return m.at.String() + ": " + m.message }

func (p position) mistake(format string, args ...any) *mistake {
	return &mistake{p, fmt.Sprintf(format, args...)}
}

func (p position) fail(format string, args ...any) { panic(p.mistake(format, args...)) }

func catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case *mistake:
		*err = caught
	default:
		panic(caught)
	}
}
