package lmi

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/lure"
)

// Limits of a tolerance, which is a share of 1 − ρ.
const (
	DefaultTolerance = 1e-6
	MinTolerance     = 1e-12
)

// SlowestRate is the last rate that is tried. Nearer to 1, the rounding of a parameter
// decides: the step 2/L would converge wherever its float64 happens to be the smaller.
const SlowestRate = 1 - 0x1p-45

// FewRoundings is the least width to which a bracket on a rate is closed.
const FewRoundings = 0x1p-50

// CheckTolerance returns an error unless the tolerance is in range, or 0 for the default.
func CheckTolerance(tolerance float64) error {
	if tolerance != 0 && !(tolerance >= MinTolerance && tolerance <= 1) {
		return fmt.Errorf("the tolerance %g is out of range: it is a share of 1 − ρ between %g and 1", tolerance, MinTolerance)
	}
	return nil
}

// CheckSearch returns an error unless the tolerance and the bounds of a search are in range.
func CheckSearch(options lure.RateSearch) error {
	if !(options.Lower >= 0 && options.Upper >= 0) {
		return fmt.Errorf("the rates %g and %g that bound the search must not be negative", options.Lower, options.Upper)
	}
	return CheckTolerance(options.Tolerance)
}

// Solution is a point that has passed the exact check at the rate Rho.
type Solution struct {
	Point
	Rho float64
}

// fastest is [Loop.Fastest] in the program's own coordinates.
//
// The best margin of the LMI rises through 0 at the least rate, and each solve gives
// its slope too. So this is Newton's method inside a bracket, with bisection
// where Newton's steps do not shrink.
func (p *RateProgram) fastest(ctx context.Context, options lure.RateSearch) (*Solution, error) {
	if err := CheckSearch(options); err != nil {
		return nil, err
	}
	if options.Lower == 0 {
		options.Lower = p.dynamics.radius()
	}
	b, ok := newBracket(options)
	if !ok {
		return nil, nil
	}
	prober := newProber(p)
	defer prober.release()

	var best *Solution
	rho := b.floor
	if options.Upper > 0 {
		rho = b.ceiling
	}
	const maxProbes = 80 // more than bisection takes to the last digit
	for range maxProbes {
		outcome, err := prober.probe(ctx, rho, b.rootUseAt(rho))
		if err != nil {
			return nil, err
		}
		best = cmp.Or(outcome.solution, best)
		if rho, ok = b.next(rho, outcome.solution != nil, outcome.root); !ok {
			break
		}
	}
	return best, nil
}

// bracket is what is known of the least rate.
type bracket struct {
	tolerance      float64
	floor, ceiling float64    // the least and the greatest rate worth trying
	failed, proved float64    // proved is +Inf until there is a proof
	predicted      bool       // the last rate tried came from a Newton step
	moves          [2]float64 // the last two changes of the rate, the earlier first
}

func newBracket(options lure.RateSearch) (b bracket, worthTrying bool) {
	b = bracket{tolerance: cmp.Or(options.Tolerance, DefaultTolerance), failed: options.Lower, proved: math.Inf(1), moves: [2]float64{math.Inf(1), math.Inf(1)}}
	b.ceiling = 1 - min(b.tolerance, DefaultTolerance)*(1-b.failed)
	if options.Upper > 0 && options.Upper < 1 {
		b.ceiling = options.Upper - b.resolution(options.Upper)
	}
	b.ceiling = min(b.ceiling, SlowestRate)
	b.floor = min(b.failed+b.resolution(b.failed)/2, b.ceiling)
	return b, b.failed < b.ceiling
}

// resolution is the width at which a bracket near ρ is closed.
func (b *bracket) resolution(rho float64) float64 {
	return max(b.tolerance*(1-rho), FewRoundings)
}

// rootUse says, for either outcome of a probe, whether the search will go on and
// so has a use for the root.
type rootUse struct {
	ifProved, ifFailed bool
}

func (b *bracket) rootUseAt(rho float64) rootUse {
	return rootUse{ifProved: !b.closed(b.failed, rho), ifFailed: rho < b.ceiling && !b.closed(rho, b.proved)}
}

func (b *bracket) closed(failed, proved float64) bool {
	return proved < 1 && (b.tolerance >= 1 || proved <= b.floor || proved-failed <= b.resolution(proved))
}

// next records a probe and returns the rate to try next. root is Newton's
// estimate from that probe, or NaN.
func (b *bracket) next(rho float64, proved bool, root float64) (next float64, more bool) {
	if proved {
		b.proved = rho
	} else {
		b.failed = rho
	}
	confirmed := proved && b.predicted && math.Abs(rho-root) <= b.resolution(rho)/2
	if confirmed || b.failed >= b.ceiling || b.closed(b.failed, b.proved) {
		return 0, false
	}
	next = b.aim(root)
	inside, shrinking := next > b.failed && next < b.ceiling && root < b.proved, math.Abs(next-rho) <= b.moves[0]/2
	if b.predicted = inside && shrinking; !b.predicted {
		next = b.bisect()
	}
	b.moves = [2]float64{b.moves[1], math.Abs(next - rho)}
	return next, true
}

// aim returns the rate to try for an estimate of the root: a little above it, where there is a margin,
// but far enough below the proved rate to gain something, and near enough for a failure to close the bracket.
func (b *bracket) aim(root float64) float64 {
	const aboveRoot, belowProved = 0.25, 0.9 // in resolutions
	next := max(root+aboveRoot*b.resolution(root), b.floor)
	if b.proved < 1 {
		return min(next, b.proved-belowProved*b.resolution(b.proved))
	}
	return next
}

// bisect halves the bracket of log(1 − ρ) or, while nothing is proved, returns the slowest rate worth trying.
func (b *bracket) bisect() float64 {
	if b.proved < 1 {
		return 1 - math.Sqrt((1-b.failed)*(1-b.proved))
	}
	return b.ceiling
}
