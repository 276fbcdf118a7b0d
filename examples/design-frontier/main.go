// Design-frontier draws the fastest momentum method that a local search finds at
// each relative noise δ, at κ = 10, beside the best Robust Momentum Method and the
// Fast Gradient Method. Each rate is a proved upper bound.
//
//	go run ./examples/design-frontier [FILE]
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
)

func main() {
	path := "design-frontier.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	deltas := floats.Span(make([]float64, 19), 0, 0.9)
	curves := []figure.RateCurve{{Name: "designed"}, {Name: "RMM, best ν"}, {Name: "FGM"}}
	for _, delta := range deltas {
		options := analysis.DesignOptions{Rate: analysis.Options{Delta: delta}}
		design, err := analysis.Design(context.Background(), lure.Class{M: 1, L: 10}, options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("δ = %.2f: %s\n", delta, design.Method.Name())
		for i, rate := range []analysis.Bracket{design.Rate, design.RMM.Rate, design.FGM.Rate} {
			curves[i].X, curves[i].Upper = deltas, append(curves[i].Upper, rate.Upper)
		}
	}
	if err := figure.Save(path, figure.RateChart{Title: "κ = 10", Curves: curves}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}
