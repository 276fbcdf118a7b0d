// Douglas-rachford draws the worst-case rate of Douglas–Rachford splitting against its
// step, for f in F(1, 10) and any convex g. The proved rates fall on the closed form of
// Giselsson and Boyd (2017).
//
//	go run ./examples/douglas-rachford [FILE]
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

var class = lure.Class{M: 1, L: 10}

func closedForm(step, relax float64) float64 {
	return 1 - relax/2 + relax/2*max((step*class.L-1)/(step*class.L+1), (1-step*class.M)/(1+step*class.M))
}

func main() {
	path := "douglas-rachford.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	family, difference := must(methods.ParseFamily("douglas-rachford")), 0.0
	chart := figure.Chart{Title: "Douglas–Rachford on F(1, 10) plus a convex term", X: figure.Axis{Label: "step", Log: true}, Y: figure.Axis{Label: "worst-case rate ρ"}}
	for _, relax := range []float64{1, 1.5, 2} {
		formula := figure.Companion{Name: "closed form", X: floats.LogSpan(make([]float64, 241), 0.01, 10)}
		proved := figure.Series{Name: fmt.Sprint("proved, relaxed by ", relax), NoLine: true}
		for i, step := range formula.X {
			formula.Y = append(formula.Y, closedForm(step, relax))
			if i%15 != 0 {
				continue
			}
			method := must(family.Member(methods.Setup{Class: class}, methods.Setting{Key: "step", Value: step}, methods.Setting{Key: "relax", Value: relax}))
			rate := must(analysis.RateOf(context.Background(), method, analysis.Options{}))
			proved.X, proved.Y = append(proved.X, step), append(proved.Y, rate.Upper)
			difference = max(difference, math.Abs(rate.Upper-formula.Y[i]), math.Abs(rate.Lower-formula.Y[i]))
		}
		proved.Companions = []figure.Companion{formula}
		chart.Series = append(chart.Series, proved)
	}
	fmt.Printf("both ends of every bracket lie within %.1e of the closed form\n", difference)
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
