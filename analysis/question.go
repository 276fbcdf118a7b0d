package analysis

import (
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// question is what a rate or a sensitivity is about: a constant pass on its terms, under the relative noise δ.
type question struct {
	model *lure.Model
	delta float64
}

var errNoModel = errors.New("there is no constant model to analyse: a method that varies in time has a finite horizon, not a rate")

// questionOf returns the question about a method. Without noise, a call that repeats an earlier one is not made again.
func questionOf(method methods.Method, delta float64) (question, error) {
	if err := method.CheckConstant(); err != nil {
		return question{}, err
	}
	if method.Model() == nil {
		return question{}, errNoClass(method)
	}
	return newQuestion(method.Model(), delta), nil
}

func errNoClass(method methods.Method) error {
	return fmt.Errorf("%s has no class to be analysed on: give it one with Method.On", method.Name())
}

func newQuestion(model *lure.Model, delta float64) question {
	if delta == 0 {
		model = model.Noiseless()
	}
	return question{model, delta}
}

// systemQuestion returns the question about a system on a class with m > 0.
func systemQuestion(system *lure.System, class lure.Class, delta float64) (question, error) {
	model, err := lmi.SystemModel(system, class)
	return question{model, delta}, err
}

// under returns the question under another noise.
func (q question) under(delta float64) question { return newQuestion(q.model, delta) }

// check returns an error unless the model can be analysed under the noise.
func (q question) check() error {
	switch {
	case q.model == nil || q.model.Order() == 0:
		return errNoModel
	case q.delta > 0:
		return lmi.CheckNoiseMayEnter(q.model)
	}
	return nil
}

// oneGradient reports whether a pass is one gradient of a smooth, strongly convex function. The quadratic
// shortcut, the spiral search and the papers' LMI apply to that shape.
func (q question) oneGradient() bool {
	return q.model != nil && q.model.System() != nil && q.class().Check() == nil
}

// class returns the class of a model of one smooth function, rounded.
func (q question) class() lure.Class {
	class, _ := q.model.Terms()[0].Class()
	return class
}

// system returns the question as a system on a class, if it is of one gradient and the constants are float64 values.
// Claims and certificates have that shorter form where they can.
func (q question) system() (system *lure.System, class lure.Class, ok bool) {
	if q.model == nil || q.model.System() == nil {
		return nil, lure.Class{}, false
	}
	class, isExact := q.model.Terms()[0].Class()
	if !isExact || class.Check() != nil {
		return nil, lure.Class{}, false
	}
	return q.model.System(), class, true
}

// String names the classes and the noise.
func (q question) String() string {
	if _, class, ok := q.system(); ok {
		return fmt.Sprintf("%v at δ = %v", class, q.delta)
	}
	return fmt.Sprintf("%.80v at δ = %v", q.model.Terms(), q.delta)
}

func (q question) loop() (lmi.Loop, error) {
	if err := q.check(); err != nil {
		return lmi.Loop{}, err
	}
	return lmi.NewLoop(q.model, q.delta)
}
