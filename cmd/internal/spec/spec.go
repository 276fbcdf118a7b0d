// Package spec gives a command the method that -method names, or points the user to
// the command that can take it. Every error is a usage error.
package spec

import (
	"fmt"
	"io"

	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// Read reads a spec, and prints its warnings.
func Read(text string, stderr io.Writer) (methods.Family, error) {
	family, err := methods.ParseFamily(text)
	if err != nil {
		return family, cli.Usage(err)
	}
	for _, warning := range Warnings(family) {
		cli.Warn(stderr, warning)
	}
	return family, nil
}

// Warnings returns what a user should know of a method of their own.
func Warnings(f methods.Family) []string {
	if f.BuiltIn() {
		return nil
	}
	method, _ := f.Member(methods.Setup{})
	var warnings []string
	if system := method.System(); system != nil && system.Adjustment() != 0 {
		warnings = append(warnings, fmt.Sprintf("%s: rounding had moved the pole off 1, so one entry of A was changed by %.2g; results are for the changed A", f.Name(), system.Adjustment()))
	}
	if schedule := method.Schedule(); schedule != nil && schedule.Drift() != 0 {
		warnings = append(warnings, fmt.Sprintf(`%s: rounding makes a run from x* stray from it by %.2g·x*; a horizon is for the method with that removed (a string such as "1.1" is exact)`, f.Name(), schedule.Drift()))
	}
	return warnings
}

// Method is methods.Parse, whose errors are the user's.
func Method(text string, setup methods.Setup) (methods.Method, error) {
	method, err := methods.Parse(text, setup)
	return method, cli.Usage(err)
}

// Methods is Method for each value of a repeated flag.
func Methods(texts []string, setup methods.Setup) ([]methods.Method, error) {
	all := make([]methods.Method, len(texts))
	for i, text := range texts {
		var err error
		if all[i], err = Method(text, setup); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// ConstantMethod is Read followed by Constant.
func ConstantMethod(text string, class lure.Class, stderr io.Writer) (methods.Method, error) {
	family, err := Read(text, stderr)
	if err != nil {
		return methods.Method{}, err
	}
	return Constant(family, class)
}

// Constant returns the family's member with the given settings, if it has a constant system.
func Constant(f methods.Family, class lure.Class, settings ...methods.Setting) (methods.Method, error) {
	// A method that needs these is not constant, and is to be told so.
	method, err := f.Member(methods.Setup{Class: class, Steps: 1, Distance: 1}, settings...)
	switch {
	case err != nil:
		return method, cli.Usage(err)
	case !method.Linear():
		return method, cli.Usagef("%s is not a linear method, so it has no constant (A, B, C): run it with lure simulate (lure horizon analyses linear methods that vary in time)", method.Name())
	case method.System() == nil:
		return method, cli.Usagef("%s varies in time, so it has no constant (A, B, C): lure horizon gives its worst case after N steps", method.Name())
	}
	return method, nil
}

// Linear returns the family's member for a finite horizon, from a start within 1 of the
// minimiser, if it is a linear method.
func Linear(f methods.Family, class lure.Class, steps int) (methods.Method, error) {
	method, err := f.Member(methods.Setup{Class: class, Steps: steps, Distance: 1})
	shape := method
	if err != nil { // a method that no class would help is to be told so
		shape, _ = f.Member(methods.Setup{Class: lure.Class{M: 1, L: 2}, Steps: steps, Distance: 1})
	}
	if !shape.Linear() {
		err = cli.Usagef("%s is not a linear method, as it restarts or compares values of f, so its worst case cannot be computed: run it with lure simulate", shape.Name())
	}
	return method, cli.Usage(err)
}
