package methods

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/lureopt/lureopt/internal/exact"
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
	program  *language.Program
	settings []*big.Rat
	setup    Setup
	schedule func() *lure.Schedule // made when it is first needed
}

// Model returns a method that was made from equations as a constant pass with its terms.
// It is nil if the method has no rate, and for any other method: see [lure.System.Model].
// Its states are those that the start can reach: see [lure.Model.Reduction].
func (m Method) Model() *lure.Model {
	if m.typed == nil {
		return nil
	}
	return m.typed.Model
}

// Noiseless returns the method for an analysis without noise. Its Model is the
// [lure.Model.Noiseless], and its System is that model's.
func (m Method) Noiseless() Method {
	model := m.Model().Noiseless()
	if model == nil {
		return m
	}
	instance, typed := *m.typed.Instance, *m.typed
	instance.Model, typed.Instance = model, &instance
	m.typed, m.system = &typed, model.System()
	return m
}

// Iteration returns a method that was made from equations in full, with its start, its
// output, and its given and measure. It is nil for any other method.
func (m Method) Iteration() *lure.Iteration {
	if m.typed == nil {
		return nil
	}
	return m.typed.Iteration
}

// Setup returns the m, L and N that a method's equations were compiled with. Those that
// they do not use are 0, and so is all else, as it is for any other method.
func (m Method) Setup() (used Setup) {
	if m.typed == nil {
		return used
	}
	usesM, usesL, usesN := m.typed.program.Uses(m.typed.settings)
	if usesM {
		used.Class.M = m.typed.setup.Class.M
	}
	if usesL {
		used.Class.L = m.typed.setup.Class.L
	}
	if usesN {
		used.Steps = m.typed.setup.Steps
	}
	return used
}

// AsRead returns the start and the first passes of a method that was made from equations, a line
// each, with the value of every scalar and the number of every entry. It is nil for any other method.
func (m Method) AsRead(passes int) ([]string, error) {
	if m.typed == nil || passes < 1 {
		return nil, nil
	}
	setup := m.typed.setup
	return m.typed.program.Trace(language.Binding{M: setup.Class.M, L: setup.Class.L, Steps: setup.Steps, Settings: m.typed.settings}, m.typed.Instance, passes)
}

// Terms returns the terms that the method's equations declare, or nil if it was not made from any.
func (m Method) Terms() []lure.Term {
	if m.typed == nil {
		return nil
	}
	return slices.Clone(m.typed.Iteration.Terms)
}

// States returns the names of the states of a method that was made from equations. They
// are the first rows of a pass of its [Method.Iteration], and all rows of a [Method.Model] that is not reduced.
func (m Method) States() []string {
	if m.typed == nil {
		return nil
	}
	return m.typed.program.States()
}

// Class returns the class on which to analyse [Method.System] and [Method.Schedule]. That is
// tunedFor, unless the method's equations declare one smooth function of another class. Its
// constants are then rounded outward, so that upper bounds hold; [Method.Model] keeps them exact.
func (m Method) Class(tunedFor lure.Class) lure.Class {
	if terms := m.Terms(); len(terms) == 1 && terms[0].Kind == lure.FunctionTerm && terms[0].L != nil {
		return lure.Class{M: exact.Rat(terms[0].M).FloatBelow(), L: exact.Rat(terms[0].L).FloatAbove()}
	}
	return tunedFor
}

// Varies reports whether a linear method varies in time. One that does not may still lack a rate: see [Method.CheckConstant].
func (m Method) Varies() bool {
	if m.typed != nil {
		return m.typed.program.Varies()
	}
	return m.system == nil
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
	method := Method{name: spec(e.Name, given.inOrder(e.Keys)...), point: e.program.Point(), typed: &typed{Instance: instance, program: e.program, settings: b.Settings, setup: setup}}
	method.typed.schedule = sync.OnceValue(method.typed.newSchedule)
	if model := instance.Model; model != nil && (model.Reduction() == nil || model.Reduction().Window == 0) {
		method.system = model.System()
	}
	return method, nil
}
