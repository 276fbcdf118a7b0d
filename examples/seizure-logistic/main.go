// Seizure-logistic repeats Figure 5 of Cohen, Diakonikolas and Orecchia: logistic
// regression on the Epileptic Seizure Recognition data (Andrzejak et al. 2001; UCI).
// Each gradient is a pass over the data, so it draws the sample runs and not the medians of 50.
//
//	go run ./examples/seizure-logistic epileptic_seizure_recognition.csv.zip [FILE]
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
		log.Fatal("usage: seizure-logistic DATA [FILE], where DATA is the Epileptic Seizure Recognition table")
	}
	ctx, path := context.Background(), "seizure-logistic.png"
	if len(os.Args) > 2 {
		path = os.Args[2]
	}
	data := must(problem.ReadData(os.Args[1], problem.DataOptions{Label: "y", Positive: "1"}))
	p := must(problem.Logistic(ctx, data.Features, data.Labels, problem.Regression{}))
	optimum, _ := p.Optimum()
	fmt.Printf("%v: L = %.6f, f* = %.12f\n", p, p.Class().L, optimum.Value)

	grid := must(noisegrid.Run(ctx, os.Stdout, p, sim.Options{Steps: 500, Samples: 100}))
	grid.Title = "Logistic regression on the seizure data: one run of each method"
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
