package witness_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// The heavy ball, tuned for κ = 25, converges on every quadratic but not on every function.
func Example() {
	class := lure.Class{M: 1, L: 25}
	heavyBall, err := lure.Momentum(1.0/9, 4.0/9, 0)
	if err != nil {
		log.Fatal(err)
	}
	quadratic, err := witness.Quadratic(heavyBall, class, 0)
	if err != nil {
		log.Fatal(err)
	}
	spiral, err := witness.Spiral(context.Background(), heavyBall, class, 0, witness.Options{Floor: quadratic})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("quadratic %.5f, spiral %.5f\n", quadratic.Rate, spiral.Rate)
	fmt.Println("on F(1, 25):", spiral.Check(heavyBall, class, 0) == nil)
	fmt.Println("on F(1, 24):", spiral.Check(heavyBall, lure.Class{M: 1, L: 24}, 0) == nil)
	// Output:
	// quadratic 0.66667, spiral 1.08012
	// on F(1, 25): true
	// on F(1, 24): false
}
