package analysis

import (
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/jsonform"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// SensitivityResult is the noise floor of a method. It marshals to the JSON of lure sensitivity.
type SensitivityResult struct {
	SensitivityClaim
	Subject
	// OtherTuning is the class that the method was tuned for, if that is not Class.
	OtherTuning *lure.Class

	certificate SensitivityCertificate
}

// SensitivityOf brackets the noise floor of a constant method with one gradient a step: the least γ such that
//
//	limsup (1/N) Σ_(k<N) E‖y_k − y*‖² ≤ γ²σ²
//
// on every function of its class, when each gradient has a noise w added whose mean
// given the past is 0 and which has E‖w‖² ≤ σ². So γ is the root mean square of the
// error in a coordinate, per unit of that of the noise. It is not squared.
// A class such as F(1/3, 1) is rounded outward to float64 constants.
func SensitivityOf(ctx context.Context, method methods.Method, options SensitivityOptions) (SensitivityResult, error) {
	q, err := questionOf(method, 1)
	if err != nil {
		return SensitivityResult{}, err
	}
	c, err := q.sensitivity(ctx, options)
	if err != nil {
		return SensitivityResult{}, fmt.Errorf("%s: %w", method.Name(), err)
	}
	return newSensitivityResult(subjectOf(method), c), nil
}

func newSensitivityResult(subject Subject, c SensitivityCertificate) SensitivityResult {
	c.Method, c.TunedFor, c.Equations = subject.Method, subject.TunedFor, subject.Equations
	return SensitivityResult{c.claim, subject, subject.tuningOtherThan(c.claim.Class), c}
}

// Certificate returns all that is needed to check the result again. [Verify] reads its JSON.
func (r SensitivityResult) Certificate() SensitivityCertificate { return r.certificate }

// MarshalJSON writes the fields that the manual lists for lure sensitivity.
func (r SensitivityResult) MarshalJSON() ([]byte, error) {
	var reduced reducedJSON
	if r.System != nil {
		reduced = newReducedJSON(r.System.Reduction())
	}
	return jsonform.Marshal(struct {
		Method string `json:"method"`
		classJSON
		Upper      jsonform.Float `json:"upper"`
		Lower      jsonform.Float `json:"lower"`
		Unstable   bool           `json:"unstable"`
		Curvature  float64        `json:"curvature"`
		Lift       int            `json:"lift"`
		TunedFor   *classJSON     `json:"tuned_for,omitempty"`
		Adjustment float64        `json:"adjustment,omitempty"`
		reducedJSON
	}{
		r.Method, classJSON(r.Class), jsonform.Float(r.Upper), jsonform.Float(r.Lower), math.IsInf(r.Lower, 1), r.Curvature, r.Lift,
		(*classJSON)(r.OtherTuning), r.Adjustment, reduced,
	})
}
