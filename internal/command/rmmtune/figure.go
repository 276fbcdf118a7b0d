package rmmtune

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/methods"
)

// drawnTolerance is a share of 1 − ρ that is thinner than a line, so that no bracket is narrowed further.
const drawnTolerance = 4e-3

// chart draws the table's rates against δ, and below them that of the best ν unless a tuning was given.
func (s *study) chart(ctx context.Context) (figure.Figure, error) {
	const points, mostTunings = 101, 4
	chart := figure.RateChart{Title: fmt.Sprintf("κ = %.6g", s.class.Kappa())}
	if s.class != s.tunedFor {
		chart.Title = fmt.Sprintf("Tuned for %v, rated on %v", s.tunedFor, s.class)
	}
	deltas, stride := floats.Span(make([]float64, points), 0, 1), 1+len(s.tunings)/(mostTunings+1)
	if s.noiseGiven {
		chart.References = []figure.Reference{{Name: fmt.Sprintf("δ = %g", s.options.Delta), Value: s.options.Delta, Vertical: true}}
		if i, found := slices.BinarySearch(deltas, s.options.Delta); !found && i < points {
			deltas = slices.Insert(deltas, i, s.options.Delta)
		}
	}
	for i, r := range s.rows {
		// The ends of the trade-off are TMM and GM, which are drawn anyway.
		if last := len(s.tunings) - 1; last > 0 && i <= last && (i == 0 || i == last || i%stride != 0) {
			continue
		}
		quick, err := analysis.RateCurveOf(ctx, r.method, deltas, s.options)
		if err != nil {
			return nil, err
		}
		curve, err := s.curve(ctx, r.name, quick.Delta, func(_ context.Context, k int) (methods.Method, analysis.Bracket, error) {
			return r.method, analysis.Bracket{Lower: quick.Lower[k], Upper: quick.Upper[k]}, nil
		})
		if err != nil {
			return nil, err
		}
		chart.Curves = append(chart.Curves, curve)
	}
	if !s.searched && len(s.tunings) == 1 {
		return chart, nil
	}
	// This curve has no corners, and each of its points costs a search, so every other δ will do.
	deltas = slices.DeleteFunc(deltas, func(delta float64) bool {
		return int(math.Round(delta*(points-1)))%2 == 1 && delta != s.options.Delta
	})
	best, err := s.curve(ctx, "RMM, best ν", deltas, func(ctx context.Context, k int) (methods.Method, analysis.Bracket, error) {
		return s.bestAt(ctx, deltas[k])
	})
	best.Lower = nil // it bounds the tuning that was found, and another may be faster
	chart.Curves = append(chart.Curves, best)
	return chart, err
}

// bestAt returns the tuning that the papers' LMI finds fastest under the noise δ, and its rate.
func (s *study) bestAt(ctx context.Context, delta float64) (methods.Method, analysis.Bracket, error) {
	tuning, _, err := analysis.BestRobust(ctx, s.tunedFor, analysis.Options{Delta: delta, Analysis: analysis.IQC})
	if err != nil {
		return methods.Method{}, analysis.Bracket{}, err
	}
	method, err := methods.Momentum(tuning.Parameters)
	if err != nil {
		return methods.Method{}, analysis.Bracket{}, err
	}
	options := s.options
	options.Delta = delta
	method = method.On(s.class)
	rate, err := analysis.RateOf(ctx, method, options)
	return method, rate.Bracket, err
}

// curve narrows, as the table does, the bracket that at returns for each of the deltas.
func (s *study) curve(ctx context.Context, name string, deltas []float64, at func(context.Context, int) (methods.Method, analysis.Bracket, error)) (figure.RateCurve, error) {
	c := figure.RateCurve{Name: name, X: deltas, Upper: make([]float64, len(deltas)), Lower: make([]float64, len(deltas))}
	return c, cli.ForEach(ctx, len(deltas), s.jobs, func(ctx context.Context, k int) error {
		method, b, err := at(ctx, k)
		if err == nil && b.Lower < 1 && b.Upper-b.Lower > drawnTolerance*(1-b.Lower) {
			b, err = s.tighten(ctx, method, b, analysis.Options{Delta: deltas[k], Tolerance: drawnTolerance})
		}
		c.Lower[k], c.Upper[k] = b.Lower, b.Upper
		return err
	})
}
