// Averaged-sgd repeats the experiment of Dieuleveut, Flammarion and Bach on averaged
// accelerated SGD: the bias and the variance of three methods on a regression in 25
// dimensions. It adds the exact mean, and the bound of their Theorem 1.
//
//	go run ./examples/averaged-sgd [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

const steps = 100_000

func main() {
	path := "averaged-sgd.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	p := must(problem.Synthetic(25, 1))
	optimum, _ := p.Optimum()

	bias := panel("Bias: ‖θ₀ − θ*‖ = 1, no noise", p, sim.Options{Steps: steps})
	bias.Y.Min, bias.Y.Max = 1e-13, 100
	variance := panel("Variance: θ₀ = θ*, τ = 1, 10 runs", must(p.WithStart(optimum.Point)),
		sim.Options{Steps: steps, Samples: 200, Runs: 10, Noise: problem.Hessian{Tau: 1}})

	if err := figure.Save(path, figure.Grid{Panels: []figure.Figure{bias, variance}}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", path)
}

func panel(title string, p *problem.Problem, options sim.Options) figure.Chart {
	ctx := context.Background()
	spectrum, _ := p.Spectrum()
	setup, step := methods.Setup{Class: p.Class()}, methods.Setting{Key: "gamma", Value: 1 / spectrum.Trace()}
	all := []methods.Method{
		must(methods.New("avsgd", setup, step)),
		must(methods.New("accsgd", setup, step, methods.Setting{Key: "c", Value: 3})),
		must(methods.New("avaccsgd", setup, step, methods.Setting{Key: "delta", Value: 1})),
	}

	fmt.Println(title)
	chart := figure.Chart{Title: title, X: figure.Axis{Label: "step n", Log: true}, Y: figure.Axis{Label: "mean f − f*", Log: true}}
	for i, result := range must(sim.Compare(ctx, all, p, options)) {
		exact, last := must(sim.ExactMean(ctx, all[i], p, options)), len(result.Steps)-1
		series := chart.AddRuns(all[i].Name(), result)
		fmt.Printf("  %-27s after %d steps %.4g, exact mean %.4g\n", series.Name, steps, result.Mean[last], exact.Mean[last])
		series.Y, series.Low, series.High = result.Mean, nil, nil // the theorem is about the mean, and not the median
		for k := range series.Companions {
			series.Companions[k].Name = "Theorem 1"
		}
		if options.Noise != nil {
			series.Companions = append(series.Companions, figure.Companion{Name: "exact mean", Y: exact.Mean})
		}
	}
	return chart
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
