package command

import (
	"fmt"
	"math"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// pathFigure draws the point of each call as a model runs on its witness: in each plane of
// the witness, or against the pass if the points stay on a line.
func pathFigure(title string, worst *witness.Case, passes int) figure.Figure {
	const mostPanels = 4
	path, planes := worst.Path(passes), (worst.Dim()+1)/2
	if planes == 1 {
		chart := pathChart(worst.Model, path, 0)
		chart.Title = title
		return chart
	}
	grid := figure.Grid{Title: title}
	for i := range min(planes, mostPanels) {
		chart := pathChart(worst.Model, path, i)
		chart.Title = fmt.Sprintf("plane %d of %d", i+1, planes)
		grid.Panels = append(grid.Panels, chart)
	}
	return grid
}

func pathChart(model *lure.Model, path [][][]float64, plane int) figure.Chart {
	const mostMarkers, flat = 60, 1e-9
	chart := figure.Chart{X: figure.Axis{Label: "y₁"}, Y: figure.Axis{Label: "y₂"}, Marks: []figure.Mark{{Name: "solution"}}}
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
