package lyapunov

// Under the noise w the method is ξ⁺ = Aξ + B(∇f(y) + w). For the lift ℓ take
//
//	s = (ξ_k, y_k − y_(k−1), …, y_(k−ℓ+1) − y_(k−ℓ), p_(k−1), …, p_(k−ℓ)),
//	V = sᵀPs + Σ v_i·h(y_(k−i)),  i = 1, …, ℓ.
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
	"context"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

// Sensitivity returns the least γ that a Lyapunov function of the given lift is
// found to prove, or +Inf if it proves none. On every function of the class, from
// every start, and under any noise w added to the gradient whose mean given the
// past is 0 and which has E‖w‖² ≤ σ²,
//
//	limsup (1/N) Σ_(k<N) E‖y_k − y*‖² ≤ γ²σ².
func Sensitivity(ctx context.Context, system *lure.System, class lure.Class, lift int) (float64, error) {
	if err := checkLift(lift); err != nil {
		return 0, err
	}
	loop, err := lmi.NewLoop(system, class, 0)
	if err != nil {
		return 0, err
	}
	n := system.Order()
	signals := lmi.Signals(n + 2*lift)
	moves, gradients := signals[n:n+lift], signals[n+lift:]
	pass := loop.Pass(signals[:n], len(signals))
	now := pass.Steps[0]
	steps := []lmi.Step{now} // the latest first
	for i := range lift {
		steps = append(steps, lmi.Step{Y: steps[i].Y.Minus(moves[i]), P: gradients[i]})
	}
	change := slices.Concat(pass.Change, lmi.Shift(moves, loop.Query(pass.Change)), lmi.Shift(gradients, now.P))
	input := loop.Input(0)
	if lift > 0 {
		input = input.PlusTimes(now.Y.Dot(input), moves[0])
	}

	program := loop.NewVarianceProgram(now.Y, change, input, n+lift)
	values, _ := program.SubtractSteps(program.Decrease, "decrease", loop.Classes, steps)
	for i := range lift {
		weight := program.Free(fmt.Sprint("the weight of value ", i+1))
		values[i+1].Add(weight, lmi.Fixed(1))
		values[i].Add(weight, lmi.Fixed(-1))
	}
	return program.Least(ctx)
}
