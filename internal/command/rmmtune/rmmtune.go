// Package rmmtune tunes the Robust Momentum Method, and proves how fast and how
// robust the tuning is.
package rmmtune

import (
	"context"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

var help = cli.Help{
	Name:    "rmmtune",
	Summary: "Tunes the Robust Momentum Method, which trades speed for robustness through one margin ν.\nWith none of -nu, -rho and -delta it prints that trade-off.",
	Examples: []string{
		"rmmtune -kappa 10 -nu 0.5",
		"rmmtune -kappa 10 -delta 0.25",
		"rmmtune -m 2 -L 200 -rho 0.95 -check-L 240 -json",
		"rmmtune -kappa 10 -o tradeoff.png",
	},
	Notes: "Unless -analysis or -lift is given, the rates in the table and the figure are the true worst cases, as in lure rate;\n" +
		"under noise or above κ = 1e4 they are sought to 1e-4 of 1 − ρ, unless -tol is given.\n" +
		"The search for ν, the tolerated δ and the field rate use the papers' LMI, which is much quicker.",
}

// Command is rmmtune.
var Command = cli.Command{Help: help, Define: define}

func define(flags *cli.Flags) cli.Work {
	classFlags := flags.Class()
	nu := flags.Number("nu", 0, "the margin `V`, from 0 (fastest) to 1 − 1/(2κ) (the gradient method)")
	rho := flags.Number("rho", 0, "the rate `R` without noise, from 1 − 1/√κ to 1 − 1/κ")
	delta := flags.Number("delta", 0, "relative noise `D`; alone it asks for the fastest ν under that noise")
	analysisFlags := flags.Analysis(analysis.IQC)
	checkFlags := flags.CheckClass()
	picture := flags.Figure("draw the rate against δ")
	rows := flags.CSV("write the tunings as a table")
	flags.JSON()
	jobs := flags.Jobs()
	flags.Exclusive("nu", "rho")
	return func(ctx context.Context, call *cli.Call) (none cli.Answer, _ error) {
		s := study{jobs: *jobs, noiseGiven: flags.Given("delta")}
		var err error
		if s.tunedFor, err = classFlags.Get(lure.Class.Check); err != nil {
			return none, err
		}
		if s.class, err = checkFlags.Get(s.tunedFor, lure.Class.Check); err != nil {
			return none, err
		}
		if s.options, err = analysisFlags.Get(*delta); err != nil {
			return none, err
		}
		s.narrow = !flags.Given("analysis") && !flags.Given("lift")
		if flags.Given("tol") || *delta == 0 && s.class.Kappa() <= 1e4 {
			s.trueRateTolerance = s.options.Tolerance
		} else { // the last digits would take seconds
			s.trueRateTolerance = 1e-4
		}
		s.rateAsked = s.noiseGiven || checkFlags.Given()

		call.Stage("tuning")
		tunings := make([]methods.RobustTuning, 1)
		switch {
		case flags.Given("nu"):
			tunings[0], err = methods.TuneRobust(s.tunedFor, *nu)
			err = cli.Usage(err)
		case flags.Given("rho"):
			tunings[0], err = methods.TuneRobustForRate(s.tunedFor, *rho)
			err = cli.Usage(err)
		case s.noiseGiven:
			s.searched = true
			tunings[0], _, err = analysis.BestRobust(ctx, s.tunedFor, s.options)
		default:
			tunings, err = tradeOff(s.tunedFor)
		}
		if err != nil {
			return none, err
		}
		if err := s.analyse(ctx, tunings); err != nil {
			return none, err
		}
		chart := func() (figure.Figure, error) { return s.chart(ctx) }
		return cli.Answer{JSON: s.writeJSON, Report: s.report, Products: []cli.Pending{picture.Of(chart), rows.Of(s.writeCSV)}}, nil
	}
}
