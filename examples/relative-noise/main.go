// Relative-noise repeats Figure 4 of Cyrus, Hu, Van Scoy and Lessard, "A Robust
// Accelerated Optimization Algorithm for Strongly Convex Functions", with both signs of
// the noise. The paper prints u = (1 − δ)∇f, but only u = (1 + δ)∇f makes methods diverge.
//
//	go run ./examples/relative-noise [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

const drawnSteps = 150

func main() {
	ctx, path := context.Background(), "relative-noise.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	p := must(problem.Diagonal([]float64{1, 10}))
	setup := methods.Setup{Class: p.Class()}
	all := []methods.Method{
		must(methods.Parse("rmm:nu=0", setup)), must(methods.Parse("fgm", setup)), must(methods.Parse("rmm:nu=0.55", setup)),
	}

	grid := figure.Grid{Title: "A quadratic with κ = 10 under relative noise", Columns: 3}
	for row, direction := range []problem.Direction{problem.Along, problem.Against} {
		for _, delta := range []float64{0, 0.25, 0.5} {
			chart := figure.Chart{
				Title: fmt.Sprintf("u = (1 %s %g)∇f", []string{"+", "−"}[row], delta),
				X:     figure.Axis{Max: drawnSteps}, Y: figure.Axis{Label: "f − f*", Log: true, Min: 1e-16, Max: 1e8},
			}
			if delta == 0 {
				chart.Title = "u = ∇f"
			}
			fmt.Printf("%-18s", chart.Title)
			for i, result := range must(sim.Compare(ctx, all, p, sim.Options{Noise: problem.Relative{Delta: delta, Direction: direction}})) {
				series := chart.AddRuns(all[i].Name(), result)
				series.Companions = nil // the paper draws no bounds
				fmt.Printf("  %s: rate %.5f", series.Name, result.Rate)
			}
			fmt.Println()
			grid.Panels = append(grid.Panels, chart)
		}
	}
	page := figure.Options{Width: 6.5 * figure.Inch, Height: 4.5 * figure.Inch, FontSize: 8}
	if err := page.Save(path, grid); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
