package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// BestRobust returns the tuning of the Robust Momentum Method that has the fastest
// proved rate under the noise options.Delta, and its bracket. If no tuning
// converges, it returns the most robust one, which is the gradient method.
//
// The search scans ν and then narrows down the best place by golden section. The
// bracket is proved; that no other ν is faster is only computed.
func BestRobust(ctx context.Context, class lure.Class, options Options) (methods.RobustTuning, Bracket, error) {
	if err := cmp.Or(class.Check(), options.Check()); err != nil {
		return methods.RobustTuning{}, Bracket{}, err
	}
	// Near a smooth minimum, an error ε in the rate would move ν by √ε.
	asked := options
	options.Tolerance = min(options.tolerance(), 1e-8)
	if options.closesGaps() { // long multipliers would cost far more than lifts, and move ν little
		options.Lift = 1
	}

	var best struct {
		tuning  methods.RobustTuning
		bracket Bracket
		place   float64
	}
	best.bracket.Upper = math.Inf(1)
	var failure error
	// A place from 0 to 1 spreads log(1 − ν) evenly: at large κ much happens near ν = 1.
	rate := func(place float64) float64 {
		tuning, bracket, err := rateRobust(ctx, class, -math.Expm1(place*math.Log(class.M/(2*class.L))), options)
		failure = cmp.Or(failure, err)
		if err != nil {
			return math.Inf(1)
		}
		if bracket.Upper <= best.bracket.Upper {
			best.tuning, best.bracket, best.place = tuning, bracket, place
		}
		return bracket.Upper
	}
	const intervals = 12
	rate(0)
	// Without noise ν = 0 has the rate that no method beats, if the analysis can show it.
	if options.Delta > 0 || !best.bracket.closed(Options{Tolerance: 1e-3}) {
		for i := 1; i <= intervals; i++ {
			rate(float64(i) / intervals)
		}
		if best.bracket.Verdict == Converges {
			estimate.Descend(rate, max(best.place-1.0/intervals, 0), min(best.place+1.0/intervals, 1), 1e-8)
		}
	}
	if failure != nil {
		return methods.RobustTuning{}, Bracket{}, failure
	}
	if asked.closesGaps() && !best.bracket.closed(asked) {
		return rateRobust(ctx, class, best.tuning.Nu, asked)
	}
	return best.tuning, best.bracket, nil
}

func rateRobust(ctx context.Context, class lure.Class, nu float64, options Options) (methods.RobustTuning, Bracket, error) {
	tuning, err := methods.TuneRobust(class, math.Abs(nu))
	if err != nil {
		return tuning, Bracket{}, err
	}
	system, err := lure.Momentum(tuning.Alpha, tuning.Beta, tuning.Gamma)
	if err != nil {
		return tuning, Bracket{}, err
	}
	q, err := systemQuestion(system, class, options.Delta)
	if err != nil {
		return tuning, Bracket{}, err
	}
	bracket, err := q.rate(ctx, options)
	return tuning, bracket, err
}
