// Cycle-simplex repeats Figure 3 of Cohen, Diakonikolas and Orecchia: the cycle Laplacian
// over the simplex, whose boundary keeps the noise from piling up.
//
//	go run ./examples/cycle-simplex [FILE]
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
	ctx, path := context.Background(), "cycle-simplex.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	p := must(must(problem.Cycle(100)).Over(ctx, problem.Simplex{}))
	grid := must(noisegrid.Run(ctx, os.Stdout, p, sim.Options{Steps: 500, Runs: 50, Seed: 1, Samples: 300}))
	grid.Title = "The cycle Laplacian over the simplex, n = 100: median gap"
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
