package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// Runner is one run in progress. It belongs to one goroutine. The slices that it
// returns are valid until the next step, and must not be changed.
type Runner struct {
	oracle  *problem.Oracle
	perturb func([]float64)
	observe func(y, u []float64)
	passes  *passes // takes the steps of a method that has no schedule
	state   *lure.State
	phase   *phase
	stage   *lure.Stage
	steps   int
	err     error

	output   []float64 // the row that gives the reported point
	query    []float64 // the next query, if the last stage has formed it
	gradient []float64
	buffers  struct{ query, point []float64 }

	// The additions to the linear step, each nil unless it is needed.
	constraint *constraint
	restarts   *restarts
	comparison *comparison
	model      *lowerModel
}

// A phase is a pass over one schedule.
type phase struct {
	start  []float64
	cursor *lure.Cursor
	ahead  *lure.Cursor // is one stage on, after lag more calls
	next   *lure.Stage
	lag    int
}

// peek returns the stage after the current one, or nil.
func (p *phase) peek() *lure.Stage {
	for ; p.lag > 0; p.lag-- {
		p.next = p.ahead.Next()
	}
	return p.next
}

func newPhase(schedule *lure.Schedule) *phase {
	return &phase{start: schedule.Start(), cursor: schedule.Cursor(), ahead: schedule.Cursor(), lag: 1}
}

// fusedDim is the dimension from which it is faster to generate each stage twice, so as to
// form the next query in the same pass as the step.
const fusedDim = 64

// NewRunner returns the given run of a simulation, counted from 0, before its first
// step. Of the options it reads Seed, Noise, Perturb, Mirror and State.
func NewRunner(method methods.Method, p *problem.Problem, options Options, run int) (*Runner, error) {
	if err := options.check(method, p); err != nil {
		return nil, err
	}
	oracle, err := p.Oracle(options.Noise, options.Seed, run)
	if err != nil {
		return nil, err
	}
	if iteration := options.iteration(method); iteration != nil {
		r := &Runner{oracle: oracle, perturb: options.Perturb}
		if err := r.beginPasses(iteration, p, options); err != nil {
			return nil, err
		}
		return r, nil
	}
	schedule, dim, start := method.Schedule(), p.Dim(), p.Start()
	r := &Runner{
		oracle: oracle, perturb: options.Perturb, state: lure.NewState(schedule.Order(), dim), phase: newPhase(schedule),
		output: slices.Clone(schedule.Cursor().Next().Output), gradient: make([]float64, dim),
	}
	r.buffers.query, r.buffers.point = make([]float64, dim), make([]float64, dim)
	oracle.SetLookahead(r.lookahead)
	if p.Set() != nil || options.Mirror != nil {
		r.constraint = newConstraint(p, options.Mirror, schedule.Order())
	}
	r.begin(start)
	if options.State != nil {
		for i := range schedule.Order() {
			mat.Row(r.state.Row(i), i, options.State)
		}
	} else if resting := floats.Dot(r.output, r.phase.start); math.Abs(resting-1) > 1e-9 {
		copy(r.output, schedule.Cursor().Next().C) // the first output row is for other coordinates
	}
	r.enableAdditions(method.Additions(), p, options)
	return r, nil
}

// begin puts the state at rest at x.
func (r *Runner) begin(x []float64) {
	r.state.Reset(r.phase.start, x)
	r.query = nil
	if r.constraint != nil {
		r.constraint.begin(x)
	}
}

// Step takes one step, without allocating. It returns false if it took none: the
// method has ended, or [Runner.Err] says why not. It does not look for divergence.
func (r *Runner) Step() bool {
	took := r.step()
	if r.err == nil {
		r.err = r.oracle.Err()
	}
	return took && r.err == nil
}

func (r *Runner) step() bool {
	if r.passes != nil {
		return r.takePass()
	}
	if r.comparison != nil {
		copy(r.comparison.previous, r.Point())
	}
	for more := true; more; more = r.stage.Partial {
		if !r.takeStage() {
			return false
		}
	}
	copy(r.output, r.stage.Output)
	if r.comparison != nil {
		r.keepBetter()
	}
	r.steps++
	if r.restarts != nil && r.restarts.due() {
		r.restart()
	}
	return true
}

func (r *Runner) takeStage() bool {
	if r.err != nil {
		return false
	}
	stage := r.phase.cursor.Next()
	if stage == nil {
		return false
	}
	r.stage = stage
	r.phase.lag++
	y := r.query
	if r.query = nil; y == nil {
		y = r.state.Read(r.buffers.query, stage.C)
	}
	r.queryOracle(r.gradient, y)
	if r.observe != nil {
		r.observe(y, r.gradient)
	}
	if r.restarts != nil {
		r.restarts.add(r.oracle, stage.Weight, y, r.gradient, r.steps+1)
	}
	if r.model != nil {
		r.model.add(stage.Weight, r.oracle.Gap(y), y, r.gradient)
	}
	if r.constraint == nil && r.comparison == nil && len(y) >= fusedDim && r.phase.peek() != nil {
		r.query = r.state.StepAndRead(stage, r.gradient, r.phase.peek().C)
		r.gradient, r.buffers.query = r.buffers.query, r.gradient
		return true
	}
	r.state.Step(stage, r.gradient)
	if r.constraint != nil {
		r.err = r.constraint.apply(r.state, stage, r.gradient)
	}
	return r.err == nil
}

// queryOracle sets dst to the gradient that the method sees at x.
func (r *Runner) queryOracle(dst, x []float64) {
	r.oracle.Query(dst, x, r.steps+1)
	if r.perturb != nil {
		r.perturb(dst)
	}
}

// lookahead is the [problem.Lookahead] of the current stage: it gives the next query.
func (r *Runner) lookahead(dst, u []float64) (gain float64) {
	row := r.stage.Output
	if next := r.phase.peek(); next != nil {
		row = next.C
	}
	gain = floats.Dot(row, r.stage.B)
	floats.ScaleTo(dst, gain, u)
	for j := range row {
		weight := 0.0
		for i, entry := range row {
			weight += entry * r.stage.A[i*len(row)+j]
		}
		floats.AddScaled(dst, weight, r.state.Row(j))
	}
	return gain
}

// Err returns the reason why the run cannot go on, if there is one.
func (r *Runner) Err() error { return r.err }

// Steps returns the number of steps taken.
func (r *Runner) Steps() int { return r.steps }

// Point returns the point that the method reports.
func (r *Runner) Point() []float64 {
	if r.passes != nil {
		return r.passOutput()
	}
	return r.state.Read(r.buffers.point, r.output)
}

// State returns state i of the method. For the momentum family, state 0 is x and
// state 1, if there is one, is x − x⁻.
func (r *Runner) State(i int) []float64 {
	if r.passes != nil {
		return r.passes.state[i]
	}
	return r.state.Row(i)
}

// Observe has each later stage show its query y and the gradient u that it got, noise
// included, before the state moves. The function must not change or keep them.
func (r *Runner) Observe(observe func(y, u []float64)) { r.observe = observe }

// Gap returns f − f* at the reported point, or what [problem.Problem.Measure] names. A
// splitting method may report a point outside the feasible set: its projection is taken.
func (r *Runner) Gap() float64 {
	point := r.Point()
	if r.passes != nil && r.passes.set != nil {
		point = append(r.passes.argument[:0], point...)
		r.passes.set.Project(point)
	}
	return r.oracle.Gap(point)
}

// DualityGap returns a bound on [Runner.Gap] that the method has proved from its own
// gradients, without knowing f*. It is +Inf before the first step, and unless the
// method keeps a lower model, the gradients are exact and there is no constraint.
func (r *Runner) DualityGap() float64 {
	if r.model == nil || r.steps == 0 {
		return math.Inf(1)
	}
	return r.Gap() - r.model.least
}

// Restarts returns the steps after which the method has restarted.
func (r *Runner) Restarts() []int {
	if r.restarts == nil {
		return nil
	}
	return r.restarts.taken
}
