package command

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/witness"
)

// witnessFigure runs the method on the witness and draws its path.
func witnessFigure(ctx context.Context, name string, claim analysis.Claim) (figure.Figure, error) {
	const change, fewest, most = 12, 8, 200 // few enough passes to follow by eye
	passes := int(min(max(math.Log(change)/math.Abs(math.Log(claim.Lower)), fewest), most))
	if claim.Lower == 1 {
		passes = 2 * fewest
	}
	worst, err := claim.Case(ctx, passes)
	if err != nil {
		return nil, err
	}
	title := fmt.Sprintf("rate ≥ %s: %s", cli.Lower(claim.Lower), figure.Label(name))
	if worst.Planes() == 0 {
		return pathFigure(title, worst, passes), nil
	}
	class, _ := worst.Terms[0].Class.Class()
	if class.M > 0 {
		title += fmt.Sprintf(", κ = %.6g", class.Kappa())
	}
	return planesFigure(ctx, title+fmt.Sprintf(", δ = %.6g", claim.Delta), worst)
}

// planesFigure draws the path of one gradient in each plane, over the function's contours if there is only one.
func planesFigure(ctx context.Context, title string, worst *witness.Case) (figure.Figure, error) {
	const mostPlanes = 6
	planes, grid := worst.Planes(), figure.Grid{Title: title}
	if planes > mostPlanes {
		grid.Title += fmt.Sprintf("; the largest %d of %d planes", mostPlanes, planes)
	}
	for i := range min(planes, mostPlanes) {
		plane, err := worst.Plane(ctx, i)
		if err != nil {
			return nil, err
		}
		panel := planePanel(plane, i)
		if planes == 1 {
			panel.Title = title
			return panel, nil
		}
		grid.Panels = append(grid.Panels, panel)
	}
	return grid, nil
}

func planePanel(plane witness.Plane, index int) figure.Contours {
	const mostMarkers = 80
	steps := len(plane.X) - 1
	coordinate := func(i int) figure.Axis {
		return figure.Axis{Label: "y" + strings.Map(func(digit rune) rune { return '₀' + digit - '0' }, strconv.Itoa(i))}
	}
	panel := figure.Contours{
		Title: fmt.Sprintf("turns by %.4g° a step", plane.Turn*180/math.Pi),
		X:     coordinate(2*index + 1), Y: coordinate(2*index + 2),
		GridX: plane.Grid, GridY: plane.Grid, Values: plane.Values, Name: "level curves of f",
		Paths: []figure.Series{{Name: fmt.Sprintf("y at steps 0 to %d", steps), X: plane.X, Y: plane.Y, Markers: steps <= mostMarkers}},
		Marks: []figure.Mark{{Name: "start", X: plane.X[0], Y: plane.Y[0]}, {Name: "minimiser"}},
	}
	if plane.Values == nil {
		panel.Name, panel.Values = "", slices.Repeat([]float64{math.NaN()}, len(plane.Grid)*len(plane.Grid))
	}
	return panel
}
