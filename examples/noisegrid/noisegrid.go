// Package noisegrid lays out the experiment that Cohen, Diakonikolas and Orecchia
// repeat on each problem in "On Acceleration with Noise-Corrupted Gradients".
package noisegrid

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

var levels = []struct {
	name  string
	sigma float64
}{{"0", 0}, {"10⁻⁵", 1e-5}, {"10⁻³", 1e-3}, {"10⁻¹", 1e-1}}

// Page is the size at which the eight panels fill a page of a paper.
func Page() figure.Options {
	return figure.Options{Width: 6.5 * figure.Inch, Height: 8 * figure.Inch}
}

// Run compares the paper's methods on p under four levels of Gaussian noise, one in
// each row. The left column has the plain methods, and the right one adds both
// restarts and TO-AGD+. The last median gap of each goes to report.
func Run(ctx context.Context, report io.Writer, p *problem.Problem, options sim.Options) (figure.Grid, error) {
	grid := figure.Grid{Columns: 2}
	for _, level := range levels {
		var row []figure.Chart
		for _, restarts := range []bool{false, true} {
			options.Noise = problem.Gaussian{Sigma: level.sigma}
			title := "σ = " + level.name
			if restarts {
				title += ", restarts"
			}
			chart, err := panel(ctx, title, p, options, restarts)
			if err != nil {
				return figure.Grid{}, err
			}
			fmt.Fprintf(report, "%-19s", title)
			for _, series := range chart.Series {
				fmt.Fprintf(report, "  %s %.2e", series.Name, series.Y[len(series.Y)-1])
			}
			fmt.Fprintln(report)
			row = append(row, chart)
		}
		for _, chart := range row {
			chart.Y.Min, chart.Y.Max = gapRange(row)
			grid.Panels = append(grid.Panels, chart)
		}
	}
	return grid, nil
}

// gapRange returns one range for the charts, with a little room at each end.
func gapRange(charts []figure.Chart) (low, high float64) {
	const roundingError, room = 1e-15, 0.04
	low = math.Inf(1)
	for _, chart := range charts {
		for _, s := range chart.Series {
			gaps := slices.Concat(s.Y, s.Low, s.High)
			low, high = min(low, slices.Min(gaps)), max(high, slices.Max(gaps))
		}
	}
	factor := math.Pow(high/max(low, roundingError), room)
	return max(low/factor, roundingError), high * factor
}

func panel(ctx context.Context, title string, p *problem.Problem, options sim.Options, restarts bool) (figure.Chart, error) {
	chart := figure.Chart{Title: title, X: figure.Axis{Label: "step k"}, Y: figure.Axis{Label: "f − f*", Log: true}}
	setup, err := sim.Setup(p, options)
	if err != nil {
		return chart, err
	}
	names := []string{"gm", "agd", "axgd", "agd+"}
	if restarts {
		names = append(names, "to-agd+")
	}
	all := make([]methods.Method, len(names))
	for i, name := range names {
		var settings []methods.Setting
		if restarts && name != "gm" && name != "to-agd+" {
			settings = []methods.Setting{{Key: "restart", Value: 2}}
		}
		if all[i], err = methods.New(name, setup, settings...); err != nil {
			return chart, err
		}
	}
	results, err := sim.Compare(ctx, all, p, options)
	chart.X.Min, chart.X.Max = 0, float64(options.Steps)
	chart.BandName = fmt.Sprintf("10%% to 90%% of %d runs", options.Runs)
	for i, result := range results {
		chart.AddRuns(names[i], result).Companions = nil // the paper draws no bounds
	}
	return chart, err
}
