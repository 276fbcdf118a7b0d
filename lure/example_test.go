package lure_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

// The heavy ball with α = 0.1 and β = 0.5, on the state (x, x⁻).
func ExampleNewSystem() {
	a := mat.NewDense(2, 2, []float64{1.5, -0.5, 1, 0})
	system, err := lure.NewSystem(a, []float64{-0.1, 0}, []float64{1, 0})
	if err != nil {
		log.Fatal(err)
	}
	g := system.TransferFunction()
	fmt.Println(g.Poles(), real(g.At(2)) < 0, system.FixedPoint())
	// Output: [(1+0i) (0.5+0i)] true [1 1]
}
