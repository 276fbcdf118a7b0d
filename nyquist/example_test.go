package nyquist_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/nyquist"
)

// At its own rate the Robust Momentum Method's curve is the line Re F = −ν.
func Example() {
	ctx, class := context.Background(), lure.Class{M: 1, L: 10}
	rmm, err := methods.Parse("rmm:nu=0.5", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	loop, err := nyquist.NewLoop(ctx, rmm.System(), class)
	if err != nil {
		log.Fatal(err)
	}
	curve, err := loop.Fastest(ctx, nyquist.ZamesFalb)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ρ = %.10f, ν = %.8f, %s\n", curve.Upper, curve.Nu, curve.Stability)
	fmt.Printf("Re F = %.8f and %.8f\n", real(curve.At(0.001)), real(curve.At(3)))
	// Output:
	// ρ = 0.7617529709, ν = 0.50000000, marginal
	// Re F = -0.50000000 and -0.50000000
}
