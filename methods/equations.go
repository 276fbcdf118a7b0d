package methods

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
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
	return Family{name: name, program: program}, nil
}

// typed is a method that was made from equations.
type typed struct {
	*language.Instance
	program  *language.Program
	settings []*big.Rat
	schedule func() *lure.Schedule // made when it is first needed
}

// Model returns a method that was made from equations as a constant pass with its terms.
// It is nil if the method has no rate, and for any other method: see [lure.System.Model].
func (m Method) Model() *lure.Model {
	if m.typed == nil {
		return nil
	}
	return m.typed.Model
}

// Iteration returns a method that was made from equations in full, with its start, its
// output, and its given and measure. It is nil for any other method.
func (m Method) Iteration() *lure.Iteration {
	if m.typed == nil {
		return nil
	}
	return m.typed.Iteration
}

// Terms returns the terms that the method's equations declare, or nil if it was not made from any.
func (m Method) Terms() []lure.Term {
	if m.typed == nil {
		return nil
	}
	return slices.Clone(m.typed.Iteration.Terms)
}

// States returns the names of the states of a method that was made from equations. They
// are the first rows of a pass of its [Method.Iteration], and all rows of its [Method.Model].
func (m Method) States() []string {
	if m.typed == nil {
		return nil
	}
	return m.typed.program.States()
}

// Class returns the class on which to analyse [Method.System] and [Method.Schedule]. That is
// tunedFor, unless the method's equations declare one smooth function of another class.
func (m Method) Class(tunedFor lure.Class) lure.Class {
	if terms := m.Terms(); len(terms) == 1 {
		if class, ok := terms[0].Class(); ok {
			return class
		}
	}
	return tunedFor
}

// CheckConstant returns an error, which says why, unless the method has a [Method.System]
// or a [Method.Model], as a rate needs.
func (m Method) CheckConstant() error {
	switch {
	case m.System() != nil || m.Model() != nil:
		return nil
	case !m.Linear():
		return fmt.Errorf("%s is not a linear method, so it has no constant (A, B, C)", m.name)
	case m.typed == nil:
		return fmt.Errorf("%s varies in time, so it has no constant (A, B, C)", m.name)
	}
	return fmt.Errorf("%s %s, so it has no rate", m.name, m.typed.NoRate)
}

// exactSettings returns a value or nil for each parameter of the program.
func exactSettings(name string, program *language.Program, given []Setting) ([]*big.Rat, error) {
	keys := program.Parameters()
	values := make([]*big.Rat, len(keys))
	for _, setting := range given {
		i := slices.Index(keys, language.Key(setting.Key))
		switch {
		case len(keys) == 0:
			return nil, fmt.Errorf("%s has no setting %.40q: it has no param line", name, setting.Key)
		case i < 0:
			return nil, fmt.Errorf("%s has no setting %.40q: it takes %s", name, setting.Key, strings.Join(keys, ", "))
		case values[i] != nil:
			return nil, fmt.Errorf("%s has %s set twice: give it once", name, keys[i])
		case !(math.Abs(setting.Value) <= maxSetting):
			return nil, fmt.Errorf("%s: %s = %g is out of range: it must lie within ±%g", name, keys[i], setting.Value, maxSetting)
		}
		values[i] = language.Meant(setting.Value)
	}
	return values, nil
}

// binding checks those parts of the setup that the program uses.
func binding(name string, program *language.Program, setup Setup, given []Setting) (language.Binding, error) {
	values, err := exactSettings(name, program, given)
	if err != nil {
		return language.Binding{}, err
	}
	class := setup.Class
	usesM, usesL, usesN := program.Uses(values)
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
		return language.Binding{}, fmt.Errorf("%s: %w", name, err)
	}
	return language.Binding{M: setup.Class.M, L: setup.Class.L, Steps: setup.Steps, Settings: values}, nil
}

// fromEquations returns the member of a program's family.
func fromEquations(name string, program *language.Program, setup Setup, given []Setting) (Method, error) {
	b, err := binding(name, program, setup, given)
	if err != nil {
		return Method{}, err
	}
	instance, err := program.Bind(b)
	if err != nil {
		return Method{}, fmt.Errorf("%s: %w", name, err)
	}
	var named []Setting
	for i, key := range program.Parameters() {
		if b.Settings[i] != nil {
			value, _ := b.Settings[i].Float64()
			named = append(named, Setting{key, value})
		}
	}
	method := Method{name: spec(name, named...), point: program.Point(), typed: &typed{Instance: instance, program: program, settings: b.Settings}}
	method.typed.schedule = sync.OnceValue(method.typed.newSchedule)
	if instance.Model != nil {
		method.system = instance.Model.System()
	}
	return method, nil
}
