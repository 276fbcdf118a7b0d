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
	ctx, class := context.Background(), lure.Class{M: 1, L: 25}
	heavyBall, err := lure.Momentum(1.0/9, 4.0/9, 0)
	if err != nil {
		log.Fatal(err)
	}
	model, err := heavyBall.Model(class)
	if err != nil {
		log.Fatal(err)
	}
	quadratic, err := witness.SlowestLinear(ctx, model, 0)
	if err != nil {
		log.Fatal(err)
	}
	spiral, err := witness.Slower(ctx, quadratic, model, 0, witness.Options{})
	if err != nil {
		log.Fatal(err)
	}
	narrower, err := heavyBall.Model(lure.Class{M: 1, L: 24})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("quadratic %.5f, spiral %.5f\n", quadratic.Lower(), spiral.Lower())
	fmt.Println("on F(1, 25):", witness.Check(spiral, model, 0) == nil)
	fmt.Println("on F(1, 24):", witness.Check(spiral, narrower, 0) == nil)
	// Output:
	// quadratic 0.66667, spiral 1.08012
	// on F(1, 25): true
	// on F(1, 24): false
}
