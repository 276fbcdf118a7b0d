package problem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// minimizerTolerance is the largest ‖∇f‖/L at a declared minimiser, as a share
// of the size of the problem.
const minimizerTolerance = 1e-7

// Options describe a user's objective. Class and Start are required.
type Options struct {
	// Name labels the problem in reports.
	Name string
	// Class is a class that holds f. It is taken on trust.
	Class lure.Class
	// Start is x₀, and gives the dimension.
	Start []float64
	// Minimizer is x*, if it is known. Otherwise see [Problem.Solve].
	Minimizer []float64
	// Concurrent says that Func, Grad and Status may be called from many goroutines
	// at once. Otherwise the calls take turns.
	Concurrent bool
}

// New returns the problem of minimising f.Func, whose gradient is f.Grad.
// Neither may change or keep its argument x. If f.Status is set, it is asked after
// each step of a run or of a search for the minimum, and an error or any status but
// optimize.NotTerminated ends that with an error. f.Hess is not used.
func New(f optimize.Problem, opts Options) (*Problem, error) {
	if f.Func == nil || f.Grad == nil {
		return nil, errors.New("the objective is incomplete: it needs both Func and Grad")
	}
	dim := len(opts.Start)
	if dim == 0 {
		return nil, errors.New("the start is missing: it gives the dimension")
	}
	if err := cmp.Or(opts.Class.CheckConvex(), checkDim(dim, 1, MaxDim), checkVector("the start", opts.Start, dim)); err != nil {
		return nil, err
	}
	objective := &custom{f: f, concurrent: opts.Concurrent}
	p := &Problem{name: cmp.Or(opts.Name, "user's objective"), class: opts.Class, start: slices.Clone(opts.Start), objective: objective}
	gradient := make([]float64, dim)
	objective.gradient(gradient, p.start)
	value := objective.value(p.start)
	if err := stopError(objective); err != nil {
		return nil, err
	}
	if !limit.Finite(value) {
		return nil, fmt.Errorf("f is %g at the start: it must be finite", value)
	}
	if err := checkVector("the gradient at the start", gradient, dim); err != nil {
		return nil, err
	}
	if opts.Minimizer == nil {
		p.note = "the minimum is unknown, as no minimiser was given"
		return p, nil
	}
	if err := checkVector("the minimiser", opts.Minimizer, dim); err != nil {
		return nil, err
	}
	objective.gradient(gradient, opts.Minimizer)
	if err := stopError(objective); err != nil {
		return nil, err
	}
	size := norm(opts.Minimizer) + floats.Distance(p.start, opts.Minimizer, 2)
	if slope, allowed := norm(gradient), minimizerTolerance*p.class.L*size; !(slope <= allowed) {
		return nil, fmt.Errorf("the gradient at the given minimiser has norm %g: it must be below %g", slope, allowed)
	}
	p.setOptimum(slices.Clone(opts.Minimizer), 0)
	return p, nil
}

type custom struct {
	f          optimize.Problem
	concurrent bool
	turn       sync.Mutex
}

func (c *custom) evaluator() evaluator { return c }

func (c *custom) value(x []float64) float64 {
	if !c.concurrent {
		c.turn.Lock()
		defer c.turn.Unlock()
	}
	return c.f.Func(x)
}

func (c *custom) gradient(dst, x []float64) {
	if !c.concurrent {
		c.turn.Lock()
		defer c.turn.Unlock()
	}
	c.f.Grad(dst, x)
}

// stopError returns an error if a user's objective has failed or asks to stop.
func stopError(f objective) error {
	c, ok := f.(*custom)
	if !ok || c.f.Status == nil {
		return nil
	}
	if !c.concurrent {
		c.turn.Lock()
		defer c.turn.Unlock()
	}
	switch status, err := c.f.Status(); {
	case err != nil:
		return fmt.Errorf("the objective has failed: %w", err)
	case status != optimize.NotTerminated:
		return fmt.Errorf("the objective asks to stop, with the status %v", status)
	}
	return nil
}
