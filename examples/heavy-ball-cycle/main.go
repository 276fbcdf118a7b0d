// Heavy-ball-cycle runs Lessard, Recht and Packard's counter-example: a function in
// F(1, 25) on which the heavy-ball method, tuned for quadratics, cycles for ever.
//
//	go run ./examples/heavy-ball-cycle [FILE]
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

const steps, drawnSteps = 150, 40

func main() {
	path := "heavy-ball-cycle.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	p := problem.Counterexample()
	setup := methods.Setup{Class: p.Class()}
	heavy, robust := iterates(must(methods.Parse("hb", setup)), p), iterates(must(methods.Parse("rmm:nu=0.5", setup)), p)
	fmt.Printf("heavy ball ends on (%.6f, %.6f, %.6f)/1225\n", 1225*heavy[steps-2], 1225*heavy[steps-1], 1225*heavy[steps])

	chart := figure.Chart{
		Title: "The heavy-ball method falls into a cycle",
		X:     figure.Axis{Label: "step k"}, Y: figure.Axis{Label: "iterate x"},
		Series: []figure.Series{
			{Name: "Heavy ball", Y: heavy[:drawnSteps+1], Markers: true},
			{Name: "RMM, ν = 0.5", Y: robust[:drawnSteps+1], Markers: true},
		},
		References: []figure.Reference{{Name: "minimiser"}},
	}
	if err := figure.Save(path, chart); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}

func iterates(method methods.Method, p *problem.Problem) []float64 {
	runner, xs := must(sim.NewRunner(method, p, sim.Options{}, 0)), p.Start()
	for runner.Steps() < steps && runner.Step() {
		xs = append(xs, runner.Point()[0])
	}
	return xs
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
