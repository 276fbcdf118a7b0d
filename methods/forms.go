package methods

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/lureopt/lureopt/lure"
)

// forms are a method on its terms, exactly. They are zero for a method that has no class.
type forms struct {
	terms []lure.Term
	// own says that the terms count, and not a class that is given beside the method.
	own bool
	// iteration is nil for a method that is its schedule. The context ends an exact run.
	iteration func(context.Context, []lure.Term) *lure.Iteration
	model     func() (*lure.Model, error) // nil, or returns neither, if the method is not constant
}

func knownModel(model *lure.Model, err error) func() (*lure.Model, error) {
	return func() (*lure.Model, error) { return model, err }
}

// CustomModel returns a user's own constant pass, on its terms, as a method. It starts at rest at x₀.
func CustomModel(name string, model *lure.Model) Method {
	if model == nil {
		return Custom(name, nil)
	}
	method, iteration := Custom(name, model.System()), sync.OnceValue(model.Iteration)
	method.forms = forms{
		terms: model.Terms(), own: true, model: knownModel(model, nil),
		iteration: func(context.Context, []lure.Term) *lure.Iteration { return iteration() },
	}
	return method
}

// tunedFor returns a method of one gradient at a time on one function of the class.
func (m Method) tunedFor(class lure.Class) Method {
	if class.CheckConvex() != nil {
		return m
	}
	m.forms = forms{terms: []lure.Term{class.Term()}}
	if system := m.system; system != nil {
		m.forms.model = sync.OnceValues(func() (*lure.Model, error) { return system.Model(class) })
	}
	return m
}

// On returns the same tuned method on one function of another class, which may have m = 0.
// Equations that declare anything but one smooth function get the terms that they declare
// with the m and L of that class. If the method cannot be put on the class, it is left without
// terms, and [Method.CheckConstant] and [Method.Run] say why.
func (m Method) On(class lure.Class) Method {
	moved, err := m.on(class)
	if err != nil {
		moved.forms = forms{model: knownModel(nil, err)}
	}
	moved.forms.own, moved.origin.On = true, &class
	return moved
}

func (m Method) on(class lure.Class) (Method, error) {
	switch err := class.CheckConvex(); {
	case err != nil:
		return m, err
	case m.schedule == nil:
		return m, errors.New("it has neither a system nor equations to put on a class: a model takes other terms with WithTerms")
	case m.typed == nil:
		return m.tunedFor(class), nil
	}
	t, terms := m.typed, []lure.Term{class.Term()}
	terms[0].Name = t.Terms[0].Name
	if !isOneSmoothFunction(t.Terms) {
		b := t.binding
		b.M, b.L = class.M, class.L
		other, err := t.program.Bind(b)
		if err != nil {
			return m, err
		}
		terms = other.Terms
	}
	m.forms = forms{terms: terms, iteration: t.Iteration}
	if t.Model != nil {
		m.forms.model = sync.OnceValues(func() (*lure.Model, error) { return t.Model.WithTerms(terms) })
	}
	return m, nil
}

func isOneSmoothFunction(terms []lure.Term) bool {
	return len(terms) == 1 && terms[0].Conditions().SmoothConvex()
}

// Terms returns the terms of the method's problem: those that its equations declare, or
// else one function of the class that it was set up with. It is nil if there is no class.
func (m Method) Terms() []lure.Term { return slices.Clone(m.forms.terms) }

// Iteration returns the method in full on its terms, with its start, its output, and its
// given and measure. It is nil if the method has no terms or is not linear.
func (m Method) Iteration() *lure.Iteration { return m.iteration(context.Background()) }

func (m Method) iteration(ctx context.Context) *lure.Iteration {
	switch {
	case m.forms.iteration != nil:
		return m.forms.iteration(ctx, m.Terms())
	case m.forms.terms == nil || !m.Linear() || m.Schedule() == nil:
		return nil
	}
	class, _ := m.forms.terms[0].Class() // tunedFor has made the term of it
	run := func(steps int) (lure.Run, error) { return m.Schedule().Run(class, steps) }
	return &lure.Iteration{Terms: m.Terms(), Run: run, Rounded: m.Schedule().Rounded}
}

// Model returns the method as a constant pass with its terms. It is nil if the method has
// no terms, or no rate: see [Method.CheckConstant]. The states of equations are those that
// the start can reach: see [lure.Model.Reduction].
func (m Method) Model() *lure.Model {
	model, _ := m.model()
	return model
}

func (m Method) model() (*lure.Model, error) {
	if m.forms.model == nil {
		return nil, nil
	}
	return m.forms.model()
}

// Noiseless returns the method for an analysis without noise. Its Model is the
// [lure.Model.Noiseless], and its System is that model's.
func (m Method) Noiseless() Method {
	if model := m.Model().Noiseless(); model != nil && m.typed != nil { // a system has no second call to repeat the first
		m.system, m.forms.model = model.System(), knownModel(model, nil)
	}
	return m
}

// Class returns the class on which to analyse [Method.System] and [Method.Schedule]. That is
// tunedFor, unless [Method.On] or the method's equations give one smooth function of another class.
// Its constants are then rounded outward, so that upper bounds hold; [Method.Model] keeps them exact.
func (m Method) Class(tunedFor lure.Class) lure.Class {
	if !m.forms.own || !isOneSmoothFunction(m.forms.terms) {
		return tunedFor
	}
	slopes := m.forms.terms[0].Conditions().Slopes()
	return lure.Class{M: slopes.Low.FloatBelow(), L: slopes.High.FloatAbove()}
}

// Varies reports whether a linear method varies in time. One that does not may still lack a rate: see [Method.CheckConstant].
func (m Method) Varies() bool {
	if m.typed != nil {
		return m.typed.program.Varies()
	}
	return m.system == nil && m.Model() == nil
}

// CheckConstant returns an error, which says why, unless the method has a [Method.System]
// or a [Method.Model], as a rate needs.
func (m Method) CheckConstant() error {
	if m.system != nil && !m.forms.own {
		return nil
	}
	model, err := m.model()
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", m.name, err)
	case model != nil:
		return nil
	case !m.Linear():
		return fmt.Errorf("%s is not a linear method, so it has no constant (A, B, C)", m.name)
	case m.typed == nil:
		return fmt.Errorf("%s varies in time, so it has no constant (A, B, C)", m.name)
	}
	return fmt.Errorf("%s %s, so it has no rate", m.name, m.typed.NoRate)
}

// Run returns the first steps of a linear method exactly, for a horizon. It runs on one
// function of the class, unless its equations or [Method.On] have given it terms.
func (m Method) Run(class lure.Class, steps int) (lure.Run, error) {
	return m.RunContext(context.Background(), class, steps)
}

// RunContext is [Method.Run] that stops when its context ends.
func (m Method) RunContext(ctx context.Context, class lure.Class, steps int) (lure.Run, error) {
	switch {
	case !m.Linear():
		return lure.Run{}, fmt.Errorf("%s is not a linear method, as it restarts or compares values of f", m.name)
	case !m.forms.own:
		return m.Schedule().Run(class, steps)
	case m.Iteration() == nil:
		return lure.Run{}, m.CheckConstant()
	}
	return m.iteration(ctx).Run(steps)
}
