package analysis_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sim"
)

func ExampleSensitivity() {
	class := lure.Class{M: 1, L: 100}
	fgm, err := methods.Parse("fgm", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	floor, err := analysis.Sensitivity(context.Background(), fgm.System(), class, analysis.SensitivityOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f to %.6f\n", floor.Lower, floor.Upper)
	// Output: 0.163776 to 0.183491
}

// The worst case of AGD+ under noise, and the simulator's run on the function that attains it.
func ExampleHorizon() {
	ctx, class := context.Background(), lure.Class{M: 0, L: 1}
	method, err := methods.Parse("agd+", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	worst, err := analysis.Horizon(ctx, method.Schedule(), class, 10, analysis.HorizonOptions{Delta: 0.1})
	if err != nil {
		log.Fatal(err)
	}
	attaining, err := worst.Case()
	if err != nil {
		log.Fatal(err)
	}
	run, err := sim.RunCase(ctx, method, attaining, sim.Options{Steps: 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.7f to %.7f, and the run ends at %.7f\n", worst.Lower, worst.Upper, run.Median[10])
	// Output: 0.0149261 to 0.0149261, and the run ends at 0.0149261
}
