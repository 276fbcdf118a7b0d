package command

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// horizonCase is one method after one number of steps.
type horizonCase struct {
	method  methods.Method
	builtIn bool
	steps   int
	run     lure.Run
	measure lure.Measure // empty if the run has its own
	analysis.HorizonBracket
	bound  float64 // published, or +Inf
	source string
}

// horizonFamily is a method as the user named it, and what is analysed for it.
type horizonFamily struct {
	named, analysed methods.Family
}

// read reads the methods. Under -set, each must have a constrained form.
func (s *horizonStudy) read(call *cli.Call, specs []string) (families []horizonFamily, err error) {
	for _, text := range specs {
		var f horizonFamily
		if f.named, err = spec.Read(call, text); err != nil {
			return nil, err
		}
		f.analysed = f.named
		if s.constrained && f.named.BuiltIn() && f.named.Name() == "agd+" {
			if f.analysed, err = spec.Read(call, projectedSpec(f.named)); err != nil {
				return nil, err
			}
		}
		families = append(families, f)
	}
	return families, nil
}

// projectedSpec returns the spec of the equations that are agd+, with its weights, on a set.
func projectedSpec(agdPlus methods.Family) string {
	text, separator := "projected-agd+", ":"
	for _, axis := range agdPlus.Axes() {
		text, separator = text+separator+axis.Key+"="+strconv.FormatFloat(axis.Values[0], 'g', -1, 64), ","
		if axis.Key == "p" {
			text += ",shift=0"
		}
	}
	return text
}

// plan lists and checks every case. A method such as ogm is tuned afresh for each horizon.
func (s *horizonStudy) plan(ctx context.Context, families []horizonFamily, everyStep bool, warn func(string)) error {
	if s.steps = cmp.Or(s.steps, s.listedSteps(families)); s.steps == 0 {
		return cli.Usagef("-steps is missing: give a horizon between 1 and %d", horizon.MaxCalls)
	}
	for _, family := range families {
		var cases []horizonCase
		for n := s.steps; n == s.steps || everyStep && n > 0; n-- {
			c, err := s.newCase(ctx, family, n)
			if err != nil {
				return cmp.Or(ctx.Err(), err)
			}
			cases = append(cases, c)
		}
		last := cases[0]
		problem, err := horizon.New(ctx, last.run, s.delta, last.measure)
		if err == nil {
			err = problem.CheckGiven()
		}
		if err != nil {
			return cmp.Or(ctx.Err(), cli.Usagef("%s: %w", last.method.Name(), err))
		}
		if last.measure == "" && s.measure != "" {
			warn(last.method.Name() + " has a measure line, which is used in place of -measure")
		}
		slices.Reverse(cases)
		s.cases = append(s.cases, cases)
	}
	return nil
}

// listedSteps returns the length of the shortest file that lists its steps, or 0.
func (s *horizonStudy) listedSteps(families []horizonFamily) (listed int) {
	for _, f := range families {
		if method, err := spec.Linear(f.analysed, s.class, 1); err == nil && !f.analysed.BuiltIn() && !method.Typed() {
			if length := method.Schedule().Steps(); listed == 0 || length > 0 && length < listed {
				listed = length
			}
		}
	}
	return listed
}

func (s *horizonStudy) newCase(ctx context.Context, family horizonFamily, steps int) (c horizonCase, err error) {
	c = horizonCase{builtIn: family.analysed.BuiltIn(), steps: steps}
	named, err := spec.Linear(family.named, s.class, steps)
	if err != nil {
		return c, err
	}
	if c.method, err = spec.Linear(family.analysed, s.class, steps); err != nil {
		return c, err
	}
	if steps > horizon.MaxCalls {
		return c, cli.Usagef("%s has %d steps, and a horizon takes at most %d: give -steps", c.method.Name(), steps, horizon.MaxCalls)
	}
	if c.run, err = c.method.RunContext(ctx, s.class, steps); err != nil {
		return c, cli.Usagef("%s: %w", c.method.Name(), err)
	}
	if s.constrained && !c.has(lure.SetTerm) {
		return c, cli.Usagef("-set is for agd+, and for equations with a term in sets: type the projections of %s, as lure show -method projected-agd+ does", c.method.Name())
	}
	switch hasGap := c.has(lure.FunctionTerm) && !c.has(lure.OperatorTerm) && !c.has(lure.MapTerm); {
	case c.run.Measure != nil:
	case hasGap:
		c.measure = cmp.Or(s.measure, lure.Gap)
	default:
		c.measure = cmp.Or(s.measure, lure.Distance)
	}
	c.bound, c.source = s.published(named, c)
	return c, nil
}

func (c *horizonCase) has(kind lure.TermKind) bool {
	return slices.ContainsFunc(c.run.Terms, func(t lure.Term) bool { return t.Kind == kind })
}

// published returns the least built-in bound on the measure whose hypotheses hold.
// None allows for relative noise.
func (s *horizonStudy) published(method methods.Method, c horizonCase) (least float64, source string) {
	least = math.Inf(1)
	if s.delta > 0 {
		return least, ""
	}
	for _, bound := range method.Bounds(methods.Conditions{Class: s.class, Distance: 1, Constrained: s.constrained}) {
		if value := bound.At(c.steps)[0]; bound.Measure == c.measure && value < least {
			least, source = value, bound.Source
		}
	}
	return least, source
}

// reconcile rounds up a tight theorem that lies below what is attained only by the rounding of
// its formula and of the method's entries. One that misses by more is left as it is.
func (c *horizonCase) reconcile() {
	const rounding = 1e-9
	if c.Lower <= c.bound*(1+rounding) {
		c.bound = max(c.bound, c.Lower)
	}
}

// refuted returns an error for the first case whose witness exceeds its published bound.
func (s *horizonStudy) refuted() error {
	for _, c := range slices.Concat(s.cases...) {
		if c.Lower > c.bound {
			return fmt.Errorf("%s attains %v at step %d, which exceeds the published bound %v (%s): the run is checked exactly, so the bound or its formula in lure is wrong for this method",
				c.method.Name(), c.Lower, c.steps, c.bound, c.source)
		}
	}
	return nil
}
