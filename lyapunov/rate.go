package lyapunov

import (
	"context"
	"math/big"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// MaxLift is the largest number of past steps that a Lyapunov function remembers.
const MaxLift = lmi.MaxLift

// Options steer the search for a rate. The zero value searches all of (0, 1).
type Options lure.RateSearch

// Proof shows that a method converges at the rate Rho. With the steps from k − ℓ
// to k numbered 0 to ℓ, for the lift ℓ, its Lyapunov function is
//
//	V = sᵀPs + Σ Values[i]·h_i,  s = (ξ_0, p_0, e_0, …, p_(ℓ−1), e_(ℓ−1)),
//
// where the noise is δe. At δ = 0 there is no e.
type Proof struct {
	Rho    float64
	Lift   int
	P      [][]*big.Rat
	Values []*big.Rat
	// Decrease shows V⁺ ≤ ρ²V, from the steps 0 to ℓ; Positivity shows V ≥ ε‖s‖², from
	// the steps 0 to ℓ − 1. Each lists the multipliers of the ordered pairs (i, j), the
	// minimiser numbered last and j running fastest, and then those of ‖e_i‖² ≤ ‖∇f(y_i)‖².
	Decrease, Positivity []*big.Rat
}

// Rate returns the proof of the fastest rate under the relative noise δ that a
// Lyapunov function of the given lift shows, or nil if it shows none below 1.
func Rate(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, options Options) (*Proof, error) {
	l, err := newLifted(system, class, delta, lift)
	if err != nil {
		return nil, err
	}
	p, rho, err := l.Rate(ctx, lure.RateSearch(options))
	if p == nil {
		return nil, err
	}
	return &Proof{rho, lift, p.P.Rats(), exact.Rats(p.Values), exact.Rats(p.Decrease), exact.Rats(p.Positivity)}, nil
}

// Check returns nil if the proof holds for the method, the class and the noise,
// and otherwise the reason. It uses exact arithmetic and no solver.
func (p *Proof) Check(system *lure.System, class lure.Class, delta float64) error {
	l, err := newLifted(system, class, delta, p.Lift)
	if err != nil {
		return err
	}
	return l.Check(lmi.LiftedProof{
		Lift: p.Lift, P: exact.MatrixFromRats(p.P), Values: exact.FromRats(p.Values), Decrease: exact.FromRats(p.Decrease), Positivity: exact.FromRats(p.Positivity),
	}, p.Rho)
}

// Problem returns the LMI at the rate ρ as a semidefinite program. Its optimal
// value is minus the margin by which the LMI can hold, so it is negative if ρ can be proved.
func Problem(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, rho float64) (*sdp.Problem, error) {
	l, err := newLifted(system, class, delta, lift)
	if err != nil {
		return nil, err
	}
	return l.Problem(ctx, rho)
}

func newLifted(system *lure.System, class lure.Class, delta float64, lift int) (*lmi.Lifted, error) {
	loop, err := lmi.NewLoop(system, class, delta)
	if err != nil {
		return nil, err
	}
	return lmi.NewLifted(loop, lift)
}
