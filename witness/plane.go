package witness

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// Plane is what a figure shows of an [Instance] in two of its coordinates.
type Plane struct {
	Turn float64   // the angle by which y turns at each step, in radians
	X, Y []float64 // the path of y, for long enough to see it shrink or grow
	// Grid spans the path. If there is one plane, f(Grid[i], Grid[j]) is Values[j*len(Grid)+i].
	// If there are more, the path is only a shadow of the run, and there are no Values.
	Grid, Values []float64
}

// Plane runs the method from the start, and returns its path in the coordinates 2·index
// and 2·index + 1. The planes of a sum of spirals come largest first.
func (in *Instance) Plane(ctx context.Context, index int) (Plane, error) {
	p, dim := Plane{Turn: math.Abs(cmplx.Phase(in.zeta))}, in.Dim()
	if index < 0 || index >= dim/2 {
		return Plane{}, fmt.Errorf("plane %d is out of range: the witness has the planes 0 to %d", index, dim/2-1)
	}
	const change, fewest, most, mostTurns = 12, 3, 2000, 12 // few enough steps to follow by eye
	steps := min(math.Log(change)/math.Abs(math.Log(cmplx.Abs(in.zeta))), mostTurns*2*math.Pi/p.Turn)
	if dim > 2 {
		p.Turn = math.Abs(in.hull.planes[index].angle)
	}

	state := lure.NewState(in.system.Order(), dim)
	for i := range in.system.Order() {
		copy(state.Row(i), in.start.RawRowView(i))
	}
	stage := lure.Stage{A: in.system.A().RawMatrix().Data, B: in.system.B(), C: in.system.C()}
	point, gradient := make([]float64, dim), make([]float64, dim)
	for range int(min(max(steps, fewest), most)) + 1 {
		if err := ctx.Err(); err != nil {
			return Plane{}, err
		}
		y := state.Read(point, stage.C)
		p.X, p.Y = append(p.X, y[2*index]), append(p.Y, y[2*index+1])
		in.Gradient(gradient, y)
		in.Perturb(gradient)
		state.Step(&stage, gradient)
	}

	samples := 151
	if in.hull != nil && in.hull.decay < 1e-4 {
		samples = 51 // each value is a search over thousands of corners
	}
	reach := 1.15 * max(floats.Norm(p.X, math.Inf(1)), floats.Norm(p.Y, math.Inf(1)))
	if reach == 0 { // y does not see the slowest mode
		reach = 1
	}
	p.Grid = floats.Span(make([]float64, samples), -reach, reach)
	if dim > 2 {
		return p, nil
	}
	for _, y := range p.Grid {
		if err := ctx.Err(); err != nil {
			return Plane{}, err
		}
		for _, x := range p.Grid {
			setPoint(point, 0, complex(x, y))
			p.Values = append(p.Values, in.Value(point))
		}
	}
	return p, nil
}
