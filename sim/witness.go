package sim

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/witness"
)

// RunWitness runs the method of a witness on its function and its noise, from its
// state. The Rate of the result is then that of the lower bound.
func RunWitness(ctx context.Context, instance *witness.Instance, options Options) (*Result, error) {
	switch {
	case instance == nil:
		return nil, errors.New("the witness is missing")
	case options.Noise != nil || options.Perturb != nil || options.State != nil || options.Mirror != nil || options.Tolerance != 0:
		return nil, errors.New("a witness brings its own noise and state: it allows none of the options Noise, Perturb, State, Mirror and Tolerance")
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
	if err == nil && instance.Rate() > 1 && result.Rate > 1 { // however slow the growth, it is proved to go on
		result.Diverged = len(result.Runs)
		for i := range result.Runs {
			result.Runs[i].Diverged = true
		}
	}
	return result, err
}
