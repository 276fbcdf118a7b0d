package language

import (
	"context"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// varying returns the iteration of a method that varies in time. The evaluator is in the
// first pass, has computed every constant, and is not changed from here on.
func (e *evaluator) varying(start lure.Pass, given *lure.Form) func(context.Context, []lure.Term) *lure.Iteration {
	newStream := e.streams()
	return func(ctx context.Context, terms []lure.Term) *lure.Iteration {
		return &lure.Iteration{
			Terms: terms,
			Run: func(steps int) (lure.Run, error) {
				return e.clone().takePasses(ctx, lure.Run{Terms: terms, Start: start, Given: given}, steps)
			},
			Rounded: func() (lure.RoundedPass, lure.NextPass) { return start.Rounded(), newStream().next },
		}
	}
}

// takePasses completes a run that has only its start.
func (e *evaluator) takePasses(ctx context.Context, run lure.Run, steps int) (_ lure.Run, err error) {
	defer e.explain(&err)
	defer catch(&err)
	if err := limit.Between("%v steps", steps, 1, maxExactPasses); err != nil {
		return run, err
	}
	for k := range steps {
		if ctx.Err() != nil {
			return run, ctx.Err()
		}
		if k > 0 {
			e.advance()
		}
		run.Passes = append(run.Passes, e.exactPass(&e.body))
	}
	run.Measure = e.exactForm(e.measure)
	if e.outputAhead {
		e.advance()
	}
	run.Output = e.exactPass(&e.output)
	return run, run.Check()
}
