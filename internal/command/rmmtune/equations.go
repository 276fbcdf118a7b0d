package rmmtune

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// shorten returns the parameters with the fewest digits that keep their rate, both without noise
// and as the table asks for it. How many that takes depends on κ, and on whether two poles meet.
func (s *study) shorten(ctx context.Context, exact methods.Parameters) (methods.Parameters, error) {
	// A bracket shows 6 digits, and beyond 15 a float64 shows its own rounding.
	const fewest, most = cli.Digits(6), cli.Digits(15)
	want, err := s.quickRates(ctx, exact)
	if err != nil {
		return exact, err
	}
	for digits := fewest; digits <= most; digits++ {
		round := func(x float64) float64 {
			x, _ = strconv.ParseFloat(digits.Value(x), 64) // x is finite
			return x
		}
		short := methods.Parameters{Alpha: round(exact.Alpha), Beta: round(exact.Beta), Gamma: round(exact.Gamma)}
		if got, err := s.quickRates(ctx, short); err == nil && slices.EqualFunc(got, want, sameRate) {
			return short, nil
		}
	}
	return exact, ctx.Err()
}

// quickRates returns the ends of the brackets that the papers' LMI gives, without noise and as the table asks.
func (s *study) quickRates(ctx context.Context, p methods.Parameters) (ends []float64, _ error) {
	method, err := methods.Momentum(p)
	if err != nil {
		return nil, err
	}
	type question struct {
		class lure.Class
		delta float64
	}
	for _, q := range slices.Compact([]question{{s.tunedFor, 0}, {s.class, s.options.Delta}}) {
		b, err := analysis.RateOf(ctx, method.On(q.class), analysis.Options{Delta: q.delta, Analysis: analysis.IQC})
		if err != nil {
			return nil, err
		}
		ends = append(ends, b.Lower, b.Upper)
	}
	return ends, nil
}

// sameRate allows the accuracy to which an upper bound is sought.
func sameRate(a, b float64) bool {
	return a == b || math.Abs(a-b) <= lmi.DefaultTolerance*math.Abs(1-min(a, b))
}
