package language

import (
	"context"

	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/lure"
)

// varying returns the iteration of a method that varies in time. The evaluator is in the
// first pass, has computed every constant, and is not changed from here on.
func (e *evaluator) varying(terms []lure.Term, start lure.Pass, given *lure.Form) *lure.Iteration {
	newStream := e.streams()
	run := func(ctx context.Context, steps int) (run lure.Run, err error) {
		e := e.clone()
		defer e.explain(&err)
		defer catch(&err)
		run = lure.Run{Terms: terms, Start: start, Given: given}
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
	return &lure.Iteration{
		Terms: terms, RunContext: run,
		Run:     func(steps int) (lure.Run, error) { return run(context.Background(), steps) },
		Rounded: func() (lure.RoundedPass, lure.NextPass) { return start.Rounded(), newStream().next },
	}
}
