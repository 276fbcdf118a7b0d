// Package spec gives a command the method that -method names, or points the user to
// the command that can take it. Every error is a usage error.
package spec

import (
	"cmp"
	"fmt"
	"io"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// Read reads a spec, and passes on its warnings.
func Read(call *cli.Call, text string) (methods.Family, error) {
	family, err := methods.ParseFamilyFS(call.Files(), text)
	if err != nil {
		return family, cli.Usage(err)
	}
	for _, warning := range family.Warnings() {
		call.Warn(warning)
	}
	return family, nil
}

// ReadAll is Read for each of the specs.
func ReadAll(call *cli.Call, texts []string) (families []methods.Family, err error) {
	families = make([]methods.Family, len(texts))
	for i := 0; i < len(texts) && err == nil; i++ {
		families[i], err = Read(call, texts[i])
	}
	return families, err
}

// ReadWithClass is Read followed by Class.
func ReadWithClass(call *cli.Call, text string, flags *cli.ClassFlags) (methods.Family, lure.Class, error) {
	family, err := Read(call, text)
	if err != nil {
		return family, lure.Class{}, err
	}
	class, err := Class(flags, family)
	return family, class, err
}

// Class returns the class that the flags give, for which the families are to be tuned.
// It asks only for what they use, and leaves the rest 0. An analysis is on each member's
// own Terms, or its Class.
func Class(flags *cli.ClassFlags, families ...methods.Family) (lure.Class, error) {
	var usesM, usesL bool
	for _, f := range families {
		m, l := f.Uses()
		usesM, usesL = usesM || m, usesL || l
	}
	kappa, m, l := flags.Values()
	return ClassOf(kappa, m, l, usesM, usesL)
}

// ClassOf is Class for values, of which nil is one that was not given.
func ClassOf(kappa, m, l *float64, usesM, usesL bool) (lure.Class, error) {
	switch {
	case usesM && usesL, kappa != nil, m != nil && l != nil:
		class, err := cli.ClassOf(kappa, m, l)
		return class, cmp.Or(err, cli.Usage(class.CheckConvex()))
	case usesM && m == nil:
		return lure.Class{}, cli.Usagef("the method uses m, which is missing: give -m")
	case usesL && l == nil:
		return lure.Class{}, cli.Usagef("the method uses L, which is missing: give -L")
	}
	return lure.Class{M: *cmp.Or(m, new(float64)), L: *cmp.Or(l, new(float64))}, nil
}

// Constant returns the family's member with the given settings, if it is constant, as a rate needs.
func Constant(f methods.Family, class lure.Class, settings ...methods.Setting) (methods.Method, error) {
	// A method that needs these is not constant, and is to be told so.
	method, err := f.Member(methods.Setup{Class: class, Steps: 10, Distance: 1}, settings...)
	if err != nil {
		return method, cli.Usage(err)
	}
	switch err := method.CheckConstant(); {
	case err == nil:
		return method, nil
	case method.Linear():
		return method, cli.Usagef("%w: lure horizon gives its worst case after N steps", err)
	default:
		return method, cli.Usagef("%w: run it with lure simulate (lure horizon analyses linear methods that vary in time)", err)
	}
}

// CheckOneGradient returns an error, which says why, unless a constant method that was
// tuned for the class takes one gradient a step of a function with m > 0.
func CheckOneGradient(method methods.Method, tunedFor lure.Class) error {
	if method.System() == nil {
		return cli.Usagef("%s %s: lure rate and lure horizon give its worst case, and lure simulate runs it, also with noise", method.Name(), whyNoSystem(method.Model()))
	}
	return cli.Usage(method.Class(tunedFor).Check())
}

func whyNoSystem(model *lure.Model) string {
	const rule = ", and this analysis is for one gradient a step"
	switch {
	case model.Calls() > 1:
		return fmt.Sprintf("makes %d calls a step", model.Calls()) + rule
	case model.Terms()[0].Kind != lure.FunctionTerm || model.Pass().D[0][0].Sign() != 0:
		return "calls a prox or an operator" + rule
	case model.System() != nil:
		return "repeats a gradient, which has a new error each time" + rule
	}
	return "conserves a quantity, and so converges only if its start lines give that its value at rest"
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

// Adjustment returns the JSON field of that name: the change to an entry of A that put the
// method's pole at 1, or 0 if none was needed.
func Adjustment(method methods.Method) float64 {
	if system := method.System(); system != nil {
		return system.Adjustment()
	}
	return 0
}

// Checked returns the tuned method on the class that -check-m and -check-L give, if they are given.
func Checked(method methods.Method, flags *cli.CheckClassFlags, check func(lure.Class) error) (methods.Method, error) {
	if !flags.Given() {
		return method, nil
	}
	tunedFor := method.Class(method.Origin().Setup.Class)
	class, err := flags.Get(tunedFor, check)
	if err != nil {
		return method, err
	}
	moved := method.On(class)
	if err := moved.CheckConstant(); err != nil {
		return method, cli.Usagef("-check-m and -check-L give %v: %w", class, err)
	}
	if class != tunedFor && fmt.Sprint(moved.Terms()) == fmt.Sprint(method.Terms()) {
		return method, cli.Usagef("-check-m and -check-L change no class of %s: write its classes with m and L", method.Name())
	}
	return moved, nil
}

// WriteMomentum writes a member of the momentum family as -method takes it.
func WriteMomentum(w io.Writer, p methods.Parameters) {
	fmt.Fprintf(w, "  y = x + %v * (x - x_prev)\n", p.Gamma)
	fmt.Fprintf(w, "  x, x_prev = x + %v * (x - x_prev) - %v * grad(y), x\n", p.Beta, p.Alpha)
}
