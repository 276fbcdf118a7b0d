// Package nyquist runs the frequency-domain test on first-order methods, and
// draws their Nyquist curves.
package nyquist

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/command/spec"
	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/nyquist"
)

// Limits of one run. Each method has a panel of the figure.
const (
	maxMethods = figure.MaxPanels
	maxRates   = 1000
)

var help = cli.Help{
	Name: "nyquist",
	Summary: "Tests rates in the frequency domain. The rate ρ is certified when the curve\n" +
		"F(z) = (1 − g/z)((κ − 1)G̃(ρz) − 1) lies left of the imaginary axis, by the margin ν, and G̃(ρz) is stable.",
	Examples: []string{
		"nyquist -kappa 10 -nu 0.5 -o rmm.png",
		"nyquist -kappa 10 -method fgm -method hb -rho 0.8,0.9",
		"nyquist -kappa 10 -method gm -iqc sector -json",
		"nyquist -kappa 10 -method fgm -iqc full -o full.png",
		"nyquist -m 2 -L 50 -method mine.json -csv curves.csv",
	},
	Notes: "zames-falb has the weight g = ρ and sector has g = 0; combined takes the best g between them, as the LMI of lure rate does.\n" +
		"full replaces 1 − g/z by the best M(z) = 1 − Σ weight·z^lag, with lags of any length, and certifies the true rate.\n" +
		"A rate is marginal when G̃(ρz) has a pole on the unit circle. Rates up to 1e-10·(1 − ρ) + 1e-15 above it are then\n" +
		"tried too, and the one that passes the exact test is shown. No other rate is called certified.",
}

// Command is nyquist.
var Command = cli.Command{Help: help, Define: define}

func define(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	specs := flags.Inputs("method", "a method, as a `SPEC` or a file; may be repeated")
	margins := flags.Inputs("nu", "short for -method rmm:nu=`V`; may be a list, or repeated")
	rates := flags.List("rho", "the rates to test; by default the fastest that is certified, and a few slower ones")
	constraints := []string{nyquist.ZamesFalb.String(), nyquist.Sector.String(), nyquist.Combined.String(), nyquist.Full.String()}
	constraintName := flags.Choice("iqc", constraints[0], constraints, "the constraint on the gradient")
	picture := flags.Figure("draw the curves, a panel for each method")
	points := flags.CSV("write the points of the curves")
	flags.JSON()
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		constraint, err := nyquist.ParseConstraint(*constraintName)
		if err != nil {
			return none, cli.Usage(err)
		}
		chosen, class, err := chooseMethods(call, *specs, *margins, classFlags)
		if err != nil {
			return none, err
		}
		if len(*rates) > maxRates {
			return none, cli.Usagef("-rho has %d values: at most %d are allowed", len(*rates), maxRates)
		}
		slices.Sort(*rates)

		s := study{class: class, constraint: constraint}
		if err := s.test(ctx, chosen, slices.Compact(*rates), call.Stage("testing").Report); err != nil {
			return none, err
		}
		return cli.Answer{JSON: s.writeJSON, Report: s.report, Products: []cli.Pending{
			picture.Of(func() (figure.Figure, error) { return s.chart(ctx) }),
			points.Of(func(w io.Writer) error { return s.writeCSV(ctx, w) }),
		}}, nil
	}
}

func chooseMethods(call *cli.Call, specs, margins []string, flags *cli.ClassFlags) (chosen []methods.Method, class lure.Class, err error) {
	for _, text := range margins {
		list, err := input.List(text)
		if err != nil {
			return nil, class, cli.Usagef("-nu: %w", err)
		}
		for _, nu := range list {
			specs = append(specs, fmt.Sprint("rmm:nu=", nu))
		}
	}
	switch {
	case len(specs) == 0:
		return nil, class, cli.Usagef("no method is given: add -method SPEC, such as -method fgm, or -nu V for the Robust Momentum Method")
	case len(specs) > maxMethods:
		return nil, class, cli.Usagef("%d methods are given: at most %d are allowed", len(specs), maxMethods)
	}
	families, err := spec.ReadAll(call, specs)
	if err != nil {
		return nil, class, err
	}
	tunedFor, err := spec.Class(flags, families...)
	if err != nil {
		return nil, class, err
	}
	for i, family := range families {
		method, err := spec.Constant(family, tunedFor)
		if err == nil {
			method = method.Noiseless() // without noise a repeated gradient is no call
			err = spec.CheckOneGradient(method, tunedFor)
		}
		if err != nil {
			return nil, class, fmt.Errorf("there is no Nyquist curve: %w", err)
		}
		if i > 0 && method.Class(tunedFor) != class {
			return nil, class, cli.Usagef("%s is for %v, and %s for %v: one figure has one class, so draw them apart", chosen[0].Name(), class, method.Name(), method.Class(tunedFor))
		}
		chosen, class = append(chosen, method), method.Class(tunedFor)
	}
	return chosen, class, nil
}
