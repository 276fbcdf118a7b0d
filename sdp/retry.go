package sdp

import (
	"context"
	"math"
)

// A ray with a small residual shows only that every solution is large, in the units of
// the equilibrated problem. Solutions often are: the moments of a measure on [100, 200]
// grow as 100ᵏ, although no coefficient is above 200. So a ray that owes its small
// residual to those units leads to a second attempt, and so does a solve that fails.
// That one balances every row of every block, and follows the path much further before
// it believes a ray.

// needsRetry reports whether r deserves a second attempt.
func (s *Solver) needsRetry(r Result) bool {
	if s.options.Scaled || r.Iterations == s.options.MaxIterations {
		return false
	}
	switch r.Status {
	case PrimalInfeasible:
		return !s.tracesCancel()
	case DualInfeasible:
		return r.PrimalResidual > 0
	case Inaccurate:
		if s.newton.projector.costly { // the second attempt does without the large start
			const worthRepeating = 100 // tolerances: a costly solve is not repeated for a digit or two
			return s.drift.large && r.merit() > worthRepeating*max(s.options.Tolerance, defaultTolerance)
		}
		return r.merit() > defaultTolerance
	}
	return r.Status == Failed
}

// tracesCancel reports whether each tr(FᵢZ) is small beside its own terms, and tr(F₀Z)
// is not, once the rows of Z that tend to zero are left out. No scaling changes that.
func (s *Solver) tracesCancel() bool {
	const (
		vanishing = 1e-7 // the share of Z's largest diagonal entry below which a row tends to zero
		small     = 1e-4 // the worst cancellation in a tr(FᵢZ), as a share of that in tr(F₀Z)
	)
	traces, sizes := s.traces(vanishing)
	worst, m := 0.0, s.problem.variables
	for i, trace := range traces[:m] {
		if trace != 0 {
			worst = max(worst, math.Abs(trace)/sizes[i])
		}
	}
	return worst*sizes[m] < -small*traces[m]
}

// retry makes the second attempt, and returns the better result.
func (s *Solver) retry(ctx context.Context, p *Problem, first Result) (Result, error) {
	if s.second == nil {
		s.second = &Solver{retrying: true}
	}
	s.second.spent = first.Iterations
	options := s.options
	if first.Status == Inaccurate { // where a better scaling helps, it does so in few steps
		const enough = 25
		options.MaxIterations = min(options.MaxIterations, first.Iterations+enough)
	}
	second, err := s.second.attempt(ctx, p, options)
	if err != nil { // unless ctx has ended, the new scaling took a coefficient out of range
		return first, ctx.Err()
	}
	first.Iterations = second.Iterations
	solved := second.Status == Optimal || second.Status == Inaccurate
	switch {
	case second.Status == Stopped, first.Status == Failed && second.Status != Failed:
		return second, nil
	case first.Status == Inaccurate && solved && second.merit() < first.merit():
		return second, nil
	case first.Status != Inaccurate && solved:
		// A problem can be infeasible by less than the tolerance of the second scaling.
		if proved, err := p.Proves(ctx, first); err != nil || proved {
			return first, err
		}
		return second, nil
	}
	return first, nil
}
