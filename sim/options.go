package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

// Limits of a simulation.
const (
	// MaxSteps is the largest number of steps in a run.
	MaxSteps = 1_000_000_000
	// MaxRuns is the largest number of runs of a method.
	MaxRuns = 1_000_000
	// MaxValues limits the numbers that are held at once, both in the traces of all
	// runs and in the vectors of the runs in progress.
	MaxValues = 1 << 28
)

const (
	defaultSteps    = 1000
	defaultSamples  = 1000
	defaultQuantile = 0.1
)

// Options describe a simulation. The zero value is one run of 1000 steps with
// exact gradients.
type Options struct {
	// Steps is the length of a run. The default is that of a method that ends, or 1000.
	Steps int
	// Runs is the number of runs of each method. Run i of every method draws the same
	// random numbers.
	Runs int
	Seed uint64
	// Jobs is the number of runs in progress at once, by default one for each core.
	Jobs int

	// Noise is the error in the gradient, or nil for none.
	Noise problem.Noise
	// Perturb, if not nil, changes each gradient in place after Noise has. Several
	// runs may call it at once. No bound is then known to hold.
	Perturb func(gradient []float64)
	// Mirror is the mirror map of AGD, AGD+ and AXGD, onto the problem's set. The
	// default is Euclidean, as it always is for the other methods.
	Mirror problem.Mirror
	// State, if not nil, is the whole first state, in place of one at rest at the
	// problem's start: a row for each state of the method, a column for each coordinate.
	State mat.Matrix

	// Tolerance, if positive, ends a run once its duality gap is that small. It needs a
	// method that has one, tuned for an m that f has, exact gradients and no constraint.
	Tolerance float64
	// Samples is the most steps after the start at which the gap is recorded, 1000 by
	// default. They are spread to suit both linear and logarithmic axes, and include the
	// last. Set it to Steps for a full trace.
	Samples int
	// Quantile q places Low and High at the quantiles q and 1 − q. The default is 0.1.
	Quantile float64
	// Progress, if not nil, is told how many steps of all runs are done, one call at a time.
	Progress func(done, total int)

	// These are for a witness.
	centred      *lure.Model            // the passes to take, which rest at ξ* = 0
	perturbOfRun func() func([]float64) // gives each run a Perturb of its own
}

// completed returns the options with their defaults, for a method that ends after
// the given number of steps, or never.
func (o Options) completed(end int) (Options, error) {
	o.Steps = cmp.Or(o.Steps, end, defaultSteps)
	o.Runs = cmp.Or(o.Runs, 1)
	o.Jobs = cmp.Or(o.Jobs, runtime.GOMAXPROCS(0))
	o.Samples = cmp.Or(o.Samples, defaultSamples)
	o.Quantile = cmp.Or(o.Quantile, defaultQuantile)
	err := cmp.Or(checkCount("steps", o.Steps, MaxSteps), checkCount("runs", o.Runs, MaxRuns),
		checkCount("jobs", o.Jobs, math.MaxInt32), checkCount("samples", o.Samples, MaxSteps))
	switch {
	case err != nil:
		return o, err
	case !(o.Quantile > 0 && o.Quantile <= 0.5):
		return o, fmt.Errorf("quantile = %g is out of range: it must be above 0 and at most 0.5", o.Quantile)
	case !(o.Tolerance >= 0):
		return o, fmt.Errorf("tolerance = %g is out of range: it must not be negative", o.Tolerance)
	}
	o.Samples = min(o.Samples, o.Steps)
	return o, nil
}

func checkCount(name string, n, most int) error { return limit.Between(name+" = %v", n, 1, most) }

// checkMirror refuses a built-in mirror map that maps onto another set than p's.
func (o Options) checkMirror(p *problem.Problem) error {
	var onto problem.Set
	switch mirror := o.Mirror.(type) {
	case nil:
		return nil
	case problem.Entropy:
		onto = problem.Simplex{}
	case problem.Euclidean:
		onto = mirror.Set
	default:
		onto = p.Set()
	}
	switch {
	case o.State != nil:
		return errors.New("a mirror map needs a starting point, not a whole state: give one of the two")
	case onto == nil && p.Set() != nil:
		return fmt.Errorf("the mirror map has no set: it must map onto %v", p.Set())
	case !reflect.DeepEqual(onto, p.Set()):
		return fmt.Errorf("the mirror map is for %v: the problem must have that set", onto)
	}
	return nil
}

// checkState refuses a first state that does not fit.
func (o Options) checkState(order, dim int) error {
	if o.State == nil {
		return nil
	}
	if rows, columns := o.State.Dims(); rows != order || columns != dim {
		return fmt.Errorf("the state is %d×%d: at order %d and dimension %d it must be %[3]d×%[4]d", rows, columns, order, dim)
	}
	if size := mat.Norm(o.State, 1); !(size <= overflow) {
		return fmt.Errorf("the state has size %g: its entries must be finite and within ±%g", size, overflow)
	}
	return nil
}
