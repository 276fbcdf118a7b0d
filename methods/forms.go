package methods

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// forms are a method on its terms, exactly. Each is made when it is first needed.
type forms struct {
	terms     func() []lure.Term
	iteration func() *lure.Iteration
	model     func() (*lure.Model, error) // neither, if the method is not constant
	moved     bool                        // to other classes than it was set up with
}

func knownForms(iteration *lure.Iteration, model *lure.Model) *forms {
	return &forms{
		terms:     func() []lure.Term { return iteration.Terms },
		iteration: func() *lure.Iteration { return iteration },
		model:     func() (*lure.Model, error) { return model, nil },
	}
}

// CustomModel returns a user's own constant pass, on its terms, as a method. It starts at rest at x₀.
func CustomModel(name string, model *lure.Model) Method {
	if model == nil {
		return Custom(name, nil)
	}
	method := Custom(name, model.System())
	method.forms = &forms{terms: model.Terms, iteration: sync.OnceValue(model.Iteration), model: func() (*lure.Model, error) { return model, nil }, moved: true}
	return method
}

// tunedFor returns a method of one gradient at a time on one function of the class.
func (m Method) tunedFor(class lure.Class) Method {
	if class.CheckConvex() != nil {
		return m
	}
	terms := func() []lure.Term { return []lure.Term{class.Term()} }
	m.forms = &forms{
		terms: terms,
		iteration: sync.OnceValue(func() *lure.Iteration {
			schedule := m.Schedule()
			if schedule == nil || !m.Linear() {
				return nil
			}
			run := func(steps int) (lure.Run, error) { return schedule.Run(class, steps) }
			return &lure.Iteration{Terms: terms(), Run: run, Rounded: schedule.Rounded}
		}),
		model: sync.OnceValues(func() (*lure.Model, error) {
			if m.system == nil {
				return nil, nil
			}
			return m.system.Model(class)
		}),
	}
	return m
}

// On returns the same tuned method on one function of another class, which may have m = 0.
// Equations that declare anything but one smooth function get the terms that they declare
// with the m and L of that class. If the method cannot be put on the class, it is left without
// terms, and [Method.CheckConstant] and [Method.Run] say why.
func (m Method) On(class lure.Class) Method {
	terms, err := m.termsOn(class)
	switch {
	case err != nil:
		m.forms = &forms{
			terms:     func() []lure.Term { return nil },
			iteration: func() *lure.Iteration { return nil },
			model:     func() (*lure.Model, error) { return nil, err },
		}
	case m.typed == nil:
		m = m.tunedFor(class)
	default:
		m.forms = m.typed.on(terms)
	}
	m.forms.moved, m.origin.On = true, &class
	return m
}

func (m Method) termsOn(class lure.Class) ([]lure.Term, error) {
	if err := class.CheckConvex(); err != nil {
		return nil, err
	}
	term := class.Term()
	if m.typed == nil {
		return []lure.Term{term}, nil
	}
	if declared := m.typed.Iteration.Terms; isOneSmoothFunction(declared) {
		term.Name = declared[0].Name
		return []lure.Term{term}, nil
	}
	other, err := m.typed.program.Bind(m.typed.binding(class))
	if err != nil {
		return nil, err
	}
	return other.Iteration.Terms, nil
}

func isOneSmoothFunction(terms []lure.Term) bool {
	return len(terms) == 1 && terms[0].Kind == lure.FunctionTerm && terms[0].L != nil
}

// on returns the forms of the equations with other terms in place of those declared.
func (t *typed) on(terms []lure.Term) *forms {
	run := func(ctx context.Context, steps int) (lure.Run, error) {
		run, err := runOf(ctx, t.Iteration, steps)
		if err != nil {
			return run, err
		}
		run.Terms = terms
		return run, run.Check()
	}
	f := knownForms(&lure.Iteration{
		Terms: terms, Rounded: t.Iteration.Rounded, RunContext: run,
		Run: func(steps int) (lure.Run, error) { return run(context.Background(), steps) },
	}, nil)
	if t.Model != nil {
		f.model = sync.OnceValues(func() (*lure.Model, error) { return t.Model.WithTerms(terms) })
	}
	return f
}

// Terms returns the terms of the method's problem: those that its equations declare, or
// else one function of the class that it was set up with. It is nil if there is no class.
func (m Method) Terms() []lure.Term {
	if m.forms == nil {
		return nil
	}
	return slices.Clone(m.forms.terms())
}

// Iteration returns the method in full on its terms, with its start, its output, and its
// given and measure. It is nil if the method has no terms or is not linear.
func (m Method) Iteration() *lure.Iteration {
	if m.forms == nil {
		return nil
	}
	return m.forms.iteration()
}

// Model returns the method as a constant pass with its terms. It is nil if the method has
// no terms, or no rate: see [Method.CheckConstant]. The states of equations are those that
// the start can reach: see [lure.Model.Reduction].
func (m Method) Model() *lure.Model {
	model, _ := m.model()
	return model
}

func (m Method) model() (*lure.Model, error) {
	if m.forms == nil {
		return nil, nil
	}
	return m.forms.model()
}

// Noiseless returns the method for an analysis without noise. Its Model is the
// [lure.Model.Noiseless], and its System is that model's.
func (m Method) Noiseless() Method {
	if m.typed == nil || m.Model() == nil { // a system has no second call to repeat the first
		return m
	}
	model, moved := m.Model().Noiseless(), m.forms.moved
	instance, typed := *m.typed.Instance, *m.typed
	instance.Model, typed.Instance = instance.Model.Noiseless(), &instance
	m.typed, m.system, m.forms = &typed, model.System(), knownForms(m.Iteration(), model)
	m.forms.moved = moved
	return m
}

// Class returns the class on which to analyse [Method.System] and [Method.Schedule]. That is
// tunedFor, unless [Method.On] or the method's equations give one smooth function of another class.
// Its constants are then rounded outward, so that upper bounds hold; [Method.Model] keeps them exact.
func (m Method) Class(tunedFor lure.Class) lure.Class {
	if !m.hasOwnTerms() || !isOneSmoothFunction(m.Terms()) {
		return tunedFor
	}
	term := m.Terms()[0]
	return lure.Class{M: exact.Rat(term.M).FloatBelow(), L: exact.Rat(term.L).FloatAbove()}
}

// hasOwnTerms reports whether the method's terms count, and not a class that is given beside it.
func (m Method) hasOwnTerms() bool { return m.typed != nil || m.forms != nil && m.forms.moved }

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
	if m.system != nil && !m.hasOwnTerms() {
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
	case !m.hasOwnTerms():
		return m.Schedule().Run(class, steps)
	case m.Iteration() == nil:
		return lure.Run{}, m.CheckConstant()
	}
	return runOf(ctx, m.Iteration(), steps)
}

func runOf(ctx context.Context, iteration *lure.Iteration, steps int) (lure.Run, error) {
	if iteration.RunContext != nil {
		return iteration.RunContext(ctx, steps)
	}
	return iteration.Run(steps)
}
