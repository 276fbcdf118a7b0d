package lmi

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
// V ≥ 0 at some t, then V ≥ V − V⁺ ≥ ε‖s‖² there. Since ‖p‖ ≤ ‖y‖ and h ≤ ‖y‖²/2,
// moving t by Δ moves V by at most cΔ‖s‖², with one c for all t. So V ≥ 0 spreads
// in steps of ε/c to t = 1, and needs no multipliers of its own.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// SensitivityProof bounds the noise floor γ of a loop with one gradient a step. For the lift ℓ its
// Lyapunov function is
//
//	V = sᵀPs + Σ Values[i−1]·h(y_(k−i)),  i = 1, …, ℓ,
//	s = (ξ_k, y_k − y_(k−1), …, y_(k−ℓ+1) − y_(k−ℓ), p_(k−1), …, p_(k−ℓ)).
//
// Without noise V falls by Unit·‖y‖² in a step, and noise of the size L adds less than Bound to it.
type SensitivityProof struct {
	Lift   int            `json:"lift"`
	Bound  exact.Number   `json:"bound"`
	Unit   exact.Number   `json:"unit"`
	P      exact.Matrix   `json:"P"`
	Values []exact.Number `json:"values,omitempty"`
	// Decrease lists the multipliers of the ordered pairs (i, j) of the steps k, k − 1, …, k − ℓ
	// and the minimiser, with j running fastest.
	Decrease []exact.Number `json:"decrease"`
}

// ProveSensitivity returns the least γ that it can prove with the given lift, and the proof, or +Inf and nil.
func ProveSensitivity(ctx context.Context, system *lure.System, class lure.Class, lift int) (float64, *SensitivityProof, error) {
	loop, err := NewLoop(system, class, 0)
	if err = cmp.Or(CheckLift(lift), err); err != nil {
		return math.Inf(1), nil, err
	}
	point, gamma, err := loop.Least(ctx, func(loop Loop) *VarianceProgram { return varianceProgram(loop, lift) })
	if err != nil || math.IsInf(gamma, 1) {
		return math.Inf(1), nil, err
	}
	x, values := point.Scalars, len(point.Scalars)-lift
	return gamma, &SensitivityProof{Lift: lift, Bound: x[0], Unit: x[1], P: point.P, Decrease: x[2:values], Values: x[values:]}, nil
}

// Check returns nil if the proof shows γ ≤ claimed for the method and the class, and otherwise the
// reason. It uses exact arithmetic and no solver.
func (p *SensitivityProof) Check(system *lure.System, class lure.Class, claimed float64) error {
	loop, err := NewLoop(system, class, 0)
	if err = cmp.Or(CheckLift(p.Lift), err); err != nil {
		return err
	}
	if len(p.Values) != p.Lift {
		return fmt.Errorf("there are %d weights of values, where lift %d has %[2]d", len(p.Values), p.Lift)
	}
	scalars := slices.Concat([]exact.Number{p.Bound, p.Unit}, p.Decrease, p.Values)
	gamma, err := varianceProgram(loop, p.Lift).Deviation(Point{P: p.P, Scalars: scalars})
	if err == nil && !(gamma <= claimed) {
		return fmt.Errorf("it shows only the bound %v", gamma)
	}
	return err
}

// varianceProgram states the LMI. Its scalars are Bound, Unit, Decrease and Values.
func varianceProgram(loop Loop, lift int) *VarianceProgram {
	n := loop.Order()
	signals := Signals(n + 2*lift)
	moves, gradients := signals[n:n+lift], signals[n+lift:]
	pass := loop.Pass(signals[:n], len(signals))
	now := pass.Steps[0]
	steps := []Step{now} // the latest first
	for i := range lift {
		steps = append(steps, Step{Y: steps[i].Y.Minus(moves[i]), P: gradients[i]})
	}
	change := slices.Concat(pass.Change, Shift(moves, loop.Query(pass.Change)), Shift(gradients, now.P))
	input := loop.Input(0)
	if lift > 0 {
		input = input.PlusTimes(now.Y.Dot(input), moves[0])
	}

	program := loop.NewVarianceProgram(now.Y, change, input, n+lift)
	values, _ := program.SubtractSteps(program.Decrease, "decrease", loop.Classes, steps)
	for i := range lift {
		weight := program.Free(fmt.Sprint("the weight of value ", i+1))
		values[i+1].Add(weight, Fixed(1))
		values[i].Add(weight, Fixed(-1))
	}
	return program
}
