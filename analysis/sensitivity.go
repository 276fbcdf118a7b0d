package analysis

import (
	"cmp"
	"context"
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

// Sensitivity brackets the noise floor of a constant method: the least γ such that
//
//	limsup (1/N) Σ_(k<N) E‖y_k − y*‖² ≤ γ²σ²
//
// on every function of the class, when each gradient has a noise w added whose mean
// given the past is 0 and which has E‖w‖² ≤ σ². So γ is the root mean square of the
// error in a coordinate, per unit of that of the noise. It is not squared.
func Sensitivity(ctx context.Context, system *lure.System, class lure.Class, options SensitivityOptions) (SensitivityBracket, error) {
	b, _, err := CertifySensitivity(ctx, system, class, options)
	return b, err
}

// CertifySensitivity is [Sensitivity], and also returns the bracket's certificate, which has no name yet.
func CertifySensitivity(ctx context.Context, system *lure.System, class lure.Class, options SensitivityOptions) (SensitivityBracket, SensitivityCertificate, error) {
	var c SensitivityCertificate
	const defaultLift, closed = 6, 1e-6
	q, err := systemQuestion(system, class, 0)
	if err := cmp.Or(err, Options{Lift: options.Lift}.Check(), ctx.Err()); err != nil {
		return SensitivityBracket{}, SensitivityCertificate{}, err
	}
	if q.mergesCalls() {
		return SensitivityBracket{}, SensitivityCertificate{}, errMergedCalls
	}
	lifts := []int{max(options.Lift, 0)}
	if options.Lift == 0 {
		lifts = []int{1, defaultLift}
	}
	b := SensitivityBracket{Upper: math.Inf(1), Lift: lifts[len(lifts)-1]}
	if b.Lower, b.Curvature, err = witness.Sensitivity(system, class); err != nil {
		return SensitivityBracket{}, SensitivityCertificate{}, err
	}
	for _, lift := range lifts {
		if b.Upper <= b.Lower*(1+closed) {
			break
		}
		gamma, proof, err := proveSensitivity(ctx, q, lift)
		if err != nil {
			return SensitivityBracket{}, SensitivityCertificate{}, err
		}
		if gamma < b.Upper {
			b.Upper, b.Lift, c.proof = gamma, lift, proof
		}
	}
	c.question, c.claim = q, SensitivityClaim{system, class, b}
	return b, c, nil
}
