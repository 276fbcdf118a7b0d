package sdp_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/lureopt/lureopt/sdp"
)

// Prove that ξ⁺ = Aξ is stable, by finding P ≻ 0 with P − AᵀPA ≻ 0.
func Example() {
	A := [][]float64{{0.5, 1}, {0, 0.5}}
	I := [][]float64{{1, 0}, {0, 1}}

	var p sdp.Problem
	margin, P := p.Scalar(), p.Symmetric(2)
	p.Minimize(margin, -1)

	decrease := p.Block(2) // P − AᵀPA − margin·I ⪰ 0
	decrease.AddQuadratic(P, 1, I, I)
	decrease.AddQuadratic(P, -1, A, A)
	decrease.AddIdentity(margin, -1)

	positive := p.Block(2) // P − margin·I ⪰ 0
	positive.AddQuadratic(P, 1, I, I)
	positive.AddIdentity(margin, -1)

	size := p.Row() // 1 − tr P ≥ 0
	size.Add(sdp.Constant, 1)
	size.Add(P.At(0, 0), -1)
	size.Add(P.At(1, 1), -1)

	var solver sdp.Solver
	result, err := solver.Solve(context.Background(), &p, sdp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, with margin %.4f\n", result.Status, result.X[margin])

	// The optimum is on the boundary. Step inside, and check without rounding.
	x := result.X
	for i := range x {
		x[i] /= 2
	}
	x[margin] /= 2
	fmt.Println(p.Feasible(x))
	// Output:
	// optimal, with margin 0.1776
	// true <nil>
}

func ExampleReadSDPA() {
	p, err := sdp.ReadSDPA(strings.NewReader(`
		* Minimize x subject to [x 2; 2 1] ⪰ 0.
		1 = mDIM
		1 = nBLOCK
		2 = bLOCKsTRUCT
		{1.0}
		0 1 1 2 -2
		0 1 2 2 -1
		1 1 1 1 1`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := new(sdp.Solver).Solve(context.Background(), p, sdp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.6f\n", result.Status, result.Objective)
	// Output: optimal 4.000000
}
