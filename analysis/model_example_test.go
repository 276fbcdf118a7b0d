package analysis_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func ExampleModelRate() {
	const proximalGradient = "f in F(m, L); g in convex; x = prox(g, 1.9/L, x - 1.9/L*grad(f, x))"
	method, err := methods.Parse(proximalGradient, methods.Setup{Class: lure.Class{M: 1, L: 10}})
	if err != nil {
		log.Fatal(err)
	}
	rate, err := analysis.ModelRate(context.Background(), method.Model(), analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f to %.5f, on %s\n", rate.Lower, rate.Upper, rate.AttainedOn())
	// Output: 0.90000 to 0.90000, on a quadratic of curvature 10 for f, and a quadratic of curvature 0 for g
}
