package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

func ExampleRun() {
	p, err := problem.Cycle(100)
	if err != nil {
		log.Fatal(err)
	}
	method, err := methods.Parse("agd+", methods.Setup{Class: p.Class()})
	if err != nil {
		log.Fatal(err)
	}
	result, err := sim.Run(context.Background(), method, p, sim.Options{Steps: 100})
	if err != nil {
		log.Fatal(err)
	}
	bound := result.Bounds[0]
	fmt.Printf("gap %.3e, at most %.3e by %s\n", result.Median[100], bound.Gap[100], bound.Source)
	// Output: gap 3.265e-04, at most 6.472e-03 by Cohen, Diakonikolas and Orecchia 2018, Theorem 3.4
}

// The primal-dual method knows when to stop without knowing f*.
func ExampleRunner() {
	class := lure.Class{M: 1, L: 100}
	p, err := problem.Spanning(class, 10)
	if err != nil {
		log.Fatal(err)
	}
	method, err := methods.Parse("primal-dual", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	runner, err := sim.NewRunner(method, p, sim.Options{}, 0)
	if err != nil {
		log.Fatal(err)
	}
	for runner.DualityGap() > 1e-6 {
		runner.Step()
	}
	fmt.Println(runner.Steps(), "steps;", "f − f* ≤ 1e-6:", runner.Gap() <= 1e-6)
	// Output: 196 steps; f − f* ≤ 1e-6: true
}
