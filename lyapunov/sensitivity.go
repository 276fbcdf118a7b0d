package lyapunov

import (
	"context"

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
	gamma, _, err := lmi.ProveSensitivity(ctx, system, class, lift)
	return gamma, err
}
