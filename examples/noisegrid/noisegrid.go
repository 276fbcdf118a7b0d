// Package noisegrid lays out the experiment that Cohen, Diakonikolas and Orecchia
// repeat on each problem in "On Acceleration with Noise-Corrupted Gradients".
package noisegrid

import (
	"context"
	"fmt"
	"io"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

var levels = []struct {
	name  string
	sigma float64
}{{"0", 0}, {"10⁻⁵", 1e-5}, {"10⁻³", 1e-3}, {"10⁻¹", 1e-1}}

// Run compares the paper's methods on p under four levels of Gaussian noise, one in
// each column. The top row has the plain methods, and the bottom row adds both
// restarts and TO-AGD+. The last median gap of each goes to report.
func Run(ctx context.Context, report io.Writer, p *problem.Problem, options sim.Options) (figure.Grid, error) {
	grid := figure.Grid{Columns: len(levels), SharedY: true}
	for _, restarts := range []bool{false, true} {
		for _, level := range levels {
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
			grid.Panels = append(grid.Panels, chart)
		}
	}
	return grid, nil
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
