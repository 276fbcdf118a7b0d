package problem

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// L1 returns the penalty weight·‖x‖₁.
func L1(weight float64) (Term, error) {
	return Term{
		Class: lure.Term{Name: fmt.Sprintf("%g‖x‖₁", weight)},
		Value: func(x []float64) float64 { return weight * floats.Norm(x, 1) },
		Prox: func(dst, v []float64, step float64) error {
			for i, x := range v {
				dst[i] = x - max(-step*weight, min(x, step*weight))
			}
			return nil
		},
		l1Weight: weight,
	}, checkSize("the weight of ‖x‖₁", weight)
}

// Plus returns the problem of minimising f + g, for a convex penalty g with a Value and
// a Prox. It computes the optimum, and keeps it only if a duality gap confirms it, which
// takes m > 0 or an [L1] penalty. Otherwise the optimum is unknown and [Problem.Note] says so.
func (p *Problem) Plus(ctx context.Context, penalty Term) (*Problem, error) {
	if penalty.Value == nil || penalty.Prox == nil {
		return nil, errors.New("the penalty is incomplete: it needs both Value and Prox")
	}
	penalty, err := penalty.completed()
	if err != nil {
		return nil, err
	}
	if err := p.checkRoomForTerm(); err != nil {
		return nil, err
	}
	penalized := *p
	penalized.penalty = &penalty
	return penalized.solvedWithTerm(ctx)
}

func (p *Problem) checkRoomForTerm() error {
	switch {
	case p.set != nil:
		return fmt.Errorf("the problem is already restricted to %v: it can have only one feasible set or penalty", p.set)
	case p.penalty != nil:
		return fmt.Errorf("the problem already has the penalty %s: it can have only one feasible set or penalty", p.penalty.Class.Name)
	case p.IsSum():
		return errors.New("a sum of terms takes no feasible set or penalty: make that one of its terms")
	}
	return nil
}

// penaltyAt returns g(x), or 0 where there is no penalty or the problem has no values.
func (p *Problem) penaltyAt(x []float64) float64 {
	if p.penalty == nil || p.Measure() != lure.Gap {
		return 0
	}
	return p.penalty.Value(x)
}

// penalizedGap bounds (f + g)(x) less its minimum, given ∇f(x) and a lower bound of f.
// With m > 0 it is the depth of the model ⟨∇f, y − x⟩ + m‖y − x‖²/2 + g(y). With g = w‖·‖₁
// the linear model will do on the ball w‖y‖₁ ≤ (f + g)(x) − inf f, which holds x*.
func (p *Problem) penalizedGap(x, gradient []float64, excessOfF float64) float64 {
	gap, g := math.Inf(1), p.penalty.Value(x)
	if w := p.penalty.l1Weight; w > 0 {
		gap = floats.Dot(gradient, x) + g
		if over := floats.Norm(gradient, math.Inf(1)) - w; over > 0 {
			gap += over * (excessOfF + g) / w
		}
	}
	if m := p.class.M; m > 0 {
		lowest := make([]float64, len(x))
		if p.penalty.Prox(lowest, floats.AddScaledTo(make([]float64, len(x)), x, -1/m, gradient), 1/m) == nil {
			drop := g - p.penalty.Value(lowest)
			floats.Sub(lowest, x)
			gap = min(gap, drop-floats.Dot(gradient, lowest)-m*floats.Dot(lowest, lowest)/2)
		}
	}
	return max(gap, 0)
}
