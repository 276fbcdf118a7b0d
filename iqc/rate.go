package iqc

import (
	"context"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// Options steer the search for a rate. The zero value searches all of (0, 1).
type Options lure.RateSearch

// Proof shows that a method converges at the rate Rho.
type Proof struct {
	Rho         float64
	P           [][]*big.Rat // on ξ, then the past values of b, the latest first
	Multipliers []*big.Rat   // in the order of the constraints, and then that of the noise
}

// Prove returns the proof of the fastest rate that the constraints certify for a model of one
// gradient under the relative noise δ, or nil if they certify none below 1.
func Prove(ctx context.Context, model *lure.Model, delta float64, constraints []Constraint, options Options) (*Proof, error) {
	q, err := newInequality(model, delta, constraints)
	if err != nil {
		return nil, err
	}
	found, err := q.loop.Fastest(ctx, q.state, lure.RateSearch(options))
	if found == nil {
		return nil, err
	}
	return &Proof{Rho: found.Rho, P: found.P.Rats(), Multipliers: exact.Rats(found.Scalars)}, nil
}

// Verify returns nil if the proof holds for the model, the noise and the
// constraints, and otherwise the reason. It uses exact arithmetic and no solver.
func (p *Proof) Verify(model *lure.Model, delta float64, constraints []Constraint) error {
	q, err := newInequality(model, delta, constraints)
	if err != nil {
		return err
	}
	return q.state(q.loop).CheckRate(lmi.Point{P: exact.MatrixFromRats(p.P), Scalars: exact.FromRats(p.Multipliers)}, p.Rho)
}

// MarginProblem returns the LMI at the rate ρ as a semidefinite program. Its optimal
// value is minus the margin by which the LMI can hold, so it is negative if ρ can be proved.
func MarginProblem(ctx context.Context, model *lure.Model, delta float64, constraints []Constraint, rho float64) (*sdp.Problem, error) {
	q, err := newInequality(model, delta, constraints)
	if err != nil {
		return nil, err
	}
	return q.loop.Problem(ctx, q.state, rho)
}
