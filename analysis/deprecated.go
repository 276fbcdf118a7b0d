package analysis

import (
	"cmp"
	"context"
	"errors"

	"github.com/lureopt/lureopt/lure"
)

// systemQuestion returns the question about a system on a class with m > 0.
func systemQuestion(system *lure.System, class lure.Class, delta float64) (question, error) {
	if system == nil || system.Order() == 0 {
		return question{}, errors.New("there is no constant system (A, B, C) to analyse: a method that varies in time has a finite horizon, not a rate")
	}
	model, err := system.Model(class)
	return question{model, delta}, cmp.Or(class.Check(), err)
}

// Rate brackets the worst-case rate of a system over a class with m > 0.
func Rate(ctx context.Context, system *lure.System, class lure.Class, options Options) (Bracket, error) {
	q, err := systemQuestion(system, class, options.Delta)
	if err != nil {
		return Bracket{}, err
	}
	return q.rate(ctx, options)
}

// ModelRate brackets the worst-case rate of a model.
func ModelRate(ctx context.Context, model *lure.Model, options Options) (Bracket, error) {
	return newQuestion(model, options.Delta).rate(ctx, options)
}

// NoiseLimit brackets the largest δ under which a system converges.
func NoiseLimit(ctx context.Context, system *lure.System, class lure.Class, options Options) (NoiseBracket, error) {
	q, err := systemQuestion(system, class, 0)
	if err != nil {
		return NoiseBracket{}, err
	}
	return q.noiseLimit(ctx, options)
}

// RateCurve returns the brackets of a system at the given δ.
func RateCurve(ctx context.Context, system *lure.System, class lure.Class, deltas []float64, options Options) (NoiseCurve, error) {
	q, err := systemQuestion(system, class, 0)
	if err != nil {
		return NoiseCurve{}, err
	}
	return q.rateCurve(ctx, deltas, options)
}
