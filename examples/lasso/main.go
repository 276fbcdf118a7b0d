// Lasso runs the proximal gradient method (ISTA), FISTA and ADMM on one LASSO problem:
// least squares with an ℓ1 penalty, on 200 rows of 100 correlated features, of which
// ten explain the targets.
//
//	go run ./examples/lasso [FILE]
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/figure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

const rows, columns, weight = 200, 100, 0.02

func data() (*mat.Dense, []float64) {
	rng, x, y := rand.New(rand.NewPCG(1, 0)), mat.NewDense(rows, columns, nil), make([]float64, rows)
	for i := range y {
		feature := rng.NormFloat64()
		for j := range columns {
			feature = 0.95*feature + 0.3*rng.NormFloat64()
			x.Set(i, j, feature)
			if j%10 == 0 {
				y[i] += float64(1-j%20/5) * feature
			}
		}
		y[i] += 0.1 * rng.NormFloat64()
	}
	return x, y
}

func main() {
	path := "lasso.png"
	if len(os.Args) > 1 {
		path = os.Args[1]
	}
	ctx, options := context.Background(), sim.Options{Steps: 1000}
	x, y := data()
	p := must(must(problem.LeastSquares(ctx, x, y, problem.Regression{})).Plus(ctx, must(problem.L1(weight))))
	optimum, _ := p.Optimum()
	fmt.Printf("%v: κ = %.0f, f* = %.10f\n", p, p.Class().Kappa(), optimum.Value)

	chart := figure.Chart{Title: fmt.Sprintf("LASSO with %d features and the weight %g", columns, weight)}
	for _, spec := range []string{"proximal-gradient", "fista", "admm"} {
		result := must(sim.Run(ctx, must(methods.Parse(spec, must(sim.Setup(p, options)))), p, options))
		fmt.Printf("%s: f − f* = %.2g after 100 steps\n", spec, result.Median[100])
		chart.AddRuns(spec, result)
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
