package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/cmd/internal/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/witness"
)

// runWitnesses runs each method on the function, noise and state behind its lower bound.
func (s *simulation) runWitnesses(ctx context.Context, flags *problemFlags, methodSpecs []string, stderr io.Writer) error {
	class, err := flags.ownClass((*cli.ClassFlags).Get)
	if err != nil {
		return err
	}
	relative, isRelative := s.options.Noise.(problem.Relative)
	if s.options.Noise != nil && (!isRelative || relative.Direction != problem.Worst) {
		return cli.Usagef("-problem witness brings its own worst relative noise, not %v: give only its size, as in -delta 0.1", s.options.Noise)
	}
	question := analysis.Options{Delta: relative.Delta}
	if err := question.Check(); err != nil {
		return cli.Usage(err)
	}
	s.description, s.class, s.dim, s.noise = "each method's witness, n = 2", class, 2, "exact gradients"
	if relative.Delta > 0 {
		s.noise = fmt.Sprintf("the witness's relative noise, δ = %g", relative.Delta)
	}
	s.options.Noise, s.options.Runs = nil, cmp.Or(s.options.Runs, 1)
	if s.options.Tolerance != 0 {
		return cli.Usagef("-tol does not apply to -problem witness: leave it out")
	}
	all := make([]methods.Method, len(methodSpecs))
	for i, text := range methodSpecs {
		if all[i], err = spec.ConstantMethod(text, class, stderr); err != nil {
			return err
		}
	}
	for _, method := range all {
		progress := cli.StartProgress(stderr, "rating")
		bracket, instance, err := findWitness(ctx, method.System(), class, question)
		progress.Stop()
		if err != nil {
			return err
		}
		p, err := problem.New(optimize.Problem{Func: instance.Value, Grad: instance.Gradient},
			problem.Options{Class: class, Start: []float64{1, 0}, Minimizer: []float64{0, 0}})
		if err != nil {
			return err
		}
		options := s.options
		if options.State = instance.Start(); relative.Delta > 0 {
			options.Perturb = instance.Perturb
		}
		results, err := compareMethods(ctx, []methods.Method{methods.Custom(method.Name(), method.System())}, p, options, stderr)
		if err != nil {
			return err
		}
		if result := results[0]; bracket.Lower > 1 && result.Rate > 1 { // however slow the growth, it is proved to go on
			result.Diverged, result.Runs[0].Diverged = len(result.Runs), true
		}
		s.outcomes = append(s.outcomes, outcome{name: method.Name(), Result: results[0], bracket: &bracket})
	}
	return nil
}

// findWitness returns the method's bracket, and a witness that a run in floating point stays on.
func findWitness(ctx context.Context, system *lure.System, class lure.Class, question analysis.Options) (analysis.Bracket, *witness.Instance, error) {
	const steadyKappa = 1e6 // above it rounding shakes a run off the slowest spiral
	bracket, err := analysis.Rate(ctx, system, class, question)
	if err != nil {
		return bracket, nil, err
	}
	found := bracket.Witness
	if found.Kind == witness.KindSpiral && class.Kappa() > steadyKappa {
		if found, err = witness.Spiral(ctx, system, class, question.Delta, witness.Options{Stable: true}); err != nil {
			return bracket, nil, err
		}
	}
	instance, err := found.Instance(system, class, question.Delta)
	return bracket, instance, err
}
