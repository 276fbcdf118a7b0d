package sdp

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/lureopt/lureopt/internal/dense"
)

// Options control a solve. The zero value gives the defaults.
type Options struct {
	// Tolerance is what the gap and both residuals must reach for the status
	// Optimal. The default is 1e-8; small problems often reach 1e-12.
	Tolerance float64
	// MaxIterations is 100 by default.
	MaxIterations int
	// Scaled says that the caller has scaled the problem so that its solution is of
	// size about 1. The solver then starts at S = Z = I and measures residuals as
	// they are. Otherwise it equilibrates, which can see only the coefficients.
	Scaled bool
	// IgnoreObjective asks only for a point that meets the constraints.
	IgnoreObjective bool
	// Monitor, if set, sees every iterate, the starting point first. If it returns
	// true, the solve ends there with the status Stopped.
	Monitor func(Iterate) (stop bool)
}

const defaultTolerance = 1e-8

func (o Options) withDefaults() (Options, error) {
	if !(o.Tolerance >= 0 && o.Tolerance < 1) {
		return o, fmt.Errorf("the tolerance is %g; it must be between 0 and 1", o.Tolerance)
	}
	if o.MaxIterations < 0 {
		return o, fmt.Errorf("the limit on iterations is %d; it must be positive", o.MaxIterations)
	}
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	o.MaxIterations = cmp.Or(o.MaxIterations, 100)
	return o, nil
}

// Solver holds the workspace of the interior-point method. The zero value is
// ready to use. Solving a problem of the same shape again allocates nothing, and
// a result never depends on earlier solves. Each goroutine needs its own Solver.
type Solver struct {
	options     Options
	store       arena
	elimination elimination
	problem     *Problem // without equalities
	cost        []float64
	offset      float64 // the objective's constant term
	scaling     scaling
	operator    operator
	newton      newton

	// The iterate.
	x     []float64 // the variables, then τ
	cone  cone
	kappa float64
	theta float64 // the share of the first primal residual that is left

	// What measure derives from it.
	lambda, h      []float64
	primalResidual float64
	dualResidual   []float64 // tr(FᵢZ) − τcᵢ, then tr(F₀Z)
	mu             float64
	diagonal       []float64 // scratch, as long as the diagonal of S

	drift  drift
	best   snapshot
	output output

	second   *Solver // for another attempt
	spent    int     // iterations of the first attempt, if this makes the second
	retrying bool    // whether this is such a Solver
}

// Solve solves p. The error is a mistake in p or in the options, a problem too
// large, or the context's; every other outcome is a Status. The result points
// into s, and is valid until s solves again.
func (s *Solver) Solve(ctx context.Context, p *Problem, options Options) (Result, error) {
	result, err := s.attempt(ctx, p, options)
	if err != nil || !s.needsRetry(result) {
		return result, err
	}
	return s.retry(ctx, p, result)
}

// attempt solves p in one scaling.
func (s *Solver) attempt(ctx context.Context, p *Problem, options Options) (Result, error) {
	if err := s.load(p, options); err != nil {
		return Result{}, err
	}
	s.cone.eigen.Interrupt = ctx
	defer func() { s.cone.eigen.Interrupt = nil }()
	s.drift.begin(s)
	var result Result
	status, iterations := s.iterate(ctx)
	if ctx.Err() == nil {
		result = s.result(p, status, iterations)
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return result, nil
}

// iterate runs the method. Unless it ends with an answer, it returns Failed.
func (s *Solver) iterate(ctx context.Context) (Status, int) {
	for k := s.spent; ; k++ {
		s.operator.rescale(ctx)
		now := s.measure(k)
		if status := s.judge(now); status != Failed {
			return status, k
		}
		if k == s.options.MaxIterations || s.stalled(k) || ctx.Err() != nil {
			return Failed, k
		}
		if s.drift.restart(s, now) {
			continue
		}
		s.newton.projector.factor(ctx)
		if k == s.spent && s.newton.projector.markDependent(ctx) && s.findFreeRay() {
			return DualInfeasible, k
		}
		if ctx.Err() != nil || !s.advance(ctx) {
			return Failed, k
		}
	}
}

// load lays out the workspace for p, and copies its coefficients in.
func (s *Solver) load(p *Problem, options Options) (err error) {
	if s.options, err = options.withDefaults(); err != nil {
		return err
	}
	if p, err = s.elimination.reduce(p); err != nil {
		return err
	}
	if len(p.blocks)+len(p.rows) > MaxConstraints {
		return errConstraints
	}
	var size footprint
	size.addRows(len(p.rows))
	for i := range p.blocks {
		size.addBlock(p.blocks[i].order)
	}
	if err := checkMemory(size.total(p.variables) + s.operator.plan(p)); err != nil {
		return err
	}
	store, width := &s.store, s.operator.width
	store.reset()
	s.problem = p
	s.cone.allocate(p, store)
	if !options.Scaled {
		s.scaling.balance.balanceBlocks(p, &s.cone, s.retrying, store)
	}
	s.operator.load(p, &s.cone, store)
	s.newton.allocate(&s.operator, p.variables, s.cone.size, store)
	s.x, s.cost, s.dualResidual = store.vector(width), store.vector(width), store.vector(width)
	s.lambda, s.h = store.vector(s.cone.size), store.vector(s.cone.size)
	s.output.allocate(p, store)
	s.diagonal = store.vector(s.cone.degree)
	s.best = snapshot{x: store.vector(width), cone: store.vector(len(s.cone.state)), merit: math.Inf(1)}

	for _, t := range p.objective {
		addTo(&s.cost[p.column(t.variable)], t.weight)
	}
	if options.IgnoreObjective {
		clear(s.cost)
	}
	s.offset, s.cost[p.variables] = s.cost[p.variables], 0
	work, constraints := &s.operator.workspace, len(p.blocks)+len(p.rows)
	for j, c := range s.cost {
		work.addLink(constraints, j, math.Abs(c))
	}
	for _, l := range work.links {
		if !inRange(l.size) {
			return coefficientError(l.size)
		}
	}
	if options.Scaled {
		work.links = work.links[:0] // so that every factor is 1
	}
	s.scaling.equilibrate(work.links, constraints+1, p.variables+1, s.retrying, store)
	if !options.Scaled {
		s.writeUnits()
	}
	return nil
}

// start goes to x = 0, τ = 1, S = slack·I and Z = dual·I in the equilibrated problem,
// with the κ that puts this point on the central path.
func (s *Solver) start(slack, dual float64) {
	clear(s.x)
	clear(s.cone.state)
	s.x[s.problem.variables], s.kappa, s.theta = 1, slack*dual*s.unit(), max(1, slack)
	lambda, ratio := math.Sqrt(s.kappa), math.Sqrt(dual/slack*s.scaling.constant()/s.scaling.objective())
	for k := range s.cone.blocks {
		b := &s.cone.blocks[k]
		g := math.Sqrt(ratio * s.scaling.constraint[k])
		for i := range b.lambda {
			b.lambda[i], b.g.Row(i)[i] = lambda, g*b.balance[i]
		}
	}
	for i := range s.cone.rows.lambda {
		s.cone.rows.lambda[i], s.cone.rows.g[i] = lambda, ratio*s.scaling.constraint[len(s.cone.blocks)+i]
	}
}

func (s *Solver) tau() float64 { return s.x[s.problem.variables] }

// unit returns the value of the objective that is 1 in the equilibrated problem.
func (s *Solver) unit() float64 { return 1 / (s.scaling.objective() * s.scaling.constant()) }

// dualNorm returns the largest entry of a vector like c, once equilibrated.
func (s *Solver) dualNorm(v []float64) float64 {
	largest := 0.0
	for i, w := range s.scaling.column[:s.problem.variables] {
		if x := math.Abs(w * v[i]); !(x <= largest) {
			largest = x
		}
	}
	return largest * s.scaling.objective()
}

// findFreeRay looks for a direction that changes the objective and no constraint.
// It leaves that in s.x if there is one.
func (s *Solver) findFreeRay() bool {
	n := &s.newton
	u, z, ray := n.fix.u, n.fix.dz, n.step.u
	// Where some Z gives tr(FᵢZ) = cᵢ for the independent columns but not for a
	// dependent one, that column less its equivalent is such a direction.
	dense.Scale(n.residual, -1, s.cost)
	for range 2 {
		n.projector.solve(u, z, nil, n.residual)
		dense.Scale(z, -1, z)
		s.operator.addAdjoint(n.residual, z)
	}
	worst, size := -1, max(s.options.Tolerance, rayTolerance)
	for i, dependent := range n.projector.dependent {
		if x := math.Abs(n.residual[i]) * s.scaling.column[i] * s.scaling.objective(); dependent && x > size {
			worst, size = i, x
		}
	}
	if worst < 0 {
		return false
	}
	clear(ray)
	clear(n.g)
	ray[worst] = math.Copysign(1, n.residual[worst])
	for range 2 {
		s.operator.apply(n.b, ray)
		n.projector.solve(u, z, n.b, n.g)
		dense.AddScaled(ray, -1, u)
	}
	copy(s.x, ray)
	return true
}
