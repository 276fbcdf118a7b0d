package rmmtune

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// study is what was asked, and what is found for the tunings and the methods beside them.
type study struct {
	tunedFor, class   lure.Class // the second is the one on which methods are rated
	options           analysis.Options
	narrow            bool // the table has true rates, whatever the analysis of all else
	trueRateTolerance float64
	jobs              int
	noiseGiven        bool
	rateAsked         bool // under noise, or on another class
	searched          bool // ν is the fastest for the noise

	tunings []methods.RobustTuning
	printed methods.Parameters // those of a single tuning, as its equations show them
	rows    []row              // the tunings, then GM, FGM and TMM
}

// row is what is known of one method.
type row struct {
	name        string
	method      methods.Method   // on the class that is rated
	rate        analysis.Bracket // by the analysis that chose ν
	tightest    analysis.Bracket // for the table
	limit       analysis.NoiseBracket
	sensitivity analysis.SensitivityBracket
}

// tradeOff returns tunings across the range of ν.
func tradeOff(class lure.Class) ([]methods.RobustTuning, error) {
	var tunings []methods.RobustTuning
	for _, nu := range []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99, 0.999, 1} {
		tuning, err := methods.TuneRobust(class, min(nu, methods.MaxNu(class)))
		if err != nil {
			return nil, err
		}
		tunings = append(tunings, tuning)
		if nu >= methods.MaxNu(class) {
			break
		}
	}
	return tunings, nil
}

func (s *study) analyse(ctx context.Context, tunings []methods.RobustTuning) error {
	s.tunings = tunings
	for _, tuning := range tunings {
		method, err := methods.Momentum(tuning.Parameters)
		if err != nil {
			return err
		}
		s.rows = append(s.rows, row{name: fmt.Sprintf("RMM, ν = %.6g", tuning.Nu), method: method.On(s.class)})
	}
	for _, name := range []string{"GM", "FGM", "TMM"} {
		method, err := methods.New(name, methods.Setup{Class: s.tunedFor})
		if err != nil {
			return err
		}
		s.rows = append(s.rows, row{name: name, method: method.On(s.class)})
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.jobs)
	if len(tunings) == 1 {
		group.Go(func() (err error) {
			s.printed, err = s.shorten(ctx, tunings[0].Parameters)
			return err
		})
	}
	for i := range s.rows {
		r := &s.rows[i]
		var effort analysis.SensitivityOptions
		if i >= len(tunings) {
			effort.Lift = 2 // far cheaper than the default, and enough for a comparison
		}
		group.Go(func() error {
			found, err := analysis.SensitivityOf(ctx, r.method, effort)
			r.sensitivity = found.SensitivityBracket
			return err
		})
		group.Go(func() error {
			found, err := analysis.RateOf(ctx, r.method, s.options)
			if err == nil {
				r.rate = found.Bracket
				r.tightest, err = s.tighten(ctx, r.method, r.rate, analysis.Options{Delta: s.options.Delta, Tolerance: s.trueRateTolerance})
			}
			return err
		})
		group.Go(func() (err error) {
			r.limit, err = analysis.NoiseLimitOf(ctx, r.method, s.options)
			return err
		})
	}
	return group.Wait()
}

// tighten returns the part that a bracket has in common with that of the true rate.
func (s *study) tighten(ctx context.Context, method methods.Method, b analysis.Bracket, options analysis.Options) (analysis.Bracket, error) {
	if !s.narrow || b.Verdict == analysis.Diverges || b.Upper-b.Lower <= s.options.Tolerance*(1-b.Lower) {
		return b, nil
	}
	tight, err := analysis.RateOf(ctx, method, options)
	b.Lower, b.Upper = max(b.Lower, tight.Lower), min(b.Upper, tight.Upper)
	if b.Verdict == analysis.Undecided {
		b.Verdict = tight.Verdict
	}
	return b, err
}
