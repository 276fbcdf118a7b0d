package analysis

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// SensitivityOptions say how hard to try. The zero value gives the defaults.
type SensitivityOptions struct {
	// Lift is the number of past steps that the proof remembers, or NoLift for none.
	// The default is 6, unless lift 1 already closes the bracket to 1e-6.
	Lift int
}

// SensitivityBracket encloses a sensitivity: Lower ≤ true value ≤ Upper.
type SensitivityBracket struct {
	Lower     float64 // +Inf if the method does not converge on some quadratic
	Upper     float64 // +Inf if nothing is proved
	Curvature float64 // of the quadratic behind Lower
	Lift      int     // of the proof behind Upper, or else of the last one tried
}

// sensitivity returns the bracket with its evidence, for the smallest class with float64 constants that holds the question's.
func (q question) sensitivity(ctx context.Context, options SensitivityOptions) (c SensitivityCertificate, err error) {
	const defaultLift, closed = 6, 1e-6
	if err := cmp.Or(q.under(1).check(), Options{Lift: options.Lift}.Check(), ctx.Err()); err != nil {
		return c, err
	}
	system, slopes := q.model.System(), q.model.Terms()[0].Conditions().Slopes()
	if system == nil {
		return c, errors.New("a sensitivity is for one gradient a step of a function in F(m, L) with m > 0")
	}
	class := lure.Class{M: slopes.Low.FloatBelow(), L: slopes.High.FloatAbove()}
	if q, err = systemQuestion(system, class, 0); err != nil {
		return c, err
	}
	lifts := []int{max(options.Lift, 0)}
	if options.Lift == 0 {
		lifts = []int{1, defaultLift}
	}
	b := SensitivityBracket{Upper: math.Inf(1), Lift: lifts[len(lifts)-1]}
	if b.Lower, b.Curvature, err = witness.SensitivityOf(q.model); err != nil {
		return c, err
	}
	for _, lift := range lifts {
		if b.Upper <= b.Lower*(1+closed) {
			break
		}
		gamma, proof, err := proveSensitivity(ctx, q, lift)
		if err != nil {
			return c, err
		}
		if gamma < b.Upper {
			b.Upper, b.Lift, c.proof = gamma, lift, proof
		}
	}
	c.question, c.claim = q, SensitivityClaim{system, class, b}
	return c, nil
}
