// Cycle-noise repeats Figures 1 and 2 of Cohen, Diakonikolas and Orecchia: the cycle
// Laplacian under Gaussian noise, with and without restarts. Figure 1 has 1000 steps,
// and Figure 2 has 500 and 100, which changes the weights of TO-AGD+.
//
//	go run ./examples/cycle-noise [FILE [STEPS]]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/lureopt/lureopt/examples/noisegrid"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func main() {
	path, options := "cycle-noise.png", sim.Options{Steps: 1000, Runs: 50, Seed: 1, Samples: 300}
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	if len(os.Args) > 2 {
		options.Steps = must(strconv.Atoi(os.Args[2]))
	}
	grid := must(noisegrid.Run(context.Background(), os.Stdout, must(problem.Cycle(100)), options))
	grid.Title = "The cycle Laplacian, n = 100: median gap"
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
