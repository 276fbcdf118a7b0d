package main

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

func describeWitness(w *witness.Witness) string {
	text := fmt.Sprintf("a quadratic of curvature %.6g", w.Curvature)
	if w.Kind == witness.KindSpiral {
		text = fmt.Sprintf("a spiral that turns by %.4g° a step", math.Abs(cmplx.Phase(w.Zeta()))*180/math.Pi)
	}
	gain := complex(1+w.Noise.Re, w.Noise.Im)
	if gain != 1 {
		text += fmt.Sprintf(", with each gradient scaled by %.4g", cmplx.Abs(gain))
	}
	if turn := math.Abs(cmplx.Phase(gain)) * 180 / math.Pi; turn > 1e-3 {
		text += fmt.Sprintf(" and turned by %.3g°", turn)
	}
	return text
}

// witnessFigure runs the method on the witness and draws its path over the function's contours.
func witnessFigure(ctx context.Context, name string, claim analysis.Claim) (figure.Figure, error) {
	instance, err := claim.Witness.Instance(claim.System, claim.Class, claim.Delta)
	if err != nil {
		return nil, err
	}
	path := witnessPath(claim.System, instance, stepsToDraw(claim.Witness.Zeta()))
	samples := 151
	if claim.Witness.Kind == witness.KindSpiral && math.Abs(1-claim.Lower) < 1e-4 {
		samples = 51 // so near a cycle, each value is a search over thousands of corners
	}
	reach := 1.15 * max(floats.Norm(path.X, math.Inf(1)), floats.Norm(path.Y, math.Inf(1)))
	if reach == 0 { // y does not see the slowest mode
		reach = 1
	}
	grid := floats.Span(make([]float64, samples), -reach, reach)
	values := make([]float64, 0, samples*samples)
	for _, y := range grid {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, x := range grid {
			values = append(values, instance.Value([]float64{x, y}))
		}
	}
	return figure.Contours{
		Title: fmt.Sprintf("%s, κ = %.6g, δ = %.6g: rate ≥ %s", name, claim.Class.Kappa(), claim.Delta, cli.Lower(claim.Lower)),
		X:     figure.Axis{Label: "y₁"}, Y: figure.Axis{Label: "y₂"},
		GridX: grid, GridY: grid, Values: values, Name: "level curves of f",
		Paths: []figure.Series{path},
		Marks: []figure.Mark{{Name: "start", X: path.X[0], Y: path.Y[0]}, {Name: "minimiser"}},
	}, nil
}

// stepsToDraw is enough steps to see the path shrink or grow, and few enough to follow it by eye.
func stepsToDraw(zeta complex128) int {
	const change, fewest, most, mostTurns = 12, 3, 2000, 12
	steps := min(math.Log(change)/math.Abs(math.Log(cmplx.Abs(zeta))), mostTurns*2*math.Pi/math.Abs(cmplx.Phase(zeta)))
	return int(min(max(steps, fewest), most))
}

func witnessPath(system *lure.System, instance *witness.Instance, steps int) figure.Series {
	const mostMarkers = 80
	path := figure.Series{Name: fmt.Sprintf("y at steps 0 to %d", steps), Markers: steps <= mostMarkers}
	state, start := lure.NewState(system.Order(), 2), instance.Start()
	for i := range system.Order() {
		copy(state.Row(i), start.RawRowView(i))
	}
	stage := lure.Stage{A: system.A().RawMatrix().Data, B: system.B(), C: system.C()}
	buffer, gradient := make([]float64, 2), make([]float64, 2)
	for range steps + 1 {
		y := state.Read(buffer, stage.C)
		path.X, path.Y = append(path.X, y[0]), append(path.Y, y[1])
		instance.Gradient(gradient, y)
		instance.Perturb(gradient)
		state.Step(&stage, gradient)
	}
	return path
}
