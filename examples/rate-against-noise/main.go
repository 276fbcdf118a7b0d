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
	add := func(name string, method methods.Method) {
		curve := must(analysis.RateCurve(ctx, method.System(), class, deltas, analysis.Options{}))
		chart.Curves = append(chart.Curves, figure.RateCurve{Name: name, X: curve.Delta, Upper: curve.Upper, Lower: curve.Lower})
	}

	best := figure.RateCurve{Name: "RMM, best ν", X: deltas}
	for _, delta := range deltas {
		_, bracket, err := analysis.BestRobust(ctx, class, analysis.Options{Delta: delta, Analysis: analysis.IQC})
		best.Upper = append(best.Upper, must(bracket, err).Upper)
	}
	chart.Curves = append(chart.Curves, best)
	add("RMM, ν = 0", must(methods.RobustMomentum(class, 0)))
	add("RMM, ν = 0.5", must(methods.RobustMomentum(class, 0.5)))
	add("FGM", must(methods.FastGradient(class)))
	add("GM, α = 1/L", must(methods.Gradient(class)))
	add("GM, α = 2/(L+m)", must(methods.GradientFast(class)))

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
