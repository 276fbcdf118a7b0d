package sim

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// hookStages gives a method's schedule its gradient, and those hooks that have an effect.
func (r *Runner) hookStages(method methods.Method, p *problem.Problem, options Options) {
	r.terms = []problem.Term{{Answer: r.answer}}
	r.oracle.SetLookahead(r.lookahead)
	if options.State != nil { // the starting point is then the one that the state reports
		_, next := method.Schedule().Rounded()
		_, r.output, _ = next() // a schedule has a first stage
		r.reported = nil
	}
	if p.Set() != nil || options.Mirror != nil {
		r.constraint = newConstraint(p, options.Mirror, r.order)
		r.constraint.begin(p.Start())
	}
	additions := method.Additions()
	vector := func() []float64 { return make([]float64, p.Dim()) }
	noise, _ := p.Guarantee(options.Noise) // the options have been checked
	if len(additions.Restarts) > 0 && !options.exact(p) {
		r.restarts = &restarts{noise: noise, sum: vector(), taken: make([]int, 0, len(additions.Restarts))}
		if !noise.Additive || options.Perturb != nil {
			r.restarts.exact = vector()
		}
		r.restarts.phases = slice.Map(additions.Restarts, func(s *lure.Schedule) phase { return newPhase(s.Rounded()) })
	}
	if additions.Rival != nil {
		r.comparison = &comparison{propose: additions.Rival, gradient: r.queryOracle, previous: vector(), candidate: vector(), column: []float64{1, -1}}
	}
	if options.checkLowerModel(additions, p) == nil {
		r.model = &lowerModel{curvature: additions.Curvature, centre: vector()}
	}
}

// exact reports whether the method sees the true gradients.
func (o Options) exact(p *problem.Problem) bool {
	noise, err := p.Guarantee(o.Noise)
	return err == nil && noise.Exact() && o.Perturb == nil
}

// restarts is the test of Restart+SlowDown: is the noise in the dual sum as large as
// the sum itself?
type restarts struct {
	phases []phase
	taken  []int
	noise  problem.Guarantee
	sum    []float64 // Σa_i·u_i
	energy float64   // Σa_i²·E‖η_i‖²
	exact  []float64 // holds ∇f, if E‖η‖² is not known and ‖η‖² has to stand in for it
}

// add adds the gradient u, taken at y in step k.
func (s *restarts) add(oracle *problem.Oracle, weight float64, y, u []float64, k int) {
	if len(s.phases) == 0 || weight == 0 {
		return
	}
	variance := s.noise.VarianceAt(k)
	if s.exact != nil {
		oracle.Gradient(s.exact, y)
		variance = squaredDistance(u, s.exact)
	}
	floats.AddScaled(s.sum, weight, u)
	s.energy += weight * weight * variance
}

func (s *restarts) due() bool {
	return len(s.phases) > 0 && s.energy > 0 && floats.Dot(s.sum, s.sum) <= s.energy
}

// restart begins the next phase at the reported point.
func (r *Runner) restart() {
	s := r.restarts
	r.phase, s.phases, s.taken = s.phases[0], s.phases[1:], append(s.taken, r.steps)
	copy(s.sum, r.Point())
	r.state.Reset(r.phase.rest, s.sum)
	r.query, r.reported = nil, nil
	if r.constraint != nil {
		r.constraint.begin(s.sum)
	}
	clear(s.sum)
	s.energy = 0
}

// comparison keeps the better of two points, on the state (x, w − x).
type comparison struct {
	propose             methods.Rival
	gradient            func(dst, x []float64)
	previous, candidate []float64
	column              []float64 // moves x and leaves w
}

func (r *Runner) keepBetter() {
	c, own := r.comparison, r.state.Row(0)
	c.propose(c.candidate, c.previous, r.steps+1, c.gradient)
	if r.constraint != nil {
		r.constraint.nearest.ToPrimal(c.candidate, c.candidate)
	}
	if r.oracle.Gap(c.candidate) < r.oracle.Gap(own) {
		r.state.Shift(c.column, floats.SubTo(c.previous, c.candidate, own))
		copy(own, c.candidate)
	}
}

// lowerModel is the quadratic least + curvature·‖x − centre‖²/2, which lies below f − f*.
type lowerModel struct {
	curvature, least float64
	centre           []float64
}

// checkLowerModel returns the reason why the method has no true lower model of f, or nil.
func (o Options) checkLowerModel(additions methods.Additions, p *problem.Problem) error {
	switch m := p.Class().M; {
	case additions.Curvature <= 0:
		return errors.New("it keeps no lower bound on f*, as primal-dual and monotone do")
	case additions.Curvature > m:
		return fmt.Errorf("it is tuned for m = %g, above the problem's m = %g, so its lower bound on f* would be false: tune it for the problem's class", additions.Curvature, m)
	case !minimizesF(p):
		return errors.New("its lower bound on f* is for one smooth function, and this problem has an operator or a second term")
	case p.Set() != nil:
		return fmt.Errorf("its lower bound on f* is for a problem with no feasible set, and this one is over %v", p.Set())
	case !o.exact(p):
		return errors.New("its lower bound on f* needs exact gradients, and these have noise")
	}
	return nil
}

// add mixes in, with the given share, the quadratic that touches f at y.
func (m *lowerModel) add(share, value float64, y, gradient []float64) {
	squaredMove, squaredGradient, inverse := 0.0, 0.0, 1/m.curvature
	y, gradient = y[:len(m.centre)], gradient[:len(m.centre)]
	for i, centre := range m.centre {
		g := gradient[i]
		move := y[i] - inverse*g - centre
		m.centre[i] = centre + share*move
		squaredMove += move * move
		squaredGradient += g * g
	}
	m.least = (1-share)*m.least + share*(value-inverse*squaredGradient/2) + share*(1-share)*m.curvature*squaredMove/2
}

func squaredDistance(x, y []float64) float64 {
	y = y[:len(x)]
	total := 0.0
	for i, v := range x {
		total += (v - y[i]) * (v - y[i])
	}
	return total
}
