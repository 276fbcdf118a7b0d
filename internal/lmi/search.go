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

// slowest is the last rate that is tried. Nearer to 1, the rounding of a parameter
// decides: the step 2/L would converge wherever its float64 happens to be the smaller.
const slowest = 1 - 0x1p-45

// CheckTolerance returns an error unless the tolerance is in range, or 0 for the default.
func CheckTolerance(tolerance float64) error {
	if tolerance != 0 && !(tolerance >= MinTolerance && tolerance <= 1) {
		return fmt.Errorf("the tolerance %g is out of range: it is a share of 1 − ρ between %g and 1", tolerance, MinTolerance)
	}
	return nil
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
	if err := CheckTolerance(options.Tolerance); err != nil {
		return nil, err
	}
	if !(options.Lower >= 0 && options.Upper >= 0) {
		return nil, fmt.Errorf("the rates %g and %g that bound the search must not be negative", options.Lower, options.Upper)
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
	const maxProbes = 80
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
	floor, ceiling float64 // the least and the greatest rate worth trying
	failed, proved float64 // proved is +Inf until there is a proof
	predicted      bool    // the last rate tried came from a Newton step
	moves          [2]float64
}

func newBracket(options lure.RateSearch) (b bracket, worthTrying bool) {
	b = bracket{tolerance: cmp.Or(options.Tolerance, DefaultTolerance), failed: options.Lower, proved: math.Inf(1), moves: [2]float64{2, 2}}
	b.ceiling = 1 - min(b.tolerance, DefaultTolerance)*(1-b.failed)
	if options.Upper > 0 && options.Upper < 1 {
		b.ceiling = options.Upper - b.resolution(options.Upper)
	}
	b.ceiling = min(b.ceiling, slowest)
	b.floor = min(b.failed+b.resolution(b.failed)/2, b.ceiling)
	return b, b.failed < b.ceiling
}

// resolution is the width at which a bracket near ρ is closed.
func (b *bracket) resolution(rho float64) float64 {
	const fewRoundings = 0x1p-50
	return max(b.tolerance*(1-rho), fewRoundings)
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
	// Aim a little above the root, where there is a margin.
	next = max(root+b.resolution(root)/4, b.floor)
	if b.proved < 1 {
		next = min(next, b.proved-0.9*b.resolution(b.proved))
	}
	b.predicted = next > b.failed && next < b.ceiling && root < b.proved && math.Abs(next-rho) <= b.moves[0]/2
	switch {
	case b.predicted:
	case b.proved < 1: // halve the bracket of log(1 − ρ)
		next = 1 - math.Sqrt((1-b.failed)*(1-b.proved))
	default:
		next = b.ceiling
	}
	b.moves = [2]float64{b.moves[1], math.Abs(next - rho)}
	return next, true
}
