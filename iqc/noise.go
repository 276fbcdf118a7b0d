package iqc

import (
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/iqc/internal/exchange"
	"github.com/lureopt/lureopt/lure"
)

// NoiseLimit narrows a bracket [low, high] on the largest relative noise δ under which a model converges,
// to the tolerance times δ. It takes the model's rate without noise. An end moves only on evidence
// that has passed its exact check.
//
// Below the limit it seeks a multiplier for a rate just under 1. Above it, it seeks spirals that
// grow ever more slowly, until they must be followed for too long.
func NoiseLimit(ctx context.Context, model *lure.Model, rate, low, high, tolerance float64) (converges, diverges float64, err error) {
	if !(rate >= 0 && rate < 1 && low >= 0 && low <= high && tolerance > 0) {
		return low, high, fmt.Errorf("the rate %g, the bracket [%g, %g] or the tolerance %g is out of range: it needs 0 ≤ ρ < 1, 0 ≤ low ≤ high and a positive tolerance", rate, low, high, tolerance)
	}
	if low == high {
		return low, high, nil
	}
	first, _, err := searchLoop(model, high, nil)
	if err != nil {
		return low, high, err
	}
	const (
		leastShare  = 1e-12 // of high: at δ = 0 the loop would lose its channels of noise
		budgetParts = 16    // each side gets such a part of the budget for a rate
	)
	least, work := high*leastShare, budget(tolerance)/budgetParts
	search := func(e *exchange.Exchange, rho, accuracy float64, noSum bool) *rootSearch {
		return &rootSearch{ // the margin falls with x = −δ
			exchange: e, tolerance: accuracy, low: -high, high: -max(low, least), noSum: noSum, budget: work,
			at: func(x float64) (*exchange.Loop, float64) {
				l, _, _ := searchLoop(model, max(-x, least), nil) // a smaller δ than high is never refused
				return l, rho
			},
			span: math.Abs,
		}
	}
	// To move the rate from 1 by some share of 1 − ρ takes about that share of δ. So the rate that is
	// proved takes a quarter of the tolerance, and the search for its δ a half.
	proving := search(exchange.New(first), min(1-(1-rate)*tolerance/4, lmi.SlowestRate), tolerance/2, true)
	defer proving.exchange.Release()
	if _, multiplier := proving.run(ctx); multiplier.evidence != nil {
		low = -multiplier.x
	}
	// The growths that are tried, as shares of 1 − ρ. The lags that a sum must obey lengthen as the inverse.
	const fastest, slowest, ratio = 0.03, 5e-4, 6
	e := exchange.New(first)
	defer e.Release()
	for growth := fastest; growth > max(slowest, tolerance/10) && e.Work < work; growth /= ratio {
		if tooCoarse := high-low < max(growth/2, tolerance)*high; tooCoarse {
			continue
		}
		if sum, _ := search(e, 1+(1-rate)*growth, growth/4, false).run(ctx); sum.evidence != nil {
			high = -sum.x
		}
	}
	return low, high, ctx.Err()
}
