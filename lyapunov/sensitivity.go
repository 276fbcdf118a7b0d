package lyapunov

// Under the noise w the method is ξ⁺ = Aξ + B(∇f(y) + w). Take V and s as in
// SensitivityProof, with a Unit of 1.
//
// The noise of step k adds K·w to s⁺, with K = (B, CB, 0, …), and touches none of
// the p and h in V⁺, which belong to earlier points. If its mean given the past is
// 0, it adds KᵀPK·E‖w‖² to E V⁺. The LMI shows that without noise
//
//	V − V⁺ ≥ ‖y‖² + ε‖s‖²  for some ε > 0,
//
// whatever ξ and the past points are. Summing, Σ E‖y_k‖² ≤ V_0 − E V_N + KᵀPK·Σ E‖w_k‖².
//
// It remains to see that V ≥ 0. Replace h by th, which is in the class for
// 0 ≤ t ≤ 1. At t = 0, V is a corner of P, which is checked to be definite. If
// V ≥ 0 at some t, then V ≥ V − V⁺ ≥ ε‖s‖² there. The class bounds ‖p‖ by a multiple of
// ‖y‖, and so h by one of ‖y‖². Moving t by Δ thus moves V by at most cΔ‖s‖², with one c for all t.
// So V ≥ 0 spreads in steps of ε/c to t = 1, and needs no multipliers of its own.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// SensitivityProof bounds the noise floor γ of a model with one gradient a step. For the lift ℓ its
// Lyapunov function is
//
//	V = sᵀPs + Σ Values[i−1]·h(y_(k−i)),  i = 1, …, ℓ,
//	s = (ξ_k, y_k − y_(k−1), …, y_(k−ℓ+1) − y_(k−ℓ), p_(k−1), …, p_(k−ℓ)).
//
// Without noise V falls by Unit·‖y‖² in a step, and noise of the size L adds less than Bound to it.
type SensitivityProof struct {
	Lift        int
	Bound, Unit *big.Rat
	P           [][]*big.Rat
	Values      []*big.Rat
	// Decrease lists the multipliers of the ordered pairs (i, j) of the steps k, k − 1, …, k − ℓ
	// and the minimiser, with j running fastest.
	Decrease []*big.Rat
}

// ProveSensitivity returns the least γ that a Lyapunov function of the given lift is found to
// prove, and the proof, or +Inf and nil. On every function of the class, from every start, and under
// any noise w added to the gradient whose mean given the past is 0 and which has E‖w‖² ≤ σ²,
//
//	limsup (1/N) Σ_(k<N) E‖y_k − y*‖² ≤ γ²σ².
func ProveSensitivity(ctx context.Context, model *lure.Model, lift int) (float64, *SensitivityProof, error) {
	none := math.Inf(1)
	loop, err := sensitivityLoop(model, lift)
	if err != nil {
		return none, nil, err
	}
	conditioned, t := loop.Conditioned()
	v := newVariance(conditioned, lift)
	point, ratio, err := v.Least(ctx, v.guess())
	if err != nil || point == nil {
		return none, nil, err
	}
	if t != nil {
		*point = point.ChangedBack(t)
		if _, refusal := newVariance(loop, lift).Ratio(*point); refusal != nil {
			return none, nil, ctx.Err()
		}
	}
	gamma := v.deviation(ratio)
	if gamma == none {
		return none, nil, nil
	}
	x, values := exact.Rats(point.Scalars), len(point.Scalars)-lift
	return gamma, &SensitivityProof{Lift: lift, Bound: x[0], Unit: x[1], P: point.P.Rats(), Decrease: x[2:values:values], Values: x[values:]}, nil
}

// Verify returns nil if the proof shows γ ≤ claimed for the model, and otherwise the
// reason. It uses exact arithmetic and no solver.
func (p *SensitivityProof) Verify(model *lure.Model, claimed float64) error {
	loop, err := sensitivityLoop(model, p.Lift)
	if err != nil {
		return err
	}
	if len(p.Values) != p.Lift {
		return fmt.Errorf("there are %d weights of values, where lift %d has %[2]d", len(p.Values), p.Lift)
	}
	v, scalars := newVariance(loop, p.Lift), slices.Concat([]*big.Rat{p.Bound, p.Unit}, p.Decrease, p.Values)
	ratio, err := v.Ratio(lmi.Point{P: exact.MatrixFromRats(p.P), Scalars: exact.FromRats(scalars)})
	if err != nil {
		return err
	}
	if gamma := v.deviation(ratio); !(gamma <= claimed) {
		return fmt.Errorf("it shows only the bound %v", gamma)
	}
	return nil
}

// sensitivityLoop returns the model's loop, or an error unless the argument above holds for it.
func sensitivityLoop(model *lure.Model, lift int) (lmi.Loop, error) {
	loop, err := lmi.NewLoop(model, 0)
	if err := cmp.Or(checkLift(lift), err); err != nil {
		return lmi.Loop{}, err
	}
	if model.System() == nil {
		return lmi.Loop{}, errors.New("a sensitivity is for a method whose one call a step is a gradient")
	}
	return loop, cmp.Or(lmi.CheckNoiseMayEnter(model), checkSmooth(loop.Classes[0]))
}

// checkSmooth returns an error unless the class has values and a positive L, and its inequalities bound ‖p‖/‖y‖.
func checkSmooth(class interpolation.Class) error {
	if !class.HasValues() || noiseUnit(class).Sign() <= 0 || math.IsInf(lmi.LargestSignal(class), 1) {
		return errors.New("a sensitivity is for a class of smooth functions, with L > 0")
	}
	return nil
}
