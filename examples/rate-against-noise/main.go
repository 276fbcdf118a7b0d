// Rate-against-noise redraws Figure 3 of Cyrus, Hu, Van Scoy and Lessard, "A Robust
// Accelerated Optimization Algorithm for Strongly Convex Functions": the worst-case
// rate against the relative noise δ at κ = 10. Each line is a proved upper bound,
// and any gap down to the lower bound is shaded.
//
//	go run ./examples/rate-against-noise [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func main() {
	path := "rate-against-noise.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	ctx, class := context.Background(), lure.Class{M: 1, L: 10}
	deltas := floats.Span(make([]float64, 101), 0, 1)
	chart := figure.RateChart{Title: "κ = 10"}
	best := figure.RateCurve{Name: "RMM, best ν", X: deltas}
	for _, delta := range deltas {
		_, bracket, err := analysis.BestRobust(ctx, class, analysis.Options{Delta: delta, Analysis: analysis.IQC})
		best.Upper = append(best.Upper, must(bracket, err).Upper)
	}
	chart.Curves = append(chart.Curves, best)
	for _, spec := range []string{"tmm", "rmm:nu=0.5", "fgm", "gm", "gm-fast"} {
		method := must(methods.Parse(spec, methods.Setup{Class: class}))
		chart.Add(method.Name(), must(analysis.RateCurveOf(ctx, method, deltas, analysis.Options{})))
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
