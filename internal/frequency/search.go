package frequency

import (
	"cmp"
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// Result holds the ends of a bracket that a search has improved. Each has passed its check.
type Result struct {
	Multiplier *Multiplier // nil unless it proves a rate below 1 and below the upper bound given
	Sum        *Sum        // nil unless it is slower than the lower bound given
}

// budget returns the work that a search may do, in units of about a nanosecond. It grows with
// the digits that are asked for, so that a coarse map stays quick.
func budget(tolerance float64) int64 {
	const least, most, finest = 4e6, 2.5e9, 1e-5
	return int64(max(most*math.Pow(min(finest/tolerance, 1), 1.25), least))
}

// Rate narrows a bracket on the loop's worst-case rate, until its width is the tolerance times
// |1 − ρ|. The lower bound must be at least the rate of the nominal loop. The effort is bounded by a
// count, and the result is the best that is found by then. The only error is that of the context.
func (l *Loop) Rate(ctx context.Context, search lure.RateSearch) (Result, error) {
	tolerance := cmp.Or(search.Tolerance, lmi.DefaultTolerance)
	r := rootSearch{
		exchange: newExchange(l), budget: budget(tolerance), tolerance: tolerance,
		low: max(search.Lower, smallestRate), high: cmp.Or(search.Upper, math.Inf(1)),
		at:    func(rho float64) (*Loop, float64) { return l, rho },
		span:  func(rho float64) float64 { return math.Abs(1 - rho) },
		noSum: !l.realisable,
	}
	defer r.exchange.release()
	sum, multiplier := r.run(ctx)
	return Result{multiplier.evidence, sum.evidence}, ctx.Err()
}

// smallestRate is the least that is tried. At 0 the circle is a point.
const smallestRate = 1e-9

// NoiseLimit narrows a bracket on the largest δ under which a method converges, to the tolerance
// times δ. It takes the method's loop for each δ > 0, and its rate without noise.
//
// Below the limit it seeks a multiplier for a rate just under 1. Above it, it seeks spirals that
// grow ever more slowly, until they must be followed for too long.
func NoiseLimit(ctx context.Context, loopFor func(delta float64) (*Loop, error), rate, low, high, tolerance float64) (converges, diverges float64, err error) {
	first, err := loopFor(high)
	if err != nil {
		return low, high, err
	}
	least := high * 1e-12
	at := func(delta float64) *Loop { // a smaller δ is never refused
		l, _ := loopFor(max(delta, least))
		return l
	}
	const share = 16 // of the budget for a rate, for each side
	search := func(e *exchange, rho, accuracy float64, noSum bool) *rootSearch {
		return &rootSearch{ // the margin falls with x = −δ
			exchange: e, tolerance: accuracy, low: -high, high: -max(low, least), noSum: noSum, budget: budget(tolerance) / share,
			at:   func(x float64) (*Loop, float64) { return at(-x), rho },
			span: math.Abs,
		}
	}
	proving := search(newExchange(first), min(1-(1-rate)*tolerance/4, 1-0x1p-45), tolerance/2, true)
	defer proving.exchange.release()
	if _, multiplier := proving.run(ctx); multiplier.evidence != nil {
		low = -multiplier.x
	}
	// A growth by some share of 1 − ρ takes about that share of δ.
	const fastest, slowest, step = 0.03, 5e-4, 6
	e := newExchange(first)
	defer e.release()
	for growth := fastest; growth > max(slowest, tolerance/10) && e.work < budget(tolerance)/share; growth /= step {
		if high-low < max(growth/2, tolerance)*high {
			continue
		}
		if sum, _ := search(e, 1+(1-rate)*growth, growth/4, false).run(ctx); sum.evidence != nil {
			high = -sum.x
		}
	}
	return low, high, ctx.Err()
}
