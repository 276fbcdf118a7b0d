package spec

import (
	"fmt"
	"io"

	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// ConstantMethod is Method for a command that needs one constant system. It points
// any other method to the command that can take it, and warns if A was adjusted.
func ConstantMethod(text string, class lure.Class, stderr io.Writer) (methods.Method, error) {
	family, err := methods.ParseSingle(text)
	if err != nil {
		return methods.Method{}, cli.Usage(err)
	}
	method, err := Constant(family, class, family.Settings(0))
	if warning := Warning(family); warning != "" {
		cli.Warn(stderr, warning)
	}
	return method, err
}

// Constant returns the family's member with the given settings, if it has a constant system.
func Constant(f methods.Family, class lure.Class, settings []methods.Setting) (methods.Method, error) {
	// A method that needs these is not constant, and is to be told so.
	method, err := f.Member(methods.Setup{Class: class, Steps: 1, Distance: 1}, settings)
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

// Warning says that a file's A was adjusted, and is otherwise empty.
func Warning(f methods.Family) string {
	if f.File == nil || f.File.System() == nil || f.File.System().Adjustment() == 0 {
		return ""
	}
	return fmt.Sprintf("%s: rounding had moved the pole off 1, so one entry of A was changed by %.2g; results are for the changed A", f.Name, f.File.System().Adjustment())
}
