package spec

import (
	"io"

	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// LinearMethod reads a spec for a command that analyses a finite horizon, from a start
// within 1 of the minimiser. The result tunes the method for a number of steps, and
// points one that is not linear to the command that can take it.
func LinearMethod(text string, class lure.Class, stderr io.Writer) (func(steps int) (methods.Method, error), error) {
	family, err := methods.ParseSingle(text)
	if err != nil {
		return nil, cli.Usage(err)
	}
	if warning := Warning(family); warning != "" {
		cli.Warn(stderr, warning)
	}
	return func(steps int) (methods.Method, error) {
		method, err := family.Member(methods.Setup{Class: class, Steps: steps, Distance: 1}, family.Settings(0))
		shape := method
		if err != nil { // a method that no class would help is to be told so
			shape, _ = family.Member(methods.Setup{Class: lure.Class{M: 1, L: 2}, Steps: steps, Distance: 1}, family.Settings(0))
		}
		if !shape.Linear() {
			err = cli.Usagef("%s is not a linear method, as it restarts or compares values of f, so its worst case cannot be computed: run it with lure simulate", shape.Name())
		}
		return method, cli.Usage(err)
	}, nil
}
