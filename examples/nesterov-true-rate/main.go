// Nesterov-true-rate draws the worst-case rate of Nesterov's method against κ: the true
// one, and the bound from the LMI of Lessard, Recht and Packard, which is the published
// value. The second panel shows the share of iterations by which that bound is too high.
//
//	go run ./examples/nesterov-true-rate [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func main() {
	path := "nesterov-true-rate.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	kappas := floats.LogSpan(make([]float64, 61), 2, 1e4)
	truth, published := figure.Series{Name: "true rate", X: kappas}, figure.Series{Name: "published bound", X: kappas}
	excess := figure.Series{Name: published.Name, X: kappas}
	for _, kappa := range kappas {
		method := must(methods.Parse("fgm", methods.Setup{Class: lure.Class{M: 1, L: kappa}}))
		tight := must(analysis.RateOf(context.Background(), method, analysis.Options{}))
		lmi := must(analysis.RateOf(context.Background(), method, analysis.Options{Analysis: analysis.IQC}))
		truth.Y, published.Y = append(truth.Y, (1-tight.Upper)*math.Sqrt(kappa)), append(published.Y, (1-lmi.Upper)*math.Sqrt(kappa))
		excess.Y = append(excess.Y, 100*(math.Log(tight.Upper)/math.Log(lmi.Upper)-1))
	}

	kappa := figure.Axis{Label: "condition ratio κ", Log: true}
	if err := figure.Save(path, figure.Grid{Panels: []figure.Figure{
		figure.Chart{Title: "Nesterov's method", X: kappa, Y: figure.Axis{Label: "(1 − ρ)√κ"}, Series: []figure.Series{truth, published}},
		figure.Chart{Title: "Excess of the published bound", X: kappa, Y: figure.Axis{Label: "extra iterations, %"}, Series: []figure.Series{excess}},
	}}); err != nil {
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
