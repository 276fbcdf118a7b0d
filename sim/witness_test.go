package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sim"
)

// The heavy-ball method, tuned for quadratics, diverges on its witness at κ = 25.
func ExampleRunCase() {
	ctx, class := context.Background(), lure.Class{M: 1, L: 25}
	method, err := methods.Parse("hb", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	rate, err := analysis.RateOf(ctx, method, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	worst, err := rate.Case(ctx, 200)
	if err != nil {
		log.Fatal(err)
	}
	result, err := sim.RunCase(ctx, method, worst, sim.Options{Steps: 200})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: proved %.4f, observed %.4f\n", rate.AttainedOn(), rate.Lower, result.Rate)
	// Output: a spiral that turns by 119.9° a step: proved 1.0801, observed 1.0801
}
