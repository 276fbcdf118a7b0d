package methods

import (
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
	_, next := t.Iteration.Rounded()
	_, output, err := next()
	if err != nil {
		return nil
	}
	// The best first state is the reported one, which then needs no sum.
	basis := differences{rest: t.Rest, pivot: slices.IndexFunc(t.Rest, func(x float64) bool { return x != 0 })}
	if i := slices.Index(output.Next[0], 1); i >= 0 && t.Rest[i] == 1 {
		basis.pivot = i
	}
	start := make([]float64, len(t.Rest))
	start[0] = 1
	schedule, _ := lure.NewSchedule(start, 0, func() lure.Generator { // an error leaves the Iteration
		_, next := t.Iteration.Rounded()
		filled := false
		return func(stage *lure.Stage) {
			if filled && !t.Varies {
				return
			}
			pass, output, err := next()
			if filled = true; err != nil {
				stage.B[0] = math.NaN()
				return
			}
			basis.fill(stage, pass, output)
		}
	})
	return schedule
}

// differences is the change of state η₀ = ξ_p/v_p, and η_j = v_i·η₀ − ξ_i for the others
// in turn, where v is the state at rest and p the pivot.
type differences struct {
	rest  []float64
	pivot int
}

func (d differences) fill(stage *lure.Stage, pass, output *lure.RoundedPass) {
	n, scale := len(d.rest), 1/d.rest[d.pivot]
	answer := func(row []float64) float64 {
		if len(row) > n {
			return row[n]
		}
		return 0
	}
	first := stage.A[:n]
	d.restate(first, pass.Next[d.pivot], d.rest[d.pivot])
	for k := range first {
		first[k] *= scale
	}
	stage.B[0] = answer(pass.Next[d.pivot]) * scale
	j := 1
	for i, v := range d.rest {
		if i == d.pivot {
			continue
		}
		row := stage.A[j*n:][:n]
		d.restate(row, pass.Next[i], v)
		for k := range row {
			row[k] = float64(v*first[k]) - row[k]
		}
		stage.B[j] = float64(v*stage.B[0]) - answer(pass.Next[i])
		j++
	}
	d.restate(stage.C, pass.Calls[0].Argument, 1)
	d.restate(stage.Output, output.Next[0], 1)
}

// restate writes a row's weights on η. That on η₀ is its value at rest, which is taken to
// be atRest if only rounding parts the two.
func (d differences) restate(to, row []float64, atRest float64) {
	const rounding = 0x1p-46
	sum, size, j := 0.0, 0.0, 1
	for i, v := range d.rest {
		if sum, size = sum+row[i]*v, size+math.Abs(row[i]*v); i != d.pivot {
			to[j] = 0 - row[i]
			j++
		}
	}
	if to[0] = sum; math.Abs(sum-atRest) <= rounding*size {
		to[0] = atRest
	}
}
