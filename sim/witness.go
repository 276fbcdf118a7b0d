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

// RunWitness runs the method of a witness on its function and its noise, from its
// state. The Rate of the result is then that of the lower bound.
func RunWitness(ctx context.Context, instance *witness.Instance, options Options) (*Result, error) {
	if err := options.checkForWitness(instance != nil); err != nil {
		return nil, err
	}
	start := make([]float64, instance.Dim())
	start[0] = 1
	p, err := problem.New(optimize.Problem{Func: instance.Value, Grad: instance.Gradient},
		problem.Options{Class: instance.Class(), Start: start, Minimizer: make([]float64, len(start))})
	if err != nil {
		return nil, err
	}
	options.State, options.Perturb = instance.Start(), instance.Perturb
	result, err := Run(ctx, methods.Custom("the witness's method", instance.System()), p, options)
	if err == nil {
		result.markGrowth(instance.Rate())
	}
	return result, err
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

// RunModelWitness is RunWitness for a method of several calls or terms, and the witness of
// its model. The distance from the solution stands in for the gap.
func RunModelWitness(ctx context.Context, method methods.Method, instance *witness.ModelInstance, options Options) (*Result, error) {
	model := method.Model()
	if err := options.checkForWitness(instance != nil && model != nil); err != nil {
		return nil, err
	}
	if instance.Model.Calls() < model.Calls() { // the witness is of a rate without noise
		method = method.Noiseless()
		model = method.Model()
	}
	var direct []int
	for i, row := range model.Pass().D {
		if row[i].Sign() == 0 {
			direct = append(direct, i)
		}
	}
	var terms []problem.Term
	answered := 0 // with no noise among the options there is one run, so this counts its calls
	for i, class := range model.Terms() {
		terms = append(terms, problem.Term{
			Class: class,
			Answer: func(dst, y []float64) {
				instance.Answer(i, dst, y)
				instance.Perturb(direct[answered%len(direct)], dst)
				answered++
			},
			Prox: func(dst, v []float64, step float64) error {
				instance.Resolvent(i, dst, v, step)
				return nil
			},
		})
	}
	options.State, options.restsAtZero = instance.Start(), true
	p, err := problem.Sum("the witness", terms, mat.Row(nil, 0, options.State), make([]float64, instance.Dim()))
	if err != nil {
		return nil, err
	}
	result, err := Run(ctx, method, p, options)
	if err == nil {
		result.markGrowth(instance.Rate)
	}
	return result, err
}

func (o Options) checkForWitness(given bool) error {
	switch {
	case !given:
		return errors.New("the witness, or its constant method, is missing")
	case o.Noise != nil || o.Perturb != nil || o.State != nil || o.Mirror != nil || o.Tolerance != 0:
		return errors.New("a witness brings its own noise and state: it allows none of the options Noise, Perturb, State, Mirror and Tolerance")
	}
	return nil
}
