package frequency

import (
	"context"
	"errors"
	"math"

	"github.com/lureopt/lureopt/internal/exact"
)

// rootSearch finds the x at which the margin of a family of loops and rates falls through 0.
type rootSearch struct {
	exchange  *exchange
	at        func(x float64) (*Loop, float64)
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
	loop     *Loop
	evidence *Evidence
}

func (r *rootSearch) resolution(x float64) float64 { return max(r.tolerance*r.span(x), 0x1p-50) }

// run returns the best sum and the best multiplier that pass their checks. Where a check shows
// a peak that the grid has missed, it searches again with that in view.
func (r *rootSearch) run(ctx context.Context) (sum candidate[Sum], multiplier candidate[Multiplier]) {
	const maxSearches = 4
	multiplier.x = r.high
	for range maxSearches {
		r.sums, r.multipliers, r.high = nil, nil, multiplier.x
		r.narrow(ctx)
		for i := len(r.sums) - 1; i >= 0 && ctx.Err() == nil; i-- {
			if c := r.sums[i]; c.loop.CheckSum(c.evidence) == nil {
				sum = c
				break
			}
		}
		known := len(r.exchange.suspect)
		for i := len(r.multipliers) - 1; i >= 0 && ctx.Err() == nil; i-- {
			c := r.multipliers[i]
			err := c.loop.check(c.evidence, true)
			if err == nil {
				multiplier = c
				break
			}
			if where := new(exact.IndefiniteError); errors.As(err, where) && !math.IsNaN(where.Omega) {
				r.exchange.suspect = append(r.exchange.suspect, where.Omega)
			}
		}
		if len(r.exchange.suspect) == known {
			break
		}
	}
	return sum, multiplier
}

// narrow closes the bracket in stages, so that both its ends have moved if the budget runs out.
// Each stage is Newton's method, which aims just to either side of the root once it knows it.
func (r *rootSearch) narrow(ctx context.Context) {
	const maxProbes, maxEstimates, maxMisses = 60, 4, 5
	e, closed := r.exchange, func() bool { return r.high-r.low <= r.resolution(r.low) }
	x, g := r.low+0.9*r.resolution(r.low), goal{unit: r.resolution(r.low) / 10, noSum: r.noSum}
	width := math.Inf(1)      // the aim of the present stage
	estimates, misses := 0, 0 // probes in a row that have shown no sign, and roots outside the bracket
	for probe := 0; probe < maxProbes && !closed() && e.work <= r.budget; probe++ {
		x = shortened(x, min(width, r.resolution(x))/128)
		loop, rho := r.at(x)
		e.moveTo(loop, rho)
		stuck, ok := e.settle(ctx, g, r.budget)
		if !ok {
			return
		}
		if estimates++; r.record(x, g.unit) {
			estimates = 0
		} else if stuck && probe > 0 || estimates > maxEstimates+2 {
			return
		}
		if closed() {
			return
		}
		step := max(1e-7*r.span(x), 1e-13)
		slope := (e.marginAt(r.at(x+step)) - e.marginAt(loop, rho)) / step
		// The lower end is often the root itself, which an estimate from afar may pass.
		root := max(x-e.margin/slope, r.low)
		width = r.nextWidth(width, root)
		switch misses++; {
		case root < r.high+width && slope < 0:
			x, misses = r.aim(root, width), 0
		case misses > maxMisses && len(r.multipliers) > 0: // one of them may be false
			return
		case math.IsInf(r.high, 1):
			x = r.low + max(r.span(r.low)/3, 1e-3)
		default:
			x = (r.low + r.high) / 2
		}
		g.insist = estimates >= maxEstimates || misses > 0
		g.noSum = r.noSum || x > root && !g.insist // the multiplier comes first, as it takes less work
		if slope < 0 {
			g.unit = -slope * width
		}
	}
}

// shortened returns a number within a distance of x that has few bits, and so short exact powers.
func shortened(x, distance float64) float64 {
	_, exponent := math.Frexp(distance)
	return math.Ldexp(math.Round(math.Ldexp(x, -exponent)), exponent)
}

// record moves an end of the bracket to x if the last probe has shown the margin's sign, and reports whether it has.
func (r *rootSearch) record(x, unit float64) bool {
	switch e := r.exchange; {
	case e.ceiling < 0:
		if r.high = x; e.rho < 1 {
			r.multipliers = append(r.multipliers, candidate[Multiplier]{x, e.loop, e.multiplier()})
		}
	case r.noSum:
		if e.margin <= 0 || e.margin > 3*unit {
			return false
		}
		r.low = x
	case e.floor > 0:
		r.low, r.sums = x, append(r.sums, candidate[Sum]{x, e.loop, e.sum()})
	default:
		return false
	}
	return true
}

// nextWidth returns the width to aim at, which is the present one until that is reached.
func (r *rootSearch) nextWidth(width, root float64) float64 {
	const stage = 300
	if r.low < 1 && root > 1 && r.high > 1 { // spirals that grow settle the verdict, and the slower the harder
		return (min(root, r.high) - 1) / 3
	}
	finest := r.resolution(r.low)
	if root > r.low && root < r.high {
		finest = min(finest, r.resolution(root))
	}
	if gap := min(r.high-r.low, r.span(r.low)); gap <= width {
		if width = gap / stage; width < 5*finest {
			return finest
		}
	}
	return width
}

// aim returns the next x, given an estimate of the root and the width to be reached. It leaves the
// spirals the larger part of that width, since they are the harder to find.
func (r *rootSearch) aim(root, width float64) float64 {
	switch {
	case root > r.high-0.6*width:
		return r.high - 0.97*min(width, r.high-r.low)
	case root < r.low+0.8*width:
		return r.low + 0.97*min(width, r.high-r.low)
	}
	return root + 0.3*width
}
