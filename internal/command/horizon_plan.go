package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// horizonCase is one method after one number of steps.
type horizonCase struct {
	named, analysed methods.Method
	analysis.HorizonResult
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
func (s *horizonStudy) plan(ctx context.Context, families []horizonFamily, everyStep bool) error {
	if s.steps = cmp.Or(s.steps, s.listedSteps(families)); s.steps == 0 {
		return cli.Usagef("-steps is missing: give a horizon between 1 and %d", horizon.MaxCalls)
	}
	for _, family := range families {
		var cases []horizonCase
		for n := s.steps; n == s.steps || everyStep && n > 0; n-- {
			c, err := s.newCase(family, n)
			if err != nil {
				return err
			}
			cases = append(cases, c)
		}
		if err := analysis.CheckHorizon(ctx, cases[0].analysed, s.steps, s.options); err != nil {
			return cli.Usage(err)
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

func (s *horizonStudy) newCase(family horizonFamily, steps int) (c horizonCase, err error) {
	if c.named, err = spec.Linear(family.named, s.class, steps); err != nil {
		return c, err
	}
	if c.analysed, err = spec.Linear(family.analysed, s.class, steps); err != nil {
		return c, err
	}
	c.Steps = steps
	isSet := func(t lure.Term) bool { return t.Conditions().Members == interpolation.Subspaces }
	switch {
	case steps > horizon.MaxCalls:
		return c, cli.Usagef("%s has %d steps, and a horizon takes at most %d: give -steps", c.analysed.Name(), steps, horizon.MaxCalls)
	case s.constrained && !slices.ContainsFunc(c.analysed.Terms(), isSet):
		return c, cli.Usagef("-set is for agd+, and for equations with a term in sets: type the projections of %s, as lure show -method projected-agd+ does", c.analysed.Name())
	}
	return c, nil
}

// refuted returns an error for the first case whose witness exceeds its published bound.
func (s *horizonStudy) refuted() error {
	for _, c := range slices.Concat(s.cases...) {
		if c.Lower > c.Published {
			return fmt.Errorf("%s attains %v at step %d, which exceeds the published bound %v (%s): the run is checked exactly, so the bound or its formula in lure is wrong for this method",
				c.Method, c.Lower, c.Steps, c.Published, c.Source)
		}
	}
	return nil
}
