package analysis

import (
	"context"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/horizon"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/witness"
)

// Rate brackets the worst-case rate of a system over a class with m > 0.
//
// Deprecated: Use [RateOf], with methods.Custom and Method.On for a system of your own.
func Rate(ctx context.Context, system *lure.System, class lure.Class, options Options) (Bracket, error) {
	q, err := systemQuestion(system, class, options.Delta)
	if err != nil {
		return Bracket{}, err
	}
	return q.rate(ctx, options)
}

// ModelRate brackets the worst-case rate of a model.
//
// Deprecated: Use [RateOf].
func ModelRate(ctx context.Context, model *lure.Model, options Options) (Bracket, error) {
	return newQuestion(model, options.Delta).rate(ctx, options)
}

// NoiseLimit brackets the largest δ under which a system converges.
//
// Deprecated: Use [NoiseLimitOf].
func NoiseLimit(ctx context.Context, system *lure.System, class lure.Class, options Options) (NoiseBracket, error) {
	q, err := systemQuestion(system, class, 0)
	if err != nil {
		return NoiseBracket{}, err
	}
	return q.noiseLimit(ctx, options)
}

// RateCurve returns the brackets of a system at the given δ.
//
// Deprecated: Use [RateCurveOf].
func RateCurve(ctx context.Context, system *lure.System, class lure.Class, deltas []float64, options Options) (NoiseCurve, error) {
	q, err := systemQuestion(system, class, 0)
	if err != nil {
		return NoiseCurve{}, err
	}
	return q.rateCurve(ctx, deltas, options)
}

// Sensitivity brackets the noise floor of a system.
//
// Deprecated: Use [SensitivityOf].
func Sensitivity(ctx context.Context, system *lure.System, class lure.Class, options SensitivityOptions) (SensitivityBracket, error) {
	b, _, err := CertifySensitivity(ctx, system, class, options)
	return b, err
}

// CertifySensitivity is [Sensitivity], and also returns the bracket's certificate, which has no name yet.
//
// Deprecated: Use [SensitivityOf], whose result has the certificate.
func CertifySensitivity(ctx context.Context, system *lure.System, class lure.Class, options SensitivityOptions) (SensitivityBracket, SensitivityCertificate, error) {
	q, err := systemQuestion(system, class, 0)
	if err != nil {
		return SensitivityBracket{}, SensitivityCertificate{}, err
	}
	c, err := q.sensitivity(ctx, options)
	return c.claim.SensitivityBracket, c, err
}

// Horizon brackets the worst case of a schedule after the given number of steps.
//
// Deprecated: Use [HorizonOf].
func Horizon(ctx context.Context, schedule *lure.Schedule, class lure.Class, steps int, options HorizonOptions) (HorizonBracket, error) {
	if steps > horizon.MaxCalls {
		return HorizonBracket{}, fmt.Errorf("%d steps is out of range: a horizon takes at most %d gradients", steps, horizon.MaxCalls)
	}
	run, err := schedule.Run(class, steps)
	if err != nil {
		return HorizonBracket{}, err
	}
	return solveHorizon(ctx, run, options)
}

// HorizonOfRun brackets the worst case of a run.
//
// Deprecated: Use [HorizonOf], or package horizon for a run that no method makes.
func HorizonOfRun(ctx context.Context, run lure.Run, options HorizonOptions) (HorizonBracket, error) {
	return solveHorizon(ctx, run, options)
}

// DesignResult is the method that [Design] found, and the published ones that it set
// out to beat. Each of those is nil if it does not meet the cap.
//
// Deprecated: Use [Designed].
type DesignResult struct {
	Candidate
	RMM *Candidate // the Robust Momentum Method, at the ν that the papers' LMI finds fastest
	FGM *Candidate // the Fast Gradient Method
	RAM *Candidate // the fastest Robust Accelerated Method; nil if there is no cap
}

// Design searches all α, β and γ of the momentum family.
//
// Deprecated: Use [DesignOf].
func Design(ctx context.Context, class lure.Class, options DesignOptions) (DesignResult, error) {
	d, err := DesignOf(ctx, nil, class, options)
	return DesignResult{d.Candidate, d.rival("rmm"), d.rival("fgm"), d.rival("ram")}, err
}

// FamilyDesign is the member of a family that [DesignFamily] found.
//
// Deprecated: Use [Designed].
type FamilyDesign struct {
	Candidate
	Settings []methods.Setting // the value found for each of Ranges
	Ranges   []methods.Range   // what was searched
	// Default is the member at the Value of each range. It is nil if that is no method, or misses the cap.
	Default *Candidate
}

// DesignFamily searches the [DesignRanges] of a family.
//
// Deprecated: Use [DesignOf].
func DesignFamily(ctx context.Context, family methods.Family, class lure.Class, options DesignOptions) (FamilyDesign, error) {
	d, err := DesignOf(ctx, &family, class, options)
	return FamilyDesign{d.Candidate, d.Settings, d.Ranges, d.rival("default")}, err
}

func (d Designed) rival(name string) *Candidate {
	for _, r := range d.Rivals {
		if r.Name == name {
			return r.Candidate
		}
	}
	return nil
}

// Instance is [Bracket.Case] for a bracket whose [Bracket.Claim] has a System.
//
// Deprecated: Use [Bracket.Case].
func (b Bracket) Instance(ctx context.Context) (*witness.Instance, error) {
	if b.Claim().Model != nil {
		return nil, errors.New("the bracket is about a model: Case gives its witness")
	}
	c, err := b.Case(ctx, 1)
	if err != nil {
		return nil, err
	}
	return &witness.Instance{Case: c}, nil
}

// ModelInstance is [Bracket.Case] for a bracket whose [Bracket.Claim] has a Model.
//
// Deprecated: Use [Bracket.Case].
func (b Bracket) ModelInstance(passes int) (*witness.ModelInstance, error) {
	switch {
	case b.Claim().Model == nil:
		return nil, errors.New("the bracket is not about a model: Case gives its witness")
	case b.Linear != nil:
		return b.Linear.Instance(b.question.model, b.question.delta)
	}
	return b.Witness.ModelInstance(b.question.model, b.question.delta, passes)
}

// setFunction fills in the released field Function. A run that is too large for it is left out altogether.
func (b *HorizonBracket) setFunction(terms []lure.Term, path horizon.Path) {
	class, _ := terms[0].Class()
	if len(terms) > 1 || class.L == 0 {
		return
	}
	points, gradients, values := path.Smooth()
	var err error
	if b.Function, err = witness.NewInterpolant(class, points, gradients, values); err != nil { //nolint:staticcheck // for the released field
		b.Start, b.Samples, b.noises = nil, nil, nil
	}
}

// Noise returns the noise behind Lower, for one run on Function from Start.
//
// Deprecated: Use [HorizonBracket.Case].
func (b HorizonBracket) Noise() func(gradient []float64) {
	if c, err := b.Case(); err == nil && c.Noise() != nil {
		return c.Noise()
	}
	return func([]float64) {}
}
