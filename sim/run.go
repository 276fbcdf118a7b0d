package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// Run makes the runs of one method. They record the gap f − f* only if p knows f*: for
// your own objective, give its minimiser or call [problem.Problem.Solve] first.
func Run(ctx context.Context, method methods.Method, p *problem.Problem, options Options) (*Result, error) {
	results, err := Compare(ctx, []methods.Method{method}, p, options)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// Compare makes the runs of several methods, and returns a result for each. A run that
// diverges is an outcome, not an error. With exact gradients all runs of a method are
// alike, so it is run once.
func Compare(ctx context.Context, all []methods.Method, p *problem.Problem, options Options) ([]*Result, error) {
	options, err := options.forAll(all, p)
	if err != nil {
		return nil, err
	}
	if err := options.checkRecords(len(all), p); err != nil {
		return nil, err
	}
	distinct := options.distinctRuns(p)
	steps := sampledSteps(options.Steps, options.Samples)
	advance := counter(options.Progress, len(all)*distinct*options.Steps)

	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(options.Jobs)
	traces := make([][]Trace, len(all))
	for i, method := range all {
		traces[i] = make([]Trace, distinct)
		for run := 0; run < distinct && groupCtx.Err() == nil; run++ {
			group.Go(func() (err error) {
				traces[i][run], err = trace(groupCtx, method, p, options, run, steps, advance)
				if err != nil && groupCtx.Err() == nil {
					return fmt.Errorf("%s: %w", method.Name(), err)
				}
				return err
			})
		}
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	results := make([]*Result, len(all))
	conditions, bounded := options.conditions(p)
	for i, method := range all {
		results[i] = summarize(traces[i], steps, options)
		results[i].Measure, results[i].Warning = p.Measure(), unknownOptimumWarning(p)
		results[i].Projection = options.addedProjection(method, p)
		if bounded {
			results[i].Bounds = gapBounds(method, conditions, results[i].Steps)
		}
	}
	return results, nil
}

// forAll checks the options against every method, and completes them.
func (o Options) forAll(all []methods.Method, p *problem.Problem) (Options, error) {
	if len(all) == 0 {
		return o, errors.New("there is no method to run: give at least one")
	}
	var ends []int
	for _, method := range all {
		if err := o.check(method, p); err != nil {
			return o, err
		}
		if schedule := method.Schedule(); schedule != nil && schedule.Steps() > 0 {
			ends = append(ends, schedule.Steps())
		}
	}
	slices.Sort(ends)
	o, err := o.completed(append(ends, 0)[0])
	if err != nil {
		return o, err
	}
	for _, method := range all {
		if schedule := method.Schedule(); schedule != nil {
			if err := schedule.CheckSteps(o.Steps); err != nil {
				return o, fmt.Errorf("%s: %w", method.Name(), err)
			}
		}
		if err := o.checkLowerModel(method.Additions(), p); err != nil && o.Tolerance > 0 {
			return o, fmt.Errorf("%s has no duality gap to stop on: %w", method.Name(), err)
		}
		_, vectors := o.size(method)
		o.Jobs = min(o.Jobs, MaxValues/vectors/p.Dim())
	}
	return o, nil
}

// counter returns a function that adds up work from many goroutines and reports it.
func counter(progress func(done, total int), total int) func(int) {
	if progress == nil {
		return func(int) {}
	}
	var lock sync.Mutex
	done := 0
	return func(work int) {
		lock.Lock()
		defer lock.Unlock()
		done += work
		progress(done, total)
	}
}
