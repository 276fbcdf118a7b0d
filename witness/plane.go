package witness

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// Plane is what a figure shows of an [Instance] in two of its coordinates.
type Plane struct {
	Turn float64   // the angle by which y turns at each step, in radians
	X, Y []float64 // the path of y, for long enough to see it shrink or grow
	// With the other coordinates 0, f(Grid[i], Grid[j]) is Values[j*len(Grid)+i].
	Grid, Values []float64
}

// Plane runs the method from the start, and samples f round its path in the coordinates
// 2·index and 2·index + 1, which must be below Dim.
func (in *Instance) Plane(ctx context.Context, index int) (Plane, error) {
	p, dim := Plane{Turn: math.Abs(cmplx.Phase(in.zeta))}, in.Dim()
	if dim > 2 {
		p.Turn = math.Abs(in.hull.planes[index].angle)
	}
	const change, fewest, most, mostTurns = 12, 3, 2000, 12 // few enough steps to follow by eye
	steps := min(math.Log(change)/math.Abs(math.Log(cmplx.Abs(in.zeta))), mostTurns*2*math.Pi/p.Turn)

	state := lure.NewState(in.system.Order(), dim)
	for i := range in.system.Order() {
		copy(state.Row(i), in.start.RawRowView(i))
	}
	stage := lure.Stage{A: in.system.A().RawMatrix().Data, B: in.system.B(), C: in.system.C()}
	point, gradient := make([]float64, dim), make([]float64, dim)
	for range int(min(max(steps, fewest), most)) + 1 {
		y := state.Read(point, stage.C)
		p.X, p.Y = append(p.X, y[2*index]), append(p.Y, y[2*index+1])
		in.Gradient(gradient, y)
		in.Perturb(gradient)
		state.Step(&stage, gradient)
	}

	samples := 151
	if in.hull != nil && (dim > 2 || in.hull.decay < 1e-4) {
		samples = 51 // each value is a search over thousands of corners
	}
	reach := 1.15 * max(floats.Norm(p.X, math.Inf(1)), floats.Norm(p.Y, math.Inf(1)))
	if reach == 0 { // y does not see the slowest mode
		reach = 1
	}
	p.Grid = floats.Span(make([]float64, samples), -reach, reach)
	clear(point)
	for _, y := range p.Grid {
		if err := ctx.Err(); err != nil {
			return Plane{}, err
		}
		for _, x := range p.Grid {
			setPoint(point, index, complex(x, y))
			p.Values = append(p.Values, in.Value(point))
		}
	}
	return p, nil
}
