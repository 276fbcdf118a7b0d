package command

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/internal/command/cli"
	"github.com/lureopt/lureopt/lure"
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
		const mostPanels = 4
		path, planes := worst.Path(passes), (worst.Dim()+1)/2
		return overPlanes(title, min(planes, mostPanels), func(i int, title string) (figure.Figure, error) {
			return pathChart(cmp.Or(title, fmt.Sprintf("plane %d of %d", i+1, planes)), worst.Model, path, i), nil
		})
	}
	const mostPanels = 6
	if class, _ := worst.Terms[0].Class.Class(); class.M > 0 {
		title += fmt.Sprintf(", κ = %.6g", class.Kappa())
	}
	title += fmt.Sprintf(", δ = %.6g", claim.Delta)
	if worst.Planes() > mostPanels {
		title += fmt.Sprintf("; the largest %d of %d planes", mostPanels, worst.Planes())
	}
	return overPlanes(title, min(worst.Planes(), mostPanels), func(i int, title string) (figure.Figure, error) {
		plane, err := worst.Plane(ctx, i)
		if err != nil {
			return nil, err
		}
		return planePanel(title, plane, i), nil
	})
}

// overPlanes returns a grid with a panel for each plane. A single panel stands alone, and only it is handed the title.
func overPlanes(title string, planes int, draw func(plane int, title string) (figure.Figure, error)) (figure.Figure, error) {
	if planes == 1 {
		return draw(0, title)
	}
	grid := figure.Grid{Title: title}
	for i := range planes {
		panel, err := draw(i, "")
		if err != nil {
			return nil, err
		}
		grid.Panels = append(grid.Panels, panel)
	}
	return grid, nil
}

// planePanel draws the path of one gradient in a plane, over the function's contours if it has them.
func planePanel(title string, plane witness.Plane, index int) figure.Contours {
	const mostMarkers = 80
	steps := len(plane.X) - 1
	coordinate := func(i int) figure.Axis {
		return figure.Axis{Label: "y" + strings.Map(func(digit rune) rune { return '₀' + digit - '0' }, strconv.Itoa(i))}
	}
	panel := figure.Contours{
		Title: cmp.Or(title, fmt.Sprintf("turns by %.4g° a step", plane.Turn*180/math.Pi)),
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

// pathChart draws the point of each call in a plane of the witness, or against the pass if the points stay on a line.
func pathChart(title string, model *lure.Model, path [][][]float64, plane int) figure.Chart {
	const mostMarkers, flat = 60, 1e-9
	chart := figure.Chart{Title: title, X: figure.Axis{Label: "y₁"}, Y: figure.Axis{Label: "y₂"}, Marks: []figure.Mark{{Name: "solution"}}}
	var width, height float64
	for call, term := range model.Pass().Terms {
		series := figure.Series{Name: fmt.Sprintf("call %d, of %s", call+1, model.Terms()[term].Name), Markers: len(path) <= mostMarkers}
		for _, points := range path {
			var y [2]float64
			copy(y[:], points[call][2*plane:])
			series.X, series.Y = append(series.X, y[0]), append(series.Y, y[1])
			width, height = max(width, math.Abs(y[0])), max(height, math.Abs(y[1]))
		}
		chart.Series = append(chart.Series, series)
	}
	if height <= flat*width {
		chart.X.Label, chart.Y.Label, chart.Marks = "pass", "point of the call, y − x*", nil
		for i, series := range chart.Series {
			chart.Series[i].X, chart.Series[i].Y = nil, series.X
		}
	}
	return chart
}
