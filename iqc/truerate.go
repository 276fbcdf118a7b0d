package iqc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/iqc/internal/exchange"
	"github.com/lureopt/lureopt/lure"
)

// Sum is a run of a method that shrinks, or grows, by exactly its Rho at each step: a sum of
// spirals, each in a plane of its own. Package witness makes a function of it.
type Sum = frequency.Sum

// TrueRate narrows a bracket on the worst-case rate of a model under the relative noise δ, until its
// width is the tolerance times |1 − ρ|. options.Lower must be at least the rate on the flattest quadratics.
// The effort is bounded by a count, and the result is the best that is found by then.
//
// The multiplier is nil unless it proves a rate below 1 and below options.Upper. The sum is nil unless it is slower
// than options.Lower and obeys every inequality. Each has passed its exact check.
//
// The idle terms are held at the member p = 0 of their classes; nil stands for those that have no other
// member. To hold more narrows the question, so that only a sum is returned.
func TrueRate(ctx context.Context, model *lure.Model, delta float64, idle []int, options Options) (*Multiplier, *Sum, error) {
	l, idle, err := searchLoop(model, delta, idle)
	if err := cmp.Or(err, lmi.CheckSearch(lure.RateSearch(options))); err != nil {
		return nil, nil, err
	}
	const smallestRate = 1e-9 // at 0 the circle is a point
	tolerance := cmp.Or(options.Tolerance, lmi.DefaultTolerance)
	r := rootSearch{
		exchange: exchange.New(l), budget: budget(tolerance), tolerance: tolerance,
		low: max(options.Lower, smallestRate), high: cmp.Or(options.Upper, math.Inf(1)),
		at:    func(rho float64) (*exchange.Loop, float64) { return l, rho },
		span:  func(rho float64) float64 { return math.Abs(1 - rho) },
		noSum: !l.Realisable,
	}
	defer r.exchange.Release()
	sum, multiplier := r.run(ctx)
	m := multiplier.evidence
	if m != nil {
		m.Idle = idle
		if losesMembers(model, idle) {
			m = nil
		}
	}
	return m, sum.evidence, ctx.Err()
}

func losesMembers(model *lure.Model, idle []int) bool {
	return slices.ContainsFunc(idle, func(term int) bool { return !model.Terms()[term].Conditions().Linear() })
}

// searchLoop returns the loop with the given terms idle, or for nil the linear ones, and which these are.
func searchLoop(model *lure.Model, delta float64, idle []int) (*exchange.Loop, []int, error) {
	loop, err := lmi.NewLoop(model, delta)
	if err != nil {
		return nil, nil, err
	}
	if idle == nil {
		idle = loop.LinearTerms()
	}
	if loop, err = loop.WithIdle(idle); err != nil {
		return nil, nil, err
	}
	l, err := frequency.NewLoop(loop)
	if err != nil {
		return nil, nil, err
	}
	return exchange.NewLoop(l), idle, nil
}

// budget returns the work that a search may do, in units of about a nanosecond. It grows with
// the digits that are asked for, so that a coarse map stays quick.
func budget(tolerance float64) int64 {
	const (
		least, most = 4e6, 2.5e9
		finest      = 1e-5 // the tolerance from which on a search gets the most
		power       = 1.25 // a digit more gets 18 times the work
	)
	return int64(max(most*math.Pow(min(finest/tolerance, 1), power), least))
}
