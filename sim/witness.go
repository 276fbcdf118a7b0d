package sim

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/witness"
)

var errNoWitness = errors.New("the witness, or its method, is missing")

// RunCase runs a method on the terms and the noise of its witness, from the witness's start. For the
// case of a rate, the Rate of the result is then that of the lower bound. Such a case has the method's
// pass in coordinates of its own, and unless that is one gradient, the distance from the solution stands in for the gap.
func RunCase(ctx context.Context, method methods.Method, c *witness.Case, options Options) (*Result, error) {
	switch {
	case c == nil || c.Start == nil || len(c.Terms) == 0:
		return nil, errNoWitness
	case options.Noise != nil || options.Perturb != nil || options.State != nil || options.Mirror != nil || options.Tolerance != 0:
		return nil, errors.New("a witness brings its own noise and state: it allows none of the options Noise, Perturb, State, Mirror and Tolerance")
	}
	p, err := problemOf(c)
	if err != nil {
		return nil, err
	}
	options.Perturb, options.perturbOfRun = c.Noise(), c.Noise
	if c.Model != nil {
		options.State = c.Start
		if p.IsSum() {
			options.centred = c.Model
		} else {
			method = methods.Custom(method.Name(), c.Model.System())
		}
	}
	result, err := Run(ctx, method, p, options)
	if err == nil {
		result.markGrowth(c.Rate)
	}
	return result, err
}

// problemOf returns the terms of a case as a problem: one smooth function where the method takes its gradients, and else a sum.
func problemOf(c *witness.Case) (*problem.Problem, error) {
	start, solution, f := mat.Row(nil, 0, c.Start), make([]float64, c.Dim()), c.Terms[0]
	class, _ := f.Class.Class()
	if c.Planes() > 0 { // the run starts from a state, whose first row may be of any size
		clear(start)
		start[0] = 1
	}
	if c.Planes() > 0 || c.Model == nil && len(c.Terms) == 1 && f.Value != nil && class.CheckConvex() == nil {
		return problem.New(optimize.Problem{Func: f.Value, Grad: f.Answer}, problem.Options{Class: class, Start: start, Minimizer: solution})
	}
	terms := make([]problem.Term, len(c.Terms))
	for i, t := range c.Terms {
		terms[i] = problem.Term{Class: t.Class, Answer: t.Answer, Prox: func(dst, v []float64, step float64) error {
			t.Resolvent(dst, v, step)
			return nil
		}}
		if c.Model == nil {
			terms[i].Value = t.Value
		}
	}
	return problem.Sum("the witness", terms, start, solution)
}

// markGrowth marks runs that grow on a witness of the given rate: however slow the growth, it is proved to go on.
func (r *Result) markGrowth(proved float64) {
	if proved > 1 && r.Rate > 1 {
		r.Diverged = len(r.Runs)
		for i := range r.Runs {
			r.Runs[i].Diverged = true
		}
	}
}
