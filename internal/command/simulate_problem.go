package command

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

var problemNames = []string{"quadratic", "kinked", "operator", "cycle", "synthetic", "counterexample", "witness", "least-squares", "logistic"}

var missingNames = []string{problem.MissingRefuse: "refuse", problem.MissingDrop: "drop", problem.MissingMean: "mean"}

// problemFlags say what the methods run on.
type problemFlags struct {
	flags                           *cli.Flags
	class                           *cli.ClassFlags
	name, noise, set, mirror, start *string
	data, label, positive, missing  *string
	dim                             *int
	delta, ridge, l1                *float64
	feasible                        problem.Set
	penalty                         problem.Term
}

func addProblemFlags(flags *cli.Flags) *problemFlags {
	f := &problemFlags{
		flags:    flags,
		name:     flags.Choice("problem", "quadratic", problemNames, "the problem's `NAME`"),
		class:    flags.Class(),
		dim:      flags.Int("dim", 0, 1, problem.MaxDim, "the dimension `N` (default 10, but 100 for cycle and 25 for synthetic)"),
		start:    flags.Choice("start", "default", []string{"default", "optimum"}, "the starting `POINT`"),
		noise:    flags.Text("noise", "", "the error in the gradient, as a `SPEC`"),
		delta:    flags.Number("delta", 0, "short for -noise relative:delta=`D`"),
		set:      flags.Text("set", "", "the feasible set, as a `SPEC`"),
		l1:       flags.Number("l1", 0, "add `W`·‖x‖₁ to the problem, as a second term"),
		mirror:   flags.Choice("mirror", "euclidean", []string{"euclidean", "entropy"}, "the mirror `MAP` of agd, agd+ and axgd"),
		data:     flags.Input("data", "the data, as a table or a LIBSVM `FILE`, plain, .gz, .bz2, .xz or .zip"),
		label:    flags.Text("label", "", "the labels' `COLUMN`, by name or number (default label, class, target, y or the last)"),
		positive: flags.Text("positive", "", "the `CLASS` that becomes +1, against all others"),
		missing:  flags.Choice("missing", missingNames[0], missingNames, "the `RULE` for a missing value: refuse the file, drop its row, or fill in the mean"),
		ridge:    flags.Number("ridge", 0, "add `R`·‖w‖²/2 to the mean loss"),
	}
	flags.Exclusive("noise", "delta")
	flags.Exclusive("set", "l1")
	return f
}

// read checks what it can before any work is done, and sets the noise and the mirror map.
func (f *problemFlags) read(options *sim.Options) (err error) {
	regression := *f.name == "least-squares" || *f.name == "logistic"
	for _, rule := range []struct {
		applies bool
		flags   []string
		advice  string
	}{
		{regression, []string{"data", "label", "positive", "missing", "ridge"}, "it goes with -problem least-squares or logistic"},
		{!regression && *f.name != "counterexample" && *f.name != "witness", []string{"dim"}, "that has its own dimension"},
		{*f.name != "witness", []string{"set", "l1", "start", "mirror"}, "a witness has its own start and no constraint"},
	} {
		if i := slices.IndexFunc(rule.flags, f.flags.Given); i >= 0 && !rule.applies {
			return cli.Usagef("-%s does not apply to -problem %s: %s", rule.flags[i], *f.name, rule.advice)
		}
	}
	if regression && *f.data == "" {
		return cli.Usagef("-problem %s needs data: add -data FILE", *f.name)
	}
	if f.feasible, err = parseSet(*f.set); err != nil {
		return cli.Usage(err)
	}
	if f.penalty, err = problem.L1(*f.l1); err != nil {
		return cli.Usagef("-l1: %w", err)
	}
	if *f.mirror == "entropy" {
		options.Mirror = problem.Entropy{}
		if f.feasible != (problem.Simplex{}) {
			return cli.Usagef("-mirror entropy is defined on the simplex: add -set simplex")
		}
	}
	if f.flags.Given("delta") {
		options.Noise = problem.Relative{Delta: *f.delta}
		return nil
	}
	options.Noise, err = parseNoise(*f.noise)
	return cli.Usage(err)
}

// numbers reads the values of a spec, and keeps the first error.
type numbers struct {
	input.Spec
	err error
}

func (n *numbers) get(key string, fallback float64) float64 {
	value, err := n.Number(key, fallback)
	n.err = cmp.Or(n.err, err)
	return value
}

func parseNoise(text string) (problem.Noise, error) {
	if text == "" {
		return nil, nil
	}
	size, aimed := []string{"delta"}, []string{"direction"}
	s, err := input.ParseSpecAs("-noise", text, []input.Form{
		{Name: "none"},
		{Name: "gaussian", Required: []string{"sigma"}, Optional: []string{"decay"}},
		{Name: "relative", Required: size, Optional: aimed},
		{Name: "hessian", Required: []string{"tau"}},
		{Name: "minibatch", Required: []string{"size"}},
		{Name: "bounded", Required: size, Optional: aimed},
		{Name: "inexact", Required: size, Optional: aimed},
	})
	if err != nil {
		return nil, err
	}
	directions := []problem.Direction{problem.Worst, problem.Along, problem.Against, problem.Random}
	words := slice.Map(directions, problem.Direction.String)
	word, err := s.Word("direction", words[0], words...)
	if err != nil {
		return nil, err
	}
	n, direction := numbers{Spec: s}, directions[slices.Index(words, word)]
	var noise problem.Noise
	switch s.Name {
	case "gaussian":
		noise = problem.Gaussian{Sigma: n.get("sigma", 0), Decay: n.get("decay", 0)}
	case "relative":
		noise = problem.Relative{Delta: n.get("delta", 0), Direction: direction}
	case "hessian":
		noise = problem.Hessian{Tau: n.get("tau", 0)}
	case "minibatch":
		rows, err := s.Int("size", 0, 1, problem.MaxBatch)
		return problem.Minibatch{Size: rows}, err
	case "bounded":
		noise = problem.Bounded{Delta: n.get("delta", 0), Direction: direction}
	case "inexact":
		noise = problem.Inexact{Delta: n.get("delta", 0), Direction: direction}
	}
	return noise, n.err
}

func parseSet(text string) (problem.Set, error) {
	if text == "" {
		return nil, nil
	}
	radius := []string{"radius"}
	s, err := input.ParseSpecAs("-set", text, []input.Form{
		{Name: "simplex"}, {Name: "l1", Optional: radius}, {Name: "ball", Optional: radius}, {Name: "box", Required: []string{"lo", "hi"}},
	})
	if err != nil {
		return nil, err
	}
	n := numbers{Spec: s}
	var set problem.Set = problem.Simplex{}
	switch s.Name {
	case "l1":
		set = problem.L1Ball{Radius: n.get("radius", 1)}
	case "ball":
		set = problem.Ball{Radius: n.get("radius", 1)}
	case "box":
		set = problem.Box{Lo: n.get("lo", 0), Hi: n.get("hi", 0)}
	}
	return set, cmp.Or(n.err, set.Check())
}

// defaultClass is that of a problem that is made to order, where no flag gives one.
var defaultClass = lure.Class{M: 1, L: 10}

// tunedFor returns the class to tune the methods for, given the one that suits them.
func (f *problemFlags) tunedFor(call *cli.Call, suits lure.Class) (lure.Class, error) {
	if !f.class.Given() || *f.name == "quadratic" || *f.name == "kinked" || *f.name == "operator" {
		return suits, nil
	}
	class, err := f.class.Get(lure.Class.CheckConvex)
	if err == nil && (class.M > suits.M || class.L < suits.L) {
		call.Warn(fmt.Sprintf("the methods are tuned for %v, which does not hold the problem's %v", class, suits))
	}
	return class, err
}

// build returns the problem with its second term and its start. A dimension of 0 is the problem's default.
func (f *problemFlags) build(ctx context.Context, call *cli.Call, dim int, seed uint64) (*problem.Problem, error) {
	call.Stage("preparing the problem")
	p, warnings, err := f.objective(ctx, call.Files(), dim, seed)
	if err == nil && f.feasible != nil {
		p, err = p.Over(ctx, f.feasible)
	} else if err == nil && *f.l1 > 0 {
		p, err = p.Plus(ctx, f.penalty)
	}
	if err != nil {
		return nil, cli.Usage(err)
	}
	if *f.start == "optimum" {
		optimum, _ := p.Optimum()
		if optimum.Point == nil {
			return nil, cli.Usagef("-start optimum needs a minimiser: %s", p.Note())
		}
		if p, err = p.WithStart(optimum.Point); err != nil {
			return nil, cli.Usage(err)
		}
	}
	for _, warning := range append(warnings, p.Note()) {
		if warning != "" {
			call.Warn(warning)
		}
	}
	return p, nil
}

func (f *problemFlags) objective(ctx context.Context, files fs.FS, dim int, seed uint64) (p *problem.Problem, warnings []string, err error) {
	switch *f.name {
	case "quadratic", "kinked", "operator":
		class := defaultClass
		if f.class.Given() {
			if class, err = f.class.Get(lure.Class.CheckConvex); err != nil {
				return nil, nil, err
			}
		}
		dim = cmp.Or(dim, 10)
		switch *f.name {
		case "kinked":
			p, err = problem.Kinked(class, dim, seed)
		case "operator":
			p, err = problem.Monotone(class, dim, seed)
		default:
			p, err = problem.Spanning(class, dim)
		}
	case "cycle":
		p, err = problem.Cycle(cmp.Or(dim, 100))
	case "synthetic":
		p, err = problem.Synthetic(cmp.Or(dim, 25), seed)
	case "counterexample":
		p = problem.Counterexample()
	default:
		return f.regression(ctx, files)
	}
	return p, nil, err
}

func (f *problemFlags) regression(ctx context.Context, files fs.FS) (*problem.Problem, []string, error) {
	fit, options := problem.Logistic, problem.DataOptions{Label: *f.label, Positive: *f.positive, FS: files}
	options.Missing = problem.Missing(slices.Index(missingNames, *f.missing))
	if *f.name == "least-squares" {
		fit, options.RealTargets = problem.LeastSquares, true
	}
	data, err := problem.ReadData(*f.data, options)
	if err != nil {
		return nil, nil, cli.Usage(err)
	}
	p, err := fit(ctx, data.Features, data.Labels, problem.Regression{Ridge: *f.ridge})
	return p, data.Warnings, err
}
