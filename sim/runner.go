package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/slice"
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
	// There is one of each for each term of the method. The output takes no noise.
	terms, exactTerms []problem.Term

	phase        phase
	pass, output *lure.RoundedPass // the last ones
	state        *lure.State
	steps        int
	err          error

	order    int
	vectors  [][]float64 // the rows of the state, and then the results of a pass
	query    []float64   // the next one, if the last pass has formed it
	reported []float64   // nil until the output is taken
	buffers  struct{ argument, point []float64 }

	// The hooks, which add to the linear passes. Each is nil unless it is needed.
	set        problem.Set // that the reported point may leave
	mapping    *gradientMapping
	constraint *constraint
	restarts   *restarts
	comparison *comparison
	model      *lowerModel
}

// A phase is the passes from a start or a restart on.
type phase struct {
	rest []float64 // the weight of the starting point in each state
	next lure.NextPass
}

func newPhase(start lure.RoundedPass, next lure.NextPass) phase {
	return phase{slice.Map(start.Next, func(row []float64) float64 { return row[0] }), next}
}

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
	if options.perturbOfRun != nil {
		options.Perturb = options.perturbOfRun()
	}
	iteration := options.iteration(method)
	start, next := iteration.Rounded()
	r := &Runner{oracle: oracle, perturb: options.Perturb, phase: newPhase(start, next), order: len(start.Next), state: lure.NewState(len(start.Next), p.Dim())}
	r.vectors, r.buffers.argument, r.buffers.point = slice.Make(r.order, r.state.Row), p.Start(), p.Start()
	r.reported = r.buffers.point
	if options.inStages(method) {
		r.hookStages(method, p, options)
	} else if err := r.bindTerms(iteration, p, options); err != nil {
		return nil, err
	}
	if options.State == nil {
		err = r.takeStart(&start, p.Start())
	} else {
		r.setState(options.State)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Runner) setState(state mat.Matrix) {
	for i := range r.order {
		mat.Row(r.state.Row(i), i, state)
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
	if r.comparison != nil {
		copy(r.comparison.previous, r.Point())
	}
	for more := true; more; more = r.pass.Partial {
		if !r.takePass() {
			return false
		}
	}
	if r.comparison != nil {
		r.keepBetter()
	}
	r.steps++
	if r.restarts != nil && r.restarts.due() {
		r.restart()
	}
	return true
}

// answer is the gradient as a pass takes it, with the hooks that read it.
func (r *Runner) answer(u, y []float64) {
	r.queryOracle(u, y)
	if r.observe != nil {
		r.observe(y, u)
	}
	if r.restarts != nil {
		r.restarts.add(r.oracle, r.pass.Weight, y, u, r.steps+1)
	}
	if r.model != nil {
		r.model.add(r.pass.Weight, r.oracle.Gap(y), y, u)
	}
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
	row := r.pass.Ahead
	if row == nil {
		row = r.output.Next[0]
	}
	gain = weightAfter(row, r.pass, r.order)
	floats.ScaleTo(dst, gain, u)
	for j := range r.order {
		floats.AddScaled(dst, weightAfter(row, r.pass, j), r.state.Row(j))
	}
	return gain
}

// Err returns the reason why the run cannot go on, if there is one.
func (r *Runner) Err() error { return r.err }

// Steps returns the number of steps taken.
func (r *Runner) Steps() int { return r.steps }

// Point returns the point that the method reports.
func (r *Runner) Point() []float64 {
	if r.reported == nil {
		r.reported = r.takeOutput()
	}
	return r.reported
}

// State returns state i of the method. For the momentum family, state 0 is x and
// state 1, if there is one, is x − x⁻.
func (r *Runner) State(i int) []float64 { return r.state.Row(i) }

// Observe has each later stage show its query y and the gradient u that it got, noise
// included, before the state moves. The function must not change or keep them.
func (r *Runner) Observe(observe func(y, u []float64)) { r.observe = observe }

// Gap returns f − f* at the reported point, or what [problem.Problem.Measure] names. A
// splitting method may report a point outside the feasible set: its projection is taken.
func (r *Runner) Gap() float64 {
	point := r.Point()
	if r.set != nil {
		point = append(r.buffers.argument[:0], point...)
		r.set.Project(point)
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
