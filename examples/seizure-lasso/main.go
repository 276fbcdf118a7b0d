// Seizure-lasso repeats Figure 4 of Cohen, Diakonikolas and Orecchia: least squares over
// an ℓ1 ball on the Epileptic Seizure Recognition data (Andrzejak et al. 2001; UCI).
// The paper gives no radius; here it is 1.
//
//	go run ./examples/seizure-lasso epileptic_seizure_recognition.csv.zip [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/examples/noisegrid"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: seizure-lasso DATA [FILE], where DATA is the Epileptic Seizure Recognition table")
	}
	ctx, path := context.Background(), "seizure-lasso.png"
	if len(os.Args) > 2 {
		path = os.Args[2]
	}
	data := must(problem.ReadData(os.Args[1], problem.DataOptions{Label: "y", Positive: "1"}))
	p := must(problem.LeastSquares(ctx, data.Features, data.Labels, problem.Regression{}))
	p = must(p.Over(ctx, problem.L1Ball{Radius: 1}))
	optimum, _ := p.Optimum()
	fmt.Printf("%v: L = %.6f, f* = %.12f\n", p, p.Class().L, optimum.Value)

	grid := must(noisegrid.Run(ctx, os.Stdout, p, sim.Options{Steps: 1000, Runs: 20, Samples: 200}))
	grid.Title = "LASSO on the seizure data: median gap"
	if err := noisegrid.Page().Save(path, grid); err != nil {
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
