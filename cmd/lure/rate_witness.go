package main

import (
	"context"
	"fmt"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/cmd/internal/cli"
	"github.com/lureopt/lureopt/figure"
)

// witnessFigure runs the method on the witness and draws its path over the function's contours.
func witnessFigure(ctx context.Context, name string, claim analysis.Claim) (figure.Figure, error) {
	instance, err := claim.Instance(ctx)
	if err != nil {
		return nil, err
	}
	plane, err := instance.Plane(ctx, 0)
	if err != nil {
		return nil, err
	}
	const mostMarkers = 80
	steps := len(plane.X) - 1
	return figure.Contours{
		Title: fmt.Sprintf("rate ≥ %s: %s, κ = %.6g, δ = %.6g", cli.Lower(claim.Lower), figure.Label(name), claim.Class.Kappa(), claim.Delta),
		X:     figure.Axis{Label: "y₁"}, Y: figure.Axis{Label: "y₂"},
		GridX: plane.Grid, GridY: plane.Grid, Values: plane.Values, Name: "level curves of f",
		Paths: []figure.Series{{Name: fmt.Sprintf("y at steps 0 to %d", steps), X: plane.X, Y: plane.Y, Markers: steps <= mostMarkers}},
		Marks: []figure.Mark{{Name: "start", X: plane.X[0], Y: plane.Y[0]}, {Name: "minimiser"}},
	}, nil
}
