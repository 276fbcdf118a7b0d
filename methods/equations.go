package methods

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"sync"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods/internal/language"
)

// ParseEquations reads a method that is typed as its update equations, such as
//
//	param beta = 0.5 in [0, 1]
//	x, x_prev = x - grad(x)/L + beta*(x - x_prev), x
//
// The manual's page on the language has the rules. An error gives the line and the column.
func ParseEquations(name, text string) (Family, error) {
	program, err := language.Parse(text)
	if err != nil {
		return Family{}, fmt.Errorf("%s: %w", name, err)
	}
	return Family{entry: entryOf(name, program)}, nil
}

func entryOf(name string, program *language.Program) Entry {
	return Entry{Name: name, Keys: program.Parameters(), program: program}
}

// typed is a method that was made from equations.
type typed struct {
	*language.Instance
	program *language.Program
	binding language.Binding
}

// Typed reports whether the method is a text in the language of equations, as a user typed
// it or as the catalogue has fista. Its matrices are then exactly those of [Method.Equations],
// in the order of [Method.States]. Those of fgm, agd+ and the like are rounded to float64.
func (m Method) Typed() bool { return m.typed != nil }

// AsRead returns the start and the first passes of a method that was made from equations, a line
// each, with the value of every scalar and the number of every entry. It is nil for any other method.
func (m Method) AsRead(passes int) ([]string, error) {
	if m.typed == nil || passes < 1 {
		return nil, nil
	}
	return m.typed.program.Trace(m.typed.binding, m.typed.Instance, passes)
}

// States returns the names of the states of a method that was made from equations. They
// are the first rows of a pass of its [Method.Iteration], and all rows of a [Method.Model] that is not reduced.
func (m Method) States() []string {
	if m.typed == nil {
		return nil
	}
	return m.typed.program.States()
}

// exactSettings returns a value or nil for each parameter of the entry's equations.
func (e Entry) exactSettings(given settings) ([]*big.Rat, error) {
	values := make([]*big.Rat, len(e.Keys))
	for i, key := range e.Keys {
		switch value, ok := given.get(key); {
		case !(math.Abs(value) <= maxSetting):
			return nil, fmt.Errorf("%s: %s = %g is out of range: it must lie within ±%g", e.Name, key, value, maxSetting)
		case ok:
			values[i] = language.Meant(value)
		}
	}
	return values, nil
}

// binding checks those parts of the setup that the program uses.
func (e Entry) binding(setup Setup, given settings) (language.Binding, error) {
	values, err := e.exactSettings(given)
	if err != nil {
		return language.Binding{}, err
	}
	class := setup.Class
	usesM, usesL, usesN := e.program.Uses(values)
	if !usesL && class.L == 0 {
		class.L = cmp.Or(class.M, 1)
	}
	if err = class.CheckConvex(); err != nil && !usesM && !usesL {
		setup.Class, err = lure.Class{}, nil
	}
	if err == nil && usesN {
		err = checkHorizon(setup.Steps)
	}
	if err != nil {
		return language.Binding{}, fmt.Errorf("%s: %w", e.Name, err)
	}
	return language.Binding{M: setup.Class.M, L: setup.Class.L, Steps: setup.Steps, Settings: values}, nil
}

// fromEquations returns the member of an entry that is typed as equations.
func (e Entry) fromEquations(setup Setup, given settings) (Method, error) {
	b, err := e.binding(setup, given)
	if err != nil {
		return Method{}, err
	}
	instance, err := e.program.Bind(b)
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", e.Name, err)
	}
	method := Method{name: spec(e.Name, given.inOrder(e.Keys)...), point: e.program.Point(), typed: &typed{Instance: instance, program: e.program, binding: b}}
	method.forms = forms{terms: instance.Terms, own: true, iteration: instance.Iteration, model: knownModel(instance.Model, nil)}
	method.schedule = sync.OnceValue(method.typed.newSchedule)
	if model := instance.Model; model != nil && (model.Reduction() == nil || model.Reduction().Window == 0) {
		method.system = model.System()
	}
	return method, nil
}
