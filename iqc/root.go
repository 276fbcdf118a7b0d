package iqc

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/iqc/internal/exchange"
)

// rootSearch finds the x at which the margin of a family of loops and rates falls through 0. Below
// that root there is a sum of spirals, and above it a multiplier.
type rootSearch struct {
	exchange  *exchange.Exchange
	at        func(x float64) (*exchange.Loop, float64)
	span      func(x float64) float64 // what the tolerance is a share of
	tolerance float64
	budget    int64
	noSum     bool // only a multiplier is wanted

	low, high   float64 // the root lies between them
	sums        []candidate[Sum]
	multipliers []candidate[Multiplier]
}

// candidate is evidence for one x. In a list, the later ones are nearer to the root.
type candidate[Evidence Sum | Multiplier] struct {
	x        float64
	loop     *frequency.Loop
	evidence *Evidence
}

// resolution is the width at which a bracket near x is closed.
func (r *rootSearch) resolution(x float64) float64 {
	return max(r.tolerance*r.span(x), lmi.FewRoundings)
}

func (r *rootSearch) closed() bool { return r.high-r.low <= r.resolution(r.low) }

// run returns the best sum and the best multiplier that pass their checks. Where a check shows
// a peak that the grid has missed, it searches again with that in view.
func (r *rootSearch) run(ctx context.Context) (sum candidate[Sum], multiplier candidate[Multiplier]) {
	multiplier.x = r.high
	for range maxSearches {
		r.sums, r.multipliers, r.high = nil, nil, multiplier.x
		r.narrow(ctx)
		for _, c := range slices.Backward(r.sums) {
			if ctx.Err() == nil && c.loop.CheckSum(c.evidence) == nil {
				sum = c
				break
			}
		}
		known := len(r.exchange.MissedPeaks)
		for _, c := range slices.Backward(r.multipliers) {
			if ctx.Err() == nil && accept(r.exchange, c.loop, c.evidence) {
				multiplier = c
				break
			}
		}
		if len(r.exchange.MissedPeaks) == known {
			break
		}
	}
	return sum, multiplier
}

// When a search changes course, or gives up.
const (
	maxProbes = 60 // as many as bisection takes to the last digit
	// After so many probes in a row that show no sign it asks for one at any cost, and after so many it ends.
	patientProbes, maxUnsigned = 4, 6
	// So many Newton estimates in a row outside the bracket suggest that its multiplier is false.
	maxMisses = 5
)

// narrow closes the bracket in stages, so that both its ends have moved if the budget runs out.
// Each stage is Newton's method, which aims just to either side of the root once it knows it.
func (r *rootSearch) narrow(ctx context.Context) {
	// The lower end is often the root itself, so the first probe is one that would close the bracket
	// there. Until a slope is known, a margin is taken to be a tenth of its distance from the root.
	const justInside, partsForMargin = 0.9, 10
	x := r.low + justInside*r.resolution(r.low)
	goal := exchange.Goal{Unit: r.resolution(r.low) / partsForMargin, NoSum: r.noSum}
	width := math.Inf(1) // the aim of the present stage
	unsigned, misses := 0, 0
	for probe := 0; probe < maxProbes && !r.closed() && r.exchange.Work <= r.budget; probe++ {
		x = shortened(x, min(width, r.resolution(x)))
		loop, rho := r.at(x)
		r.exchange.MoveTo(loop, rho)
		outcome := r.exchange.Settle(ctx, goal, r.budget)
		if outcome == exchange.Failed {
			return
		}
		unsigned++
		if r.record(x, loop.Loop, rho, goal) {
			unsigned = 0
		} else if outcome == exchange.Stuck && probe > 0 || unsigned > maxUnsigned {
			return
		}
		if r.closed() {
			return
		}
		slope := r.slope(x, loop, rho)
		root := max(x-r.exchange.Margin/slope, r.low) // an estimate from afar may pass the lower end
		width = r.nextWidth(width, root)
		if slope < 0 && root < r.high+width {
			x, misses = r.aim(root, width), 0
		} else {
			x, misses = r.bisect(), misses+1
		}
		if misses > maxMisses && len(r.multipliers) > 0 {
			return
		}
		goal.AlwaysSign = unsigned >= patientProbes || misses > 0
		goal.NoSum = r.noSum || x > root && !goal.AlwaysSign // the multiplier comes first, as it takes less work
		if slope < 0 {
			goal.Unit = -slope * width
		}
	}
}

// shortened returns a number that has few bits, and so short exact powers, and is off x by a negligible part of the width.
func shortened(x, width float64) float64 {
	const parts = 128
	_, exponent := math.Frexp(width / parts)
	return math.Ldexp(math.Round(math.Ldexp(x, -exponent)), exponent)
}

// slope returns the derivative of the margin at the last probe, by a forward difference.
func (r *rootSearch) slope(x float64, loop *exchange.Loop, rho float64) float64 {
	const share, least = 1e-7, 1e-13 // about the root of a rounding error, and never lost beside x
	step := max(share*r.span(x), least)
	return (r.exchange.MarginAt(r.at(x+step)) - r.exchange.MarginAt(loop, rho)) / step
}

// record moves an end of the bracket to x if the last probe has shown the margin's sign, and reports whether it has.
func (r *rootSearch) record(x float64, loop *frequency.Loop, rho float64, goal exchange.Goal) bool {
	e := r.exchange
	switch {
	case e.Ceiling < 0:
		r.high = x
		if rho < 1 {
			r.multipliers = append(r.multipliers, candidate[Multiplier]{x, loop, lastMultiplier(e, loop, rho)})
		}
	case r.noSum && e.Margin > 0 && goal.NearRoot(e.Margin): // this end needs no evidence, and an estimate near the root is good
		r.low = x
	case !r.noSum && e.Floor > 0:
		r.low, r.sums = x, append(r.sums, candidate[Sum]{x, loop, e.Sum()})
	default:
		return false
	}
	return true
}

// nextWidth returns the width to aim at, which is the present one until that is reached.
func (r *rootSearch) nextWidth(width, root float64) float64 {
	const (
		stageRatio = 300 // by which a stage narrows the bracket
		lastRatio  = 5   // a stage that would narrow it by less is joined to the one before
	)
	// Spirals that grow settle the verdict, and the slower they grow the harder they are to find.
	if r.low < 1 && root > 1 && r.high > 1 {
		return (min(root, r.high) - 1) / 3
	}
	finest := r.resolution(r.low)
	if root > r.low && root < r.high {
		finest = min(finest, r.resolution(root))
	}
	if gap := min(r.high-r.low, r.span(r.low)); gap <= width {
		if width = gap / stageRatio; width < lastRatio*finest {
			return finest
		}
	}
	return width
}

// aim returns the next x, given an estimate of the root and the width to be reached. It leaves the
// spirals the larger part of that width, since they are the harder to find.
func (r *rootSearch) aim(root, width float64) float64 {
	// In shares of the width.
	const (
		nearHigh, nearLow = 0.6, 0.8 // an end this near to the root can stay, and one probe ends the stage
		across            = 0.97     // that probe's distance from the end, with room to be shortened
		aboveRoot         = 0.3      // otherwise the multiplier is sought here
	)
	switch {
	case root > r.high-nearHigh*width:
		return r.high - across*min(width, r.high-r.low)
	case root < r.low+nearLow*width:
		return r.low + across*min(width, r.high-r.low)
	}
	return root + aboveRoot*width
}

// bisect returns the middle of the bracket or, while that has no upper end, a point a third of the span further up.
func (r *rootSearch) bisect() float64 {
	const leastStep = 1e-3 // so that it gets past ρ = 1, where the span is 0
	if math.IsInf(r.high, 1) {
		return r.low + max(r.span(r.low)/3, leastStep)
	}
	return (r.low + r.high) / 2
}
