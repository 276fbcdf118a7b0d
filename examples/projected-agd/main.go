// Projected-agd sets Theorem 3.4 of Cohen, Diakonikolas and Orecchia against the exact
// worst case of AGD+ with a projection, over all convex sets and all 1-smooth convex
// functions, from a start within 1 of a solution.
//
//	go run ./examples/projected-agd [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

const steps = 15

func main() {
	path := "projected-agd.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	ctx, setup := context.Background(), methods.Setup{Class: lure.Class{L: 1}}
	projected, free := must(methods.Parse("projected-agd+", setup)), must(methods.Parse("agd+", setup))
	theorem := free.Bounds(methods.Conditions{Class: setup.Class, Distance: 1, Constrained: true})[0]
	bound, withSet, without := figure.Series{Name: "Theorem 3.4"}, figure.Series{Name: "exact, with a set", Markers: true}, figure.Series{Name: "exact, with none", Markers: true}
	for n := 1; n <= steps; n++ {
		bound.X, bound.Y = append(bound.X, float64(n)), append(bound.Y, theorem.At(n)...)
		withSet.Y = append(withSet.Y, must(analysis.HorizonOf(ctx, projected, n, analysis.HorizonOptions{})).Upper)
		without.Y = append(without.Y, must(analysis.HorizonOf(ctx, free, n, analysis.HorizonOptions{})).Upper)
	}
	withSet.X, without.X = bound.X, bound.X
	fmt.Printf("after %d steps: the theorem gives %.7f; the worst case is %.7f with a set and %.7f without\n", steps, bound.Y[steps-1], withSet.Y[steps-1], without.Y[steps-1])

	chart := figure.Chart{
		Title: "AGD+: its bound and its exact worst case",
		X:     figure.Axis{Label: "steps N"}, Y: figure.Axis{Label: "(f − f*)/(L‖x₀ − x*‖²)", Log: true},
		Series: []figure.Series{bound, withSet, without},
	}
	if err := figure.Save(path, chart); err != nil {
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
