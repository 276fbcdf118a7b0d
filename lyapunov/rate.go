package lyapunov

import (
	"context"
	"math/big"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// MaxLift is the largest number of past steps that a Lyapunov function remembers.
const MaxLift = 10

// Options steer the search for a rate. The zero value searches all of (0, 1).
type Options = lure.RateSearch

// Proof shows that a method converges at the rate Rho. With the steps from k − ℓ
// to k numbered 0 to ℓ, for the lift ℓ, its Lyapunov function is
//
//	V = sᵀPs + Σ Values[i]·h_i,  s = (ξ_0, p_0, e_0, …, p_(ℓ−1), e_(ℓ−1)),
//
// where the noise is δe. At δ = 0 there is no e. With several calls, each step stands
// for the calls of a pass in turn; docs/certificates.md gives the order of the lists.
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
	return l.rate(ctx, options)
}

// ModelRate is [Rate] for a method with any number of calls and terms. The rate is that of a pass.
func ModelRate(ctx context.Context, model *lure.Model, delta float64, lift int, options Options) (*Proof, error) {
	l, err := newModelLifted(model, delta, lift)
	if err != nil {
		return nil, err
	}
	return l.rate(ctx, options)
}

// Check returns nil if the proof holds for the method, the class and the noise,
// and otherwise the reason. It uses exact arithmetic and no solver.
func (p *Proof) Check(system *lure.System, class lure.Class, delta float64) error {
	l, err := newLifted(system, class, delta, p.Lift)
	if err != nil {
		return err
	}
	return l.check(p)
}

// CheckModel is [Proof.Check] for a proof of [ModelRate].
func (p *Proof) CheckModel(model *lure.Model, delta float64) error {
	l, err := newModelLifted(model, delta, p.Lift)
	if err != nil {
		return err
	}
	return l.check(p)
}

// Problem returns the LMI at the rate ρ as a semidefinite program. Its optimal
// value is minus the margin by which the LMI can hold, so it is negative if ρ can be proved.
func Problem(ctx context.Context, system *lure.System, class lure.Class, delta float64, lift int, rho float64) (*sdp.Problem, error) {
	l, err := newLifted(system, class, delta, lift)
	if err != nil {
		return nil, err
	}
	return l.loop.Problem(ctx, l.state, rho)
}

// ModelProblem is [Problem] for the LMI of [ModelRate].
func ModelProblem(ctx context.Context, model *lure.Model, delta float64, lift int, rho float64) (*sdp.Problem, error) {
	l, err := newModelLifted(model, delta, lift)
	if err != nil {
		return nil, err
	}
	return l.loop.Problem(ctx, l.state, rho)
}
