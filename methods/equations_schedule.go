package methods

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/lure"
)

// newSchedule returns the schedule of equations that take one gradient a pass, or nil if
// they have none. As in the catalogue, its first state is a point and the others are
// differences, so that rounding cannot move the pole, and the fast kernels apply.
func (t *typed) newSchedule() *lure.Schedule {
	if !t.OneGradient {
		return nil
	}
	rounded := t.Iteration(context.Background(), t.Terms).Rounded
	_, next := rounded()
	_, output, err := next()
	if err != nil {
		return nil
	}
	// The best first state is the reported one, which then needs no sum.
	pivot := slices.IndexFunc(t.Rest, func(x float64) bool { return x != 0 })
	if i := slices.Index(output.Next[0], 1); i >= 0 && t.Rest[i] == 1 {
		pivot = i
	}
	basis := differences{rest: t.Rest, pivot: pivot}
	for i := range t.Rest {
		if i != pivot {
			basis.others = append(basis.others, difference{i, behind})
		}
	}
	schedule, _ := lure.NewSchedule(basis.start(), 0, func() lure.Generator { // an error leaves the Iteration
		_, next := rounded()
		filled := false
		return func(stage *lure.Stage) {
			if filled && !t.Varies {
				return
			}
			pass, output, err := next()
			filled = true
			if err != nil {
				stage.B[0] = math.NaN()
				return
			}
			basis.fill(stage, pass, output)
		}
	})
	return schedule
}
