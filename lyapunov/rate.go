package lyapunov

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// Options steer the search for a rate. The zero value searches all of (0, 1).
type Options lure.RateSearch

// Proof shows that a method converges at the rate Rho. With the steps from k − ℓ
// to k numbered 0 to ℓ, for the lift ℓ, its Lyapunov function is
//
//	V = sᵀPs + Σ Values[i]·h_i,  s = (ξ_0, p_0, e_0, …, p_(ℓ−1), e_(ℓ−1)),
//
// where the noise is δe. At δ = 0 there is no e. A step with several calls has a p and an e for each.
type Proof struct {
	Rho    float64
	Lift   int
	P      [][]*big.Rat
	Values []*big.Rat
	// Decrease shows V⁺ ≤ ρ²V, from the steps 0 to ℓ; Positivity shows V ≥ ε‖s‖², from
	// the steps 0 to ℓ − 1. Each lists the multipliers of the ordered pairs (i, j), the
	// minimiser numbered last and j running fastest, and then those of ‖e_i‖² ≤ ‖∇f(y_i)‖².
	Decrease, Positivity []*big.Rat
	// Idle lists terms whose class has one member. Their calls count as part of the method, and have no p.
	Idle []int
}

// Prove returns the proof of the fastest rate under the relative noise δ that a
// Lyapunov function of the given lift shows, or nil if it shows none below 1.
func Prove(ctx context.Context, model *lure.Model, delta float64, lift int, options Options) (*Proof, error) {
	l, err := newLifted(model, delta, lift, lmi.Loop.LinearTerms)
	if err != nil {
		return nil, err
	}
	found, err := l.loop.Fastest(ctx, l.state, lure.RateSearch(options))
	if found == nil {
		return nil, err
	}
	scalars, i, j := exact.Rats(found.Scalars), l.firstDecrease, l.firstPositivity
	return &Proof{found.Rho, lift, found.P.Rats(), scalars[:i:i], scalars[i:j:j], scalars[j:], l.idle}, nil
}

// Verify returns nil if the proof holds for the model under the noise δ,
// and otherwise the reason. It uses exact arithmetic and no solver.
func (p *Proof) Verify(model *lure.Model, delta float64) error {
	l, err := newLifted(model, delta, p.Lift, func(lmi.Loop) []int { return p.Idle })
	if err != nil {
		return err
	}
	program := l.state(l.loop)
	if values, decrease := l.firstDecrease, l.firstPositivity-l.firstDecrease; len(p.Values) != values || len(p.Decrease) != decrease {
		return fmt.Errorf("there are %d weights of values and %d multipliers of the decrease, where lift %d has %d and %d",
			len(p.Values), len(p.Decrease), p.Lift, values, decrease)
	}
	scalars := exact.FromRats(slices.Concat(p.Values, p.Decrease, p.Positivity))
	return program.CheckRate(lmi.Point{P: exact.MatrixFromRats(p.P), Scalars: scalars}, p.Rho)
}

// MarginProblem returns the LMI at the rate ρ as a semidefinite program. Its optimal
// value is minus the margin by which the LMI can hold, so it is negative if ρ can be proved.
func MarginProblem(ctx context.Context, model *lure.Model, delta float64, lift int, rho float64) (*sdp.Problem, error) {
	l, err := newLifted(model, delta, lift, lmi.Loop.LinearTerms)
	if err != nil {
		return nil, err
	}
	return l.loop.Problem(ctx, l.state, rho)
}
