package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

const (
	// A search aims for a duality gap of targetGap, as a share of the scale of f,
	// and its result counts as the optimum within acceptedGap.
	targetGap   = 1e-16
	acceptedGap = 1e-10
	// maxDescentSteps is enough for full accuracy up to a condition ratio of 10⁷.
	maxDescentSteps = 200_000
	// checkInterval is the number of steps between two duality gaps.
	checkInterval = 20
)

// Over returns the problem of minimising f over a set, started from the projection
// of x₀. It computes the optimum there, and keeps it only if a duality gap confirms
// it; otherwise the optimum is unknown and [Problem.Note] says so.
func (p *Problem) Over(ctx context.Context, set Set) (*Problem, error) {
	if set == nil {
		return nil, errors.New("the feasible set is missing")
	}
	if p.set != nil {
		return nil, fmt.Errorf("the problem is already restricted to %v: it can have only one feasible set", p.set)
	}
	if err := set.Check(); err != nil {
		return nil, err
	}
	restricted := *p
	restricted.set, restricted.start = set, p.Start()
	set.Project(restricted.start)
	if x := slices.Clone(p.minimizer()); x != nil {
		if set.Project(x); slices.Equal(x, p.minimizer()) {
			return &restricted, nil
		}
	}
	if q := p.quadratic(); q != nil && q.atOrigin != nil {
		restricted.objective = q.atOrigin
	}
	if err := restricted.solve(ctx); err != nil {
		return nil, err
	}
	return &restricted, nil
}

// Solve returns the problem with its optimum computed, if that was unknown. To
// confirm the result it needs m > 0 or a feasible set. If it cannot, the optimum
// stays unknown and [Problem.Note] says so.
func (p *Problem) Solve(ctx context.Context) (*Problem, error) {
	if p.optimum != nil || p.set != nil || p.class.M == 0 {
		return p, nil // Over has tried where there is a set
	}
	solved := *p
	if err := solved.solve(ctx); err != nil {
		return nil, err
	}
	return &solved, nil
}

func (p *Problem) solve(ctx context.Context) error {
	f := p.objective.evaluator()
	x := p.Start()
	gap, err := descend(ctx, f, p.class, p.set, x)
	if err != nil {
		return err
	}
	p.optimum, p.note = nil, ""
	if scale := max(math.Abs(f.value(x)), math.Abs(f.value(p.start))); gap <= acceptedGap*scale {
		p.setOptimum(x, gap)
	} else {
		p.note = unknownMinimum(f.value(x), gap)
	}
	return nil
}

func unknownMinimum(value, gap float64) string {
	return fmt.Sprintf("the minimum is unknown: the search for it stopped at f = %.10g, with a duality gap of %.2g", value, gap)
}

// descend minimises f over the set from x, by the fast gradient method with
// O'Donoghue and Candès's restarts. It leaves in x the point with the least duality
// gap, and returns that gap.
func descend(ctx context.Context, f evaluator, class lure.Class, set Set, x []float64) (float64, error) {
	current, ahead := slices.Clone(x), slices.Clone(x)
	next, g := make([]float64, len(x)), make([]float64, len(x))
	best, bestStep, age := math.Inf(1), 0, 0.0
	for step := 0; step < maxDescentSteps; step++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if step%checkInterval == 0 {
			f.gradient(g, current)
			gap := dualityGap(class.M, set, current, g, next)
			if gap < best {
				best, bestStep = gap, step
				copy(x, current)
			}
			// With m > 0 the gap is quadratic in the distance, so x needs more steps than f.
			stalled := step > bestStep+bestStep/4+2*checkInterval
			if math.IsNaN(gap) || stalled && best <= 100*targetGap*math.Abs(f.value(x)) || step > 3*bestStep+2000 {
				break
			}
		}
		f.gradient(g, ahead)
		floats.AddScaledTo(next, ahead, -1/class.L, g)
		project(set, next)
		uphill := 0.0
		for i, v := range next {
			uphill += (ahead[i] - v) * (v - current[i])
		}
		if age++; uphill > 0 {
			age = 0
		}
		momentum := age / (age + 3)
		for i, v := range next {
			ahead[i] = v + momentum*(v-current[i])
		}
		current, next = next, current
	}
	return best, nil
}

// dualityGap bounds f(x) − f* from the gradient g at a feasible x: it is the depth
// to which the lower model ⟨g, y − x⟩ + m‖y − x‖²/2 falls on the set.
func dualityGap(m float64, set Set, x, g, work []float64) float64 {
	gap := math.Inf(1)
	if set != nil {
		gap = floats.Dot(g, x) + set.Support(floats.ScaleTo(work, -1, g))
	}
	if m > 0 {
		lowest := floats.AddScaledTo(work, x, -1/m, g)
		project(set, lowest)
		floats.Sub(lowest, x)
		depth := -floats.Dot(g, lowest) - m*floats.Dot(lowest, lowest)/2
		if set == nil {
			depth = floats.Dot(g, g) / (2 * m)
		}
		gap = min(gap, depth)
	}
	return max(gap, 0)
}
