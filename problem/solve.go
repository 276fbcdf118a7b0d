package problem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// As a share of the scale of f there, an optimum has a duality gap below
	// acceptedGap, and one above negligibleGap is mentioned in the note. Where f* is 0,
	// the scale is startShare times f(x₀).
	acceptedGap   = 1e-6
	negligibleGap = 1e-10
	startShare    = 1e-6
	// maxDescentSteps is enough for full accuracy up to a condition ratio of 10⁷.
	maxDescentSteps = 200_000
	// maxWork, steps times the cost of one, ends a large search after some seconds.
	maxWork = 1_000_000_000
	// checkInterval is the number of steps between two measures of progress.
	checkInterval = 20
)

// Over returns the problem of minimising f over a set, started from the projection
// of x₀. It computes the optimum there, and keeps it only if a duality gap confirms
// it; otherwise the optimum is unknown and [Problem.Note] says so.
func (p *Problem) Over(ctx context.Context, set Set) (*Problem, error) {
	if set == nil {
		return nil, errors.New("the feasible set is missing")
	}
	if err := cmp.Or(p.checkRoomForTerm(), set.Check()); err != nil {
		return nil, err
	}
	restricted := *p
	restricted.set, restricted.start = set, p.Start()
	set.Project(restricted.start)
	if x := slices.Clone(p.minimizer()); x != nil {
		set.Project(x)
		if slices.Equal(x, p.minimizer()) {
			return &restricted, nil
		}
	}
	return restricted.solvedWithTerm(ctx)
}

// solvedWithTerm finds the optimum of a new problem that has been given its set or its penalty.
func (p *Problem) solvedWithTerm(ctx context.Context) (*Problem, error) {
	if q := p.quadratic(); q != nil && q.atOrigin != nil {
		p.objective = q.atOrigin
	}
	if err := p.solve(ctx); err != nil {
		return nil, err
	}
	return p, nil
}

// Solve returns the problem with its optimum computed, if that was unknown. To
// confirm the result it needs m > 0 or a feasible set. If it cannot, the optimum
// stays unknown and [Problem.Note] says so.
func (p *Problem) Solve(ctx context.Context) (*Problem, error) {
	if p.optimum != nil || p.secondTerm() != nil || p.class.M == 0 {
		return p, nil // Over or Plus has tried where there is a second term
	}
	solved := *p
	if err := solved.solve(ctx); err != nil {
		return nil, err
	}
	return &solved, nil
}

func (p *Problem) solve(ctx context.Context) error {
	if a, ok := p.objective.(*affine); ok {
		return p.solveInclusion(ctx, a)
	}
	f := p.objective.evaluator()
	x, g := p.Start(), make([]float64, p.Dim())
	if loss, ok := p.objective.(*logistic); ok && p.secondTerm() != nil && p.Dim() <= maxModelDim {
		if err := loss.projectedNewton(ctx, p.secondTerm(), x); err != nil {
			return err
		}
	}
	if _, err := descend(ctx, p.objective, p.class.L, p.secondTerm(), x); err != nil {
		return err
	}
	f.gradient(g, x)
	var gap float64
	switch {
	case p.penalty == nil:
		gap = dualityGap(p.class.M, p.set, x, g)
	case p.optimum != nil: // that of f alone
		gap = p.penalizedGap(x, g, f.value(x)-p.optimum.Value+p.optimum.Error)
	default:
		gap = p.penalizedGap(x, g, math.Inf(1))
	}
	scale := max(math.Abs(f.value(x)), startShare*math.Abs(f.value(p.start)), norm(g)*norm(x))
	if err := stopError(p.objective); err != nil {
		return err
	}
	p.optimum, p.note = nil, ""
	if !(gap <= acceptedGap*scale) {
		p.note = unknownMinimum(f.value(x)+p.penaltyAt(x), gap)
		return nil
	}
	p.setOptimum(x, gap)
	if gap > negligibleGap*scale {
		p.note = fmt.Sprintf("the duality gap confirms f* only to within %.2g", gap)
	}
	return nil
}

// stepLimit returns the number of steps that a search may take. The unit of cost is
// one coordinate of a step, which takes about as long as 32 entries of a matrix.
func stepLimit(f objective, dim int) int {
	const sparseEntryCost = 8
	entries := 0
	switch f := f.(type) {
	case *logistic:
		entries = len(f.x.data)
		if f.sparse != nil {
			entries = sparseEntryCost * f.sparse.cost()
		}
	case *kinked:
		entries = len(f.frame.data)
	case *quadratic:
		switch h := f.hessian.(type) {
		case *dense:
			entries = len(h.excess) * dim
		case *gramHessian:
			entries = sparseEntryCost * h.x.cost()
		}
	}
	return min(maxDescentSteps, maxWork/(dim+entries/32))
}

func unknownMinimum(value, gap float64) string {
	if math.IsInf(gap, 1) {
		return fmt.Sprintf("the minimum is unknown: the search for it stopped at f = %.10g", value)
	}
	return fmt.Sprintf("the minimum is unknown: the search for it stopped at f = %.10g, with a duality gap of %.2g", value, gap)
}

// descend minimises f plus the second term, if any, from x, by the fast gradient method with
// O'Donoghue and Candès's restarts. It leaves in x the point that a proximal
// gradient step moves least, and reports whether that move is within rounding.
func descend(ctx context.Context, objective objective, L float64, second *Term, x []float64) (settled bool, err error) {
	f := objective.evaluator()
	current, ahead := slices.Clone(x), slices.Clone(x)
	next, mapped, g := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	stepFrom := func(y []float64) {
		f.gradient(g, y)
		floats.AddScaledTo(next, y, -1/L, g)
		if second != nil {
			err = cmp.Or(err, second.Prox(mapped, next, 1/L))
			next, mapped = mapped, next
		}
	}
	least, leastStep, age, startSize := math.Inf(1), 0, 0.0, norm(x)
	for step := range stepLimit(objective, len(x)) {
		if err := cmp.Or(err, ctx.Err(), stopError(objective)); err != nil {
			return false, err
		}
		if step%checkInterval == 0 {
			stepFrom(current)
			if move := floats.Distance(next, current, 2); move < least {
				least, leastStep = move, step
				copy(x, current)
			}
			rounding := epsilon * (norm(x) + norm(g)/L + epsilon*startSize)
			idle := step - leastStep
			if least <= rounding || least <= 1000*rounding && idle > leastStep/4+2*checkInterval {
				return true, err
			}
			if idle > 2*leastStep+2000 {
				break
			}
		}
		stepFrom(ahead)
		uphill := 0.0
		for i, v := range next {
			uphill += (ahead[i] - v) * (v - current[i])
		}
		age++
		if uphill > 0 {
			age = 0
		}
		momentum := age / (age + 3)
		for i, v := range next {
			ahead[i] = v + momentum*(v-current[i])
		}
		current, next = next, current
	}
	return false, err
}

// dualityGap bounds f(x) − f* from the gradient g at a feasible x: it is the depth
// to which the lower model ⟨g, y − x⟩ + m‖y − x‖²/2 falls on the set.
func dualityGap(m float64, set Set, x, g []float64) float64 {
	if set == nil {
		return floats.Dot(g, g) / (2 * m)
	}
	work := make([]float64, len(x))
	gap := floats.Dot(g, x) + set.Support(floats.ScaleTo(work, -1, g))
	if m > 0 {
		lowest := floats.AddScaledTo(work, x, -1/m, g)
		set.Project(lowest)
		floats.Sub(lowest, x)
		gap = min(gap, -floats.Dot(g, lowest)-m*floats.Dot(lowest, lowest)/2)
	}
	return max(gap, 0)
}
