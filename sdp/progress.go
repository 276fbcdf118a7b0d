package sdp

import (
	"math"

	"github.com/lureopt/lureopt/internal/dense"
)

// Iterate measures one point of the solver's path.
//
// The residuals are those of the equilibrated problem, in which the largest
// coefficient of each constraint, variable and the objective is about 1.
type Iterate struct {
	Iterations    int     // steps taken so far
	Objective     float64 // cᵀx: an upper bound on the optimum if PrimalResidual is 0
	DualObjective float64 // −tr(F₀Z): a lower bound if DualResidual is 0
	// Gap is the difference of the objectives, or tr(SZ) if that is more, over the
	// size of the objective. That size is taken as at least 1, or as the natural
	// size of the data if this is less.
	Gap            float64
	PrimalResidual float64 // how far any eigenvalue of a block, or any row, may lie below 0
	DualResidual   float64 // the largest |tr(FᵢZ) − cᵢ|
}

func (it Iterate) merit() float64 { return max(it.Gap, it.PrimalResidual, it.DualResidual) }

const (
	// rayTolerance is the residual at which a ray proves infeasibility, and
	// looseRayTolerance the one that suffices if the solver gets no further.
	rayTolerance      = 1e-10
	looseRayTolerance = 1e-7
	// secondRayTolerance takes the place of rayTolerance in a second attempt.
	secondRayTolerance = 1e-60
	// looseTolerance separates Inaccurate from Failed.
	looseTolerance = 1e-3
)

// snapshot is the best iterate so far: the nearest to an optimum or to a ray.
type snapshot struct {
	Iterate
	status  Status // what it is near to
	merit   float64
	x, cone []float64
	// When μ last fell by half, and to what.
	halved int
	mu     float64
}

// measure computes the residuals of the embedding.
func (s *Solver) measure(iterations int) Iterate {
	tau := s.tau()
	s.cone.point(s.lambda)
	s.operator.apply(s.h, s.x)
	s.primalResidual = s.violation()
	dense.Scale(s.dualResidual, -tau, s.cost)
	s.operator.addAdjoint(s.dualResidual, s.lambda)
	product := dense.Dot(s.lambda, s.lambda)
	s.mu = (product + tau*s.kappa) / float64(s.cone.degree+1)

	primal, dual := dense.Dot(s.cost, s.x)/tau+s.offset, s.offset-s.dualResidual[s.problem.variables]/tau
	size := max(min(1, s.unit()), min(math.Abs(primal), math.Abs(dual)))
	return Iterate{
		Iterations:     iterations,
		Objective:      primal,
		DualObjective:  dual,
		Gap:            max(math.Abs(primal-dual), product/(tau*tau)) / size,
		PrimalResidual: s.primalResidual / tau,
		DualResidual:   s.dualNorm(s.dualResidual) / tau,
	}
}

// violation returns how far τF₀ + Σ xᵢFᵢ may be from the cone. In exact arithmetic
// that is at most the share θ of the first residual, F₀ − I. Once rounding can
// matter, it is measured.
func (s *Solver) violation() float64 {
	const trustedTheta = 1e-13
	if s.theta > trustedTheta && s.newton.projector.method == bySchur {
		return 2 * s.theta
	}
	return s.evaluate()
}

// nearestRay returns the kind of infeasibility that the iterate comes nearer to
// proving, and the residual of that proof.
func (s *Solver) nearestRay() (Status, float64) {
	status, residual := Failed, math.Inf(1)
	if gain := -s.dualResidual[s.problem.variables] / s.unit(); gain > 0 {
		traces := s.newton.residual
		copy(traces, s.dualResidual)
		dense.AddScaled(traces, s.tau(), s.cost)
		status, residual = PrimalInfeasible, s.dualNorm(traces)/gain
	}
	if gain := -dense.Dot(s.cost, s.x) / s.unit(); gain > 0 {
		if r := (s.primalResidual + s.tau()) / gain; r < residual {
			status, residual = DualInfeasible, r
		}
	}
	return status, residual
}

// judge keeps the iterate if it is the best, and returns the status with which
// the solve should end, or Failed if it should go on.
func (s *Solver) judge(now Iterate) Status {
	best, merit := &s.best, now.merit()
	ray, residual := Failed, math.Inf(1)
	if s.kappa > s.tau()*s.unit() {
		ray, residual = s.nearestRay()
	}
	if now.Iterations == s.drift.started || s.mu < best.mu/2 {
		best.halved, best.mu = now.Iterations, s.mu
	}
	// The bound in violation takes F₀ to be as small as its entries, so an end needs more.
	if merit <= s.options.Tolerance && !s.options.Scaled {
		now.PrimalResidual = s.evaluate() / s.tau()
		merit = now.merit()
	}
	// A second attempt prefers a rough optimum to any ray that it has not followed to the end.
	displacesRay := s.retrying && best.status != Optimal && merit <= looseTolerance
	isFirst := now.Iterations == s.spent
	stop := s.options.Monitor != nil && s.options.Monitor(now)
	switch {
	case merit <= s.options.Tolerance:
		s.keep(now, Optimal, merit)
		return Optimal
	case residual <= rayTolerance && !s.retrying || residual <= secondRayTolerance:
		s.keep(now, ray, residual)
		return ray
	case stop:
		s.keep(now, Stopped, merit)
		return Stopped
	case residual <= looseRayTolerance && residual < best.merit:
		s.keep(now, ray, residual)
	case merit < best.merit || displacesRay || isFirst:
		s.keep(now, Optimal, merit)
	}
	return Failed
}

func (s *Solver) keep(now Iterate, status Status, merit float64) {
	s.best.Iterate, s.best.status, s.best.merit = now, status, merit
	copy(s.best.x, s.x)
	copy(s.best.cone, s.cone.state)
}

// stalled reports whether to give up. In exact arithmetic μ falls at every step,
// whereas the merit may rise for long before it settles. But once μ is down at
// rounding level, its fall means nothing unless the merit follows.
func (s *Solver) stalled(iterations int) bool {
	const (
		patience      = 10 // steps in which μ must halve
		latePatience  = 3  // steps in which the merit must improve, once μ is at rounding level
		roundingLevel = 1e-16
	)
	stuck := iterations-s.best.halved >= patience
	settled := s.best.merit < looseTolerance && iterations-s.best.Iterations >= latePatience
	if s.retrying { // τ may settle anywhere
		return stuck || settled && s.best.status == Optimal && s.mu < roundingLevel*s.unit()*s.tau()*s.tau()
	}
	vanished := s.mu < roundingLevel*roundingLevel*s.unit()
	return stuck || vanished || settled && s.mu < roundingLevel*s.unit() || s.drift.exhausted(s, iterations)
}
