package witness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/slice"
)

// run yields the point of each call, pass after pass, until these overflow. A horizon's case yields none.
func (c *Case) run(yield func(points dense.Rows) bool) {
	if c.Model == nil {
		return
	}
	pass, perturb := c.Model.Pass().Rounded(), c.Noise()
	state := dense.Rows(slice.Make(c.Model.Order(), c.Start.RawRowView))
	for {
		known, points := slices.Clip(state), make(dense.Rows, len(pass.Calls))
		for i, call := range pass.Calls {
			result := dense.Rows{call.Argument}.Times(known)[0] // the answer, or for a prox its point
			if call.Step > 0 {
				c.Terms[call.Term].Resolvent(result, result, call.Step)
				points[i] = result
			} else {
				points[i] = slices.Clone(result)
				c.Terms[call.Term].Answer(result, result)
				if perturb != nil {
					perturb(result)
				}
			}
			known = append(known, result)
		}
		if !points.Finite() {
			return
		}
		state = dense.Rows(pass.Next).Times(known)
		if !yield(points) {
			return
		}
	}
}

// Path runs the Model from the start. For each pass it returns the point of each call,
// and it ends early if these overflow.
func (c *Case) Path(passes int) (path [][][]float64) {
	for points := range c.run {
		if len(path) >= passes {
			break
		}
		path = append(path, points)
	}
	return path
}

// Plane is what a figure shows of a [Case] of one gradient in two of its coordinates.
type Plane struct {
	Turn float64   // the angle by which y turns at each step, in radians
	X, Y []float64 // the path of y, for long enough to see it shrink or grow
	// Grid spans the path. If there is one plane, f(Grid[i], Grid[j]) is Values[j*len(Grid)+i].
	// If there are more, the path is only a shadow of the run, and there are no Values.
	Grid, Values []float64
}

// Planes returns the number of planes that [Case.Plane] can show. That is 0 unless the witness
// is a quadratic, a spiral or a sum of spirals, for one gradient.
func (c *Case) Planes() int { return len(c.turns) }

// Plane runs the method from the start, and returns its path in the coordinates 2·index
// and 2·index + 1. The planes of a sum of spirals come largest first.
func (c *Case) Plane(ctx context.Context, index int) (Plane, error) {
	if index < 0 || index >= c.Planes() {
		return Plane{}, fmt.Errorf("plane %d is out of range: the witness has the planes 0 to %d", index, c.Planes()-1)
	}
	const change, fewest, most, mostTurns = 12, 3, 2000, 12 // few enough steps to follow by eye
	steps := min(math.Log(change)/math.Abs(math.Log(c.Rate)), mostTurns*2*math.Pi/math.Abs(c.turns[0]))
	p := Plane{Turn: math.Abs(c.turns[index])}
	for points := range c.run {
		if ctx.Err() != nil || len(p.X) > int(min(max(steps, fewest), most)) {
			break
		}
		p.X, p.Y = append(p.X, points[0][2*index]), append(p.Y, points[0][2*index+1])
	}

	const margin, fine, coarse = 1.15, 151, 51 // of the grid, and its lines
	samples := fine
	if c.costly {
		samples = coarse
	}
	reach := margin * max(floats.Norm(p.X, math.Inf(1)), floats.Norm(p.Y, math.Inf(1)))
	if reach == 0 { // y does not see the slowest mode
		reach = 1
	}
	p.Grid = floats.Span(make([]float64, samples), -reach, reach)
	point := make([]float64, 2)
	for _, y := range p.Grid {
		if c.Planes() > 1 || ctx.Err() != nil {
			break
		}
		for _, x := range p.Grid {
			setPoint(point, 0, complex(x, y))
			p.Values = append(p.Values, c.Terms[0].Value(point))
		}
	}
	if err := ctx.Err(); err != nil {
		return Plane{}, err
	}
	return p, nil
}
