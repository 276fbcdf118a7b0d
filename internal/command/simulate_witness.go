package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// runWitnesses runs each method on the function, noise and state behind its lower bound.
func (s *simulation) runWitnesses(ctx context.Context, call *cli.Call, flags *problemFlags, methodSpecs []string) error {
	families, err := spec.ReadAll(call, methodSpecs)
	if err != nil {
		return err
	}
	class := defaultClass
	if flags.class.Given() {
		if class, err = spec.Class(flags.class, families...); err != nil {
			return err
		}
	}
	relative, isRelative := s.options.Noise.(problem.Relative)
	if s.options.Noise != nil && (!isRelative || relative.Direction != problem.Worst) {
		return cli.Usagef("-problem witness brings its own worst relative noise, not %v: give only its size, as in -delta 0.1", s.options.Noise)
	}
	question := analysis.Options{Delta: relative.Delta}
	if err := question.Check(); err != nil {
		return cli.Usage(err)
	}
	s.class, s.noise = class, "exact gradients"
	if relative.Delta > 0 {
		s.noise = fmt.Sprintf("the witness's relative noise, δ = %g", relative.Delta)
	}
	s.options.Noise, s.options.Runs = nil, cmp.Or(s.options.Runs, 1)
	if s.options.Tolerance != 0 {
		return cli.Usagef("-tol does not apply to -problem witness: leave it out")
	}
	all := make([]methods.Method, len(methodSpecs))
	for i, family := range families {
		if all[i], err = spec.Constant(family, class); err != nil {
			return err
		}
	}
	for _, method := range all {
		if err := s.runWitness(ctx, call, method, question); err != nil {
			return err
		}
	}
	s.byDistance = !slices.ContainsFunc(s.outcomes, func(o outcome) bool { return o.Measure != lure.Distance })
	s.description = fmt.Sprintf("each method's witness, n = %d", s.dim)
	return nil
}

func (s *simulation) runWitness(ctx context.Context, call *cli.Call, method methods.Method, question analysis.Options) error {
	options := s.options
	options.Progress = call.Stage("simulating").Report
	rate, err := analysis.RateOf(ctx, method, question)
	if err != nil {
		return cli.Usage(err)
	}
	worst, err := rate.Case(ctx, options.Steps)
	if err != nil {
		return cli.Usage(err)
	}
	s.dim = max(s.dim, worst.Dim())
	result, err := sim.RunCase(ctx, method, worst, options)
	s.outcomes = append(s.outcomes, outcome{name: method.Name(), Result: result, bracket: &rate.Bracket, adjustment: rate.Adjustment})
	return cli.Usage(err)
}
