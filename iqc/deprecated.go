package iqc

import (
	"context"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// RelativeNoise admits a noise r with ‖r‖ ≤ δ‖∇f‖ in [Rate], [Proof.Check] and [Problem].
// It has one multiplier, or none if δ = 0.
//
// Deprecated: Give δ to [Prove].
func RelativeNoise(delta float64) Constraint { return noiseBound(delta) }

// Rate is [Prove] for a system on a class, with any noise among the constraints.
//
// Deprecated: Use [Prove] with [lure.System.Model].
func Rate(ctx context.Context, system *lure.System, class lure.Class, constraints []Constraint, options Options) (*Proof, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	return Prove(ctx, model, 0, constraints, options)
}

// Check is [Proof.Verify] for the arguments of [Rate].
//
// Deprecated: Use [Proof.Verify] with [lure.System.Model].
func (p *Proof) Check(system *lure.System, class lure.Class, constraints []Constraint) error {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return err
	}
	return p.Verify(model, 0, constraints)
}

// Problem is [MarginProblem] for the arguments of [Rate].
//
// Deprecated: Use [MarginProblem] with [lure.System.Model].
func Problem(ctx context.Context, system *lure.System, class lure.Class, constraints []Constraint, rho float64) (*sdp.Problem, error) {
	model, err := lmi.SystemModel(system, class)
	if err != nil {
		return nil, err
	}
	return MarginProblem(ctx, model, 0, constraints, rho)
}
