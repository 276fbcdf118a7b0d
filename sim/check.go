package sim

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// vectorsPerRun bounds the vectors that a run and its oracle hold besides the state and the results of calls.
const vectorsPerRun = 7

// inStages reports whether the passes of a run are the stages of the method's schedule. Those
// take one gradient each, in coordinates that suit the fused kernels.
func (o Options) inStages(method methods.Method) bool {
	return method.Schedule() != nil && o.centred == nil
}

// iteration returns the passes that a run takes. A first state that is given is that of the
// method's schedule, or else of its model.
func (o Options) iteration(method methods.Method) *lure.Iteration {
	switch {
	case o.inStages(method):
		return &lure.Iteration{Rounded: method.Schedule().Rounded}
	case o.centred != nil:
		return o.centred.Iteration()
	case o.State != nil && method.Model() != nil:
		return method.Model().Iteration()
	}
	return method.Iteration()
}

// size returns the number of the method's states, and of all the vectors that a run holds.
func (o Options) size(method methods.Method) (order, vectors int) {
	start, next := o.iteration(method).Rounded()
	results := len(start.Calls)
	if pass, output, err := next(); err == nil {
		results = max(results, len(pass.Calls), len(output.Calls))
	}
	return len(start.Next), len(start.Next) + results + vectorsPerRun
}

// checkDim returns an error unless the vectors of one run fit in memory.
func (o Options) checkDim(method methods.Method, dim int) error {
	if order, vectors := o.size(method); dim > MaxValues/vectors {
		return fmt.Errorf("dimension %d is out of range: at order %d it must be at most %d", dim, order, MaxValues/vectors)
	}
	return nil
}

// distinctRuns returns the number of runs that differ.
func (o Options) distinctRuns(p *problem.Problem) int {
	if o.exact(p) {
		return 1
	}
	return o.Runs
}

// checkRecords returns an error unless the results of so many methods fit in memory.
func (o Options) checkRecords(count int, p *problem.Problem) error {
	each := float64(o.distinctRuns(p)+valuesPerSample)*float64(o.Samples+1) + float64(o.Runs)*valuesPerRun
	if values := float64(count) * each; values > MaxValues {
		return fmt.Errorf("%d runs of %d methods with %d samples are out of range: they take %.0f numbers, and the limit is %d", o.Runs, count, o.Samples, values, MaxValues)
	}
	return nil
}

// Check returns the error with which [Compare] would refuse a problem that is like p, but has
// the given dimension. With a small p it takes no memory to speak of.
func Check(all []methods.Method, p *problem.Problem, dim int, options Options) error {
	options, err := options.forAll(all, p)
	if err != nil {
		return err
	}
	for _, method := range all {
		if err := options.checkDim(method, dim); err != nil {
			return err
		}
		r, err := NewRunner(method, p, options, 0)
		if err == nil && !r.Step() {
			err = r.Err()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", method.Name(), err)
		}
	}
	return options.checkRecords(len(all), p)
}

// check returns an error unless the method can run on p with these options.
func (o Options) check(method methods.Method, p *problem.Problem) error {
	switch {
	case method.Schedule() == nil && method.Iteration() == nil:
		return errors.New("the method is empty: make it with a function of package methods")
	case p == nil || p.Dim() == 0:
		return errors.New("the problem is empty: make it with a function of package problem")
	}
	switch terms := p.Terms(); {
	case method.Schedule() == nil && o.Mirror != nil:
		return fmt.Errorf("%s takes no mirror map: its proxes and projections are Euclidean", method.Name())
	case method.Schedule() != nil && len(terms) > 1 && p.Set() == nil:
		return fmt.Errorf("%s: %w", method.Name(), errTooFewTerms(1, len(terms)))
	case method.Schedule() != nil && !terms[0].SingleValued():
		return fmt.Errorf("%s takes gradients, which %v need not have: take a proximal method", method.Name(), terms[0])
	}
	order, _ := o.size(method)
	_, err := p.Guarantee(o.Noise)
	return cmp.Or(o.checkDim(method, p.Dim()), err, o.checkMirror(p), o.checkState(order, p.Dim()))
}

// minimizesF reports whether the problem is to minimise one smooth function, perhaps over a
// set. The published bounds and the duality gap are for no other.
func minimizesF(p *problem.Problem) bool {
	return !p.IsSum() && p.Measure() == lure.Gap && (len(p.Terms()) == 1 || p.Set() != nil)
}
