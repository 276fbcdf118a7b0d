package problem_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/problem"
)

// An oracle answers with a gradient that is 25% too long.
func Example() {
	p, err := problem.Diagonal([]float64{1, 10})
	if err != nil {
		log.Fatal(err)
	}
	oracle, err := p.Oracle(problem.Relative{Delta: 0.25, Direction: problem.Along}, 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	u := make([]float64, p.Dim())
	oracle.Query(u, p.Start(), 1)
	fmt.Println(p.Class(), oracle.Gap(p.Start()), u)
	// Output: F(1, 10) 5.5 [1.25 12.5]
}

func ExampleNew() {
	f := optimize.Problem{
		Func: func(x []float64) float64 { return x[0]*x[0]/2 + math.Sqrt(1+(x[0]-2)*(x[0]-2)) },
		Grad: func(g, x []float64) { g[0] = x[0] + (x[0]-2)/math.Sqrt(1+(x[0]-2)*(x[0]-2)) },
	}
	p, err := problem.New(f, problem.Options{Class: lure.Class{M: 1, L: 2}, Start: []float64{5}})
	if err != nil {
		log.Fatal(err)
	}
	if p, err = p.Solve(context.Background()); err != nil {
		log.Fatal(err)
	}
	optimum, _ := p.Optimum()
	fmt.Printf("f* = %.4f at %.4f\n", optimum.Value, optimum.Point)
	// Output: f* = 1.8816 at [0.7747]
}

func ExampleProblem_Over() {
	p, err := problem.Cycle(100)
	if err != nil {
		log.Fatal(err)
	}
	if p, err = p.Over(context.Background(), problem.Simplex{}); err != nil {
		log.Fatal(err)
	}
	optimum, _ := p.Optimum()
	fmt.Printf("%v: f* = %.6f at %.3f…\n", p, optimum.Value, optimum.Point[:4])
	// Output: cycle Laplacian, n = 100, over the simplex: f* = -0.350000 at [0.600 0.300 0.100 0.000]…
}

// Only the two rows at 0 stand in the way of a perfect fit.
func ExampleLogistic() {
	x := mat.NewDense(4, 1, []float64{-1, 0, 0, 1})
	p, err := problem.Logistic(context.Background(), x, []float64{0, 0, 1, 1}, problem.Regression{})
	if err != nil {
		log.Fatal(err)
	}
	optimum, _ := p.Optimum()
	fmt.Printf("f* = %.4f: %s\n", optimum.Value, p.Note())
	// Output: f* = 0.3466: a hyperplane separates 2 of the 4 rows, so f* is an infimum that no point attains; a ridge or a feasible set gives a minimiser
}
