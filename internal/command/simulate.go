package command

import (
	"cmp"
	"context"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

const (
	defaultRandomRuns = 10
	// maxExactWork is the most coordinates times steps for which the exact mean is added.
	maxExactWork = 1e8
	// From costlyDim on, a dense problem takes long enough to build that a refusal should not wait for it.
	costlyDim = 256
	// miniatureDim is the least dimension that every problem allows.
	miniatureDim = 4
)

var simulateHelp = cli.Help{
	Name:    "lure simulate",
	Summary: "Runs methods on a problem, and sets what they do beside their certified rates and published bounds.",
	Examples: []string{
		"lure simulate -kappa 10 -method fgm -method rmm:nu=0.55 -noise relative:delta=0.5,direction=along",
		"lure simulate -problem cycle -method agd+ -method agd+:restart=2 -noise gaussian:sigma=0.1 -runs 50 -o runs.png",
		"lure simulate -problem witness -kappa 25 -method hb",
		"lure simulate -problem logistic -data table.csv -label y -positive 1 -ridge 0.01 -method fgm -csv gaps.csv",
		"lure simulate -problem least-squares -data table.csv -l1 0.1 -method fista -method admm -o lasso.png",
	},
	Notes: `Problems: quadratic (eigenvalues from m to L), kinked (in the class, but far from quadratic), operator (random,
affine, m-strongly monotone and L-Lipschitz) and witness (each method's worst case) take the class, by default
κ = 10. The others have their own, and there the class flags only say what the methods are tuned for: cycle (a
Laplacian), synthetic (eigenvalues 1/i³), counterexample (on which hb cycles), and least-squares and logistic on
-data. -l1 or -set adds a second term, for a proximal or a splitting method.
Noise:    gaussian:sigma=[,decay=]  hessian:tau=  minibatch:size=  and, each with delta=[,direction=], relative,
          bounded (needs -set) and inexact. A direction is worst (the default), along, against or random.
Sets:     simplex  l1:radius=  ball:radius=  box:lo=,hi=`,
}

// simulation is what the command found.
type simulation struct {
	description string
	class       lure.Class
	optimum     float64 // NaN if it is not known
	byDistance  bool    // the problem has no values, so the runs record ‖x − x*‖
	dim         int
	noise       string
	options     sim.Options
	outcomes    []outcome
}

// outcome is what one method did.
type outcome struct {
	name string
	*sim.Result
	bracket *analysis.Bracket // nil where no certificate applies
	exact   *sim.Expectation  // nil where there is no exact mean
	// adjustment is the change to an entry of A that put the pole at 1.
	adjustment float64
	// roundingLevel is a gap that rounding alone can hold a run at.
	roundingLevel float64
}

func defineSimulate(flags *cli.Flags) cli.Work {
	methodSpecs := flags.Inputs("method", "a method, as a `SPEC` or a file; may be repeated")
	problemFlags := addProblemFlags(flags)
	steps := flags.Int("steps", 1000, 1, sim.MaxSteps, "the number `N` of steps in a run")
	runs := flags.Int("runs", 0, 1, sim.MaxRuns, "the number `N` of runs (default 10 under random noise, and otherwise 1)")
	tolerance := flags.Number("tol", 0, "stop primal-dual or monotone once the duality gap is at most `EPS`")
	samples := flags.Int("samples", 1000, 1, sim.MaxSteps, "record at most `N` steps of a run")
	skipRate := flags.Bool("skip-rate", "do not certify the rates")
	seed, jobs := flags.Seed(), flags.Jobs()
	csv := flags.CSV("write the statistics of the gap at each recorded step")
	eachRun := flags.Bool("each-run", "make -csv list the gap of every run instead")
	picture := flags.Figure("draw the gaps, with their spread and their bounds")
	logSteps := flags.Bool("log-steps", "give the figure a logarithmic axis of steps")
	flags.JSON()
	flags.Require("method")
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		s := &simulation{options: sim.Options{Steps: *steps, Runs: *runs, Seed: *seed, Jobs: *jobs, Tolerance: *tolerance, Samples: *samples}}
		if err := problemFlags.read(&s.options); err != nil {
			return none, err
		}
		var err error
		if *problemFlags.name == "witness" {
			err = s.runWitnesses(ctx, call, problemFlags, *methodSpecs)
		} else {
			err = s.runProblem(ctx, call, problemFlags, *methodSpecs, !*skipRate)
		}
		if err != nil {
			return none, err
		}

		return cli.Answer{JSON: cli.AsJSON(s.asJSON()), Report: s.report, Products: []cli.Pending{
			csv.Of(func(w io.Writer) error { return s.writeCSV(w, *eachRun) }),
			picture.Of(func() (figure.Figure, error) { return s.chart(*logSteps), nil }),
		}}, nil
	}
}

func (s *simulation) runProblem(ctx context.Context, call *cli.Call, flags *problemFlags, methodSpecs []string, certify bool) error {
	families, err := spec.ReadAll(call, methodSpecs)
	if err != nil {
		return err
	}
	if err := s.checkInMiniature(ctx, call.Unheard(), flags, families); err != nil {
		return err
	}
	p, err := flags.build(ctx, call, *flags.dim, s.options.Seed)
	if err != nil {
		return err
	}
	all, err := s.tune(call, flags, families, p)
	if err != nil {
		return err
	}
	noise, _ := p.Guarantee(s.options.Noise) // Setup has checked it
	s.describe(p, noise)
	options := s.options
	options.Progress = call.Stage("simulating").Report
	results, err := sim.Compare(ctx, all, p, options)
	if err != nil {
		return cli.Usage(err)
	}

	progress := call.Stage("analysing")
	certify = certify && p.Class().Check() == nil && !math.IsInf(noise.Delta, 1)
	for i, method := range all {
		o := outcome{name: method.Name(), Result: results[i], adjustment: spec.Adjustment(method), roundingLevel: roundingLevel(p, results[i].Median[0])}
		// Neither is an error where it does not apply: the report just goes without it.
		if certify {
			o.bracket = rateOn(ctx, method, p, noise.Delta)
		}
		if !noise.Exact() && float64(p.Dim())*float64(s.options.Steps) <= maxExactWork {
			o.exact, _ = sim.ExactMean(ctx, method, p, s.options)
		}
		s.outcomes = append(s.outcomes, o)
		progress.Report(i+1, len(all))
	}
	return ctx.Err()
}

// tune returns the member of each family that is to run on p.
func (s *simulation) tune(call *cli.Call, flags *problemFlags, families []methods.Family, p *problem.Problem) ([]methods.Method, error) {
	setup, err := sim.Setup(p, s.options)
	if err != nil {
		return nil, cli.Usage(err)
	}
	if setup.Class, err = flags.tunedFor(call, setup.Class); err != nil {
		return nil, err
	}
	all := make([]methods.Method, len(families))
	for i, family := range families {
		if all[i], err = family.Member(setup); err != nil {
			return nil, cli.Usage(err)
		}
	}
	return all, nil
}

// checkInMiniature refuses a large simulation before its problem is built, by trying it in a small dimension.
func (s *simulation) checkInMiniature(ctx context.Context, call *cli.Call, flags *problemFlags, families []methods.Family) error {
	if *flags.dim < costlyDim {
		return nil
	}
	p, err := flags.build(ctx, call, miniatureDim, s.options.Seed)
	if err != nil {
		return err
	}
	all, err := s.tune(call, flags, families, p)
	if err != nil && *flags.name == "synthetic" { // its m falls with the dimension, and a method's range may follow
		return nil
	} else if err != nil {
		return err
	}
	options := s.options
	options.Runs = s.runs(p)
	return cli.Usage(sim.Check(all, p, *flags.dim, options))
}

// runs returns the number of runs that was asked for, or else the default.
func (s *simulation) runs(p *problem.Problem) int {
	if noise, _ := p.Guarantee(s.options.Noise); !noise.Exact() && noise.ZeroMean {
		return cmp.Or(s.options.Runs, defaultRandomRuns)
	}
	return cmp.Or(s.options.Runs, 1)
}

// rateOn returns the bracket of a method over the classes that its terms have on p, or nil.
func rateOn(ctx context.Context, method methods.Method, p *problem.Problem, delta float64) *analysis.Bracket {
	model, err := sim.Model(method, p)
	if model == nil || err != nil {
		return nil
	}
	rate, err := analysis.RateOf(ctx, methods.CustomModel(method.Name(), model), analysis.Options{Delta: delta})
	if err != nil {
		return nil
	}
	return &rate.Bracket
}

// roundingLevel allows for the error of f* and for some thousands of roundings of f,
// whose scale is that of its first gap, of f* or of L‖x*‖².
func roundingLevel(p *problem.Problem, firstGap float64) float64 {
	optimum, _ := p.Optimum()
	return optimum.Error + 1e-12*max(firstGap, math.Abs(optimum.Value), p.Class().L*floats.Dot(optimum.Point, optimum.Point))
}

func (s *simulation) describe(p *problem.Problem, noise problem.Guarantee) {
	s.description, s.class, s.dim, s.optimum, s.noise = p.String(), p.Class(), p.Dim(), math.NaN(), "exact gradients"
	s.byDistance = p.Measure() == lure.Distance
	if optimum, known := p.Optimum(); known {
		s.optimum = optimum.Value
	}
	if !noise.Exact() {
		s.noise = s.options.Noise.String()
	}
	s.options.Runs = s.runs(p)
}
