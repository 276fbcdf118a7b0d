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
	"github.com/lureopt/lureopt/methods"
)

func main() {
	path := "design-frontier.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	ctx, class := context.Background(), lure.Class{M: 1, L: 10}
	deltas := floats.Span(make([]float64, 19), 0, 0.9)
	frontier, robust := figure.RateCurve{Name: "designed", X: deltas}, figure.RateCurve{Name: "RMM, best ν", X: deltas}
	for _, delta := range deltas {
		design, err := analysis.DesignOf(ctx, nil, class, analysis.DesignOptions{Rate: analysis.Options{Delta: delta}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("δ = %.2f: %s\n", delta, design.Method.Name())
		frontier.Upper, robust.Upper = append(frontier.Upper, design.Rate.Upper), append(robust.Upper, design.Rivals[0].Rate.Upper)
	}
	nesterov, err := methods.Parse("fgm", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	fgm, err := analysis.RateCurveOf(ctx, nesterov, deltas, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	chart := figure.RateChart{Title: "κ = 10", Curves: []figure.RateCurve{frontier, robust}}
	chart.Add("fgm", fgm)
	if err := figure.Save(path, chart); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}
