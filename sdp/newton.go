package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
)

// The homogeneous self-dual embedding (Ye, Todd and Mizuno, 1994) asks for
// S, Z ⪰ 0 and τ, κ ≥ 0 with
//
//	S = τF₀ + Σ xᵢFᵢ,   tr(FᵢZ) = τcᵢ,   κ = −cᵀx − tr(F₀Z).
//
// Every solution has tr(SZ) + τκ = 0. If τ > 0, then (x, Z)/τ is optimal; if
// κ > 0, then x or Z proves infeasibility. Newton's method follows the path
// SZ = μI, τκ = μ, on which the residuals of the three equations fall with μ.
//
// Work in the scaled space of the cone, where S and Z are both Λ, and let H be
// the scaled τF₀ + Σ xᵢFᵢ. Write the step as dτ = δτ and dx = u + δx: so H, which
// is of size √μ, takes the place of the scaled F₀, which is of size 1/√μ and
// would cancel. A step that removes the share η of the residuals then satisfies
//
//	dz = b − Au − δH                  b = d − η(H − Λ)
//	Aᵀdz − δτc = g                    g = −η(AᵀΛ − τc)
//	δτκ − τcᵀu − tr(H·dz) = h         h = e + η(tr(HΛ) + τκ)
//
// where ds + dz = d and κ·dτ + τ·dκ = e are the linearized path conditions. The
// first two equations are a projection, once for (b, g) and once for (−H, τc);
// the third then gives δ.

// direction is a step in the embedding.
type direction struct {
	u      []float64
	ds, dz []float64
	delta  float64 // dτ/τ
	ratio  float64 // dκ/κ
}

// newton is the workspace of the system above.
type newton struct {
	projector projector
	response  direction // u and dz for δ = 1
	pivot     float64   // the coefficient of δ once they are eliminated
	step      direction
	fix       direction // a correction of the step
	d, b      []float64
	g         []float64
	residual  []float64

	// Where a product with Aᵀ takes products of large matrices, some are spared.
	large    bool
	adjoint  []float64 // −AᵀH, which serves the response and the predictor
	expected []float64 // the dual residual that the last step should have left
}

func (n *newton) allocate(a *operator, variables, size int, store *arena) {
	n.projector.allocate(a, variables, size, store)
	n.response = direction{u: store.vector(a.width), dz: store.vector(size)}
	n.fix = direction{u: store.vector(a.width), dz: store.vector(size)}
	n.step = direction{u: store.vector(a.width), ds: store.vector(size), dz: store.vector(size)}
	n.d, n.b, n.g, n.residual = store.vector(size), store.vector(size), store.vector(a.width), store.vector(a.width)
	n.large = slices.ContainsFunc(a.sparseBlocks, func(s sparseBlock) bool { return s.order >= dense.Large })
	if n.large {
		n.adjoint, n.expected = store.vector(a.width), store.vector(a.width)
	}
}

// project solves the first two equations with δ = 0. With plain, b is −H.
func (n *newton) project(out *direction, b, g []float64, plain bool) {
	if !plain || !n.large || n.projector.method == byQR {
		n.projector.solve(out.u, out.dz, b, g)
		return
	}
	copy(n.residual, g)
	dense.AddScaled(n.residual, -1, n.adjoint)
	n.projector.solve(out.u, out.dz, nil, n.residual)
	dense.AddScaled(out.dz, 1, b)
}

// respond finds how u and dz depend on δ.
func (s *Solver) respond() {
	n := &s.newton
	dense.Scale(n.b, -1, s.h)
	dense.Scale(n.g, s.tau(), s.cost)
	if n.large {
		clear(n.adjoint)
		s.operator.addAdjoint(n.adjoint, n.b)
	}
	n.project(&n.response, n.b, n.g, true)
	n.pivot = dense.Dot(n.response.dz, n.response.dz) + s.tau()*s.kappa
}

// solveNewton solves the system for the right-hand sides b, g and h.
func (s *Solver) solveNewton(out *direction, b, g []float64, h float64, predictor bool) {
	n := &s.newton
	n.project(out, b, g, predictor)
	out.delta = (h + s.tau()*dense.Dot(s.cost, out.u) + dense.Dot(s.h, out.dz)) / n.pivot
	dense.AddScaled(out.u, out.delta, n.response.u)
	dense.AddScaled(out.dz, out.delta, n.response.dz)
}

// findStep sets the step for the path conditions n.d and e, and the share η. It
// reports whether refinement, which the predictor goes without, made it accurate.
func (s *Solver) findStep(eta, e float64, predictor bool) (accurate bool) {
	n, step, product := &s.newton, &s.newton.step, s.tau()*s.kappa
	for i, d := range n.d {
		n.b[i] = d - eta*(s.h[i]-s.lambda[i])
	}
	dense.Scale(n.g, -eta, s.dualResidual)
	h := e + eta*(dense.Dot(s.h, s.lambda)+product)
	s.solveNewton(step, n.b, n.g, h, predictor)
	accurate = predictor || s.refine(h)
	for i, d := range n.d {
		step.ds[i] = d - step.dz[i]
	}
	step.ratio = e/product - step.delta
	return accurate
}

// refine corrects the step until its error in the second equation is well below
// the dual residual that it is to remove. The first equation holds by
// construction.
func (s *Solver) refine(h float64) (accurate bool) {
	const (
		maxRounds = 4
		share     = 1e-3 // of the dual residual, which the error may reach without slowing its fall
		safety    = 50   // by which the last step's error must be less, for this one to go unmeasured
		leastGain = 4    // of a round; with less, the factor is too poor for more rounds to help
		tolerated = 100  // times the aim: the step still removes most of the residual
	)
	n, step := &s.newton, &s.newton.step
	allowed := share * max(s.dualNorm(s.dualResidual), s.options.Tolerance*s.tau())
	if n.large && n.projector.method == bySchur { // errors grow slowly, and the last step's is known
		copy(n.residual, s.dualResidual)
		dense.AddScaled(n.residual, -1, n.expected)
		if s.dualNorm(n.residual) <= allowed/safety {
			return true
		}
	}
	previous := math.Inf(1)
	for round := 0; ; round++ {
		dense.Scale(n.residual, -1, n.g)
		dense.AddScaled(n.residual, -step.delta*s.tau(), s.cost)
		s.operator.addAdjoint(n.residual, step.dz)
		size := s.dualNorm(n.residual)
		if size <= allowed {
			return true
		}
		if round == maxRounds || !(size < previous/leastGain) {
			return size <= tolerated*allowed
		}
		previous = size
		dense.Scale(n.residual, -1, n.residual)
		missed := h - s.tau()*(step.delta*s.kappa-dense.Dot(s.cost, step.u)) + dense.Dot(s.h, step.dz)
		s.solveNewton(&n.fix, nil, n.residual, missed, false)
		dense.AddScaled(step.u, 1, n.fix.u)
		dense.AddScaled(step.dz, 1, n.fix.dz)
		step.delta += n.fix.delta
	}
}

// distance returns how far the step can go, up to limit, inside the cone.
func (s *Solver) distance(limit float64, predictor bool) float64 {
	step := &s.newton.step
	return -1 / s.cone.leastRatio(min(-1/limit, step.delta, step.ratio), step.ds, step.dz, predictor)
}

// predict finds the step that aims straight at μ = 0, and returns the share of it
// that stays inside the cone.
func (s *Solver) predict() (reach float64) {
	dense.Scale(s.newton.d, -1, s.lambda)
	s.findStep(1, -s.tau()*s.kappa, true)
	return s.distance(1, true)
}

// correct finds the step that aims at σμ, with the predictor's second-order term.
func (s *Solver) correct(sigma float64) (accurate bool) {
	step, product := &s.newton.step, s.tau()*s.kappa
	s.cone.target(s.newton.d, sigma*s.mu, step.ds, step.dz)
	return s.findStep(1-sigma, sigma*s.mu-product*(1+step.delta*step.ratio), false)
}

// advance takes one predictor-corrector step, and reports whether it could.
func (s *Solver) advance(ctx context.Context) bool {
	const leastStep = 1e-6 // a shorter one makes no progress
	var reach, sigma float64
	for {
		s.respond()
		reach = s.predict()
		if ctx.Err() != nil {
			return false
		}
		sigma = (1 - reach) * (1 - reach) * (1 - reach) // Mehrotra's rule
		if s.correct(sigma) || !s.newton.projector.nextMethod(ctx) {
			break
		}
	}
	// The further the predictor reached, the nearer to the boundary it is safe to go:
	// from 90% of the way to 99.9%.
	step, share := &s.newton.step, 0.9+0.099*reach
	alpha := share * s.distance(1/share, false)
	if !(alpha > leastStep) || !s.cone.move(alpha, step.ds, step.dz) {
		return false
	}
	dense.Scale(s.x, 1+alpha*step.delta, s.x)
	dense.AddScaled(s.x, alpha, step.u)
	s.kappa *= 1 + alpha*step.ratio
	s.theta *= 1 - alpha*(1-sigma)
	if s.newton.large {
		dense.Scale(s.newton.expected, 1-alpha*(1-sigma), s.dualResidual)
	}
	return true
}
