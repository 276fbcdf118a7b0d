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

func ExampleRateOf() {
	for _, spec := range []string{"rmm:nu=0.5", "x = x - 1.5/L*grad(x)"} {
		method, err := methods.Parse(spec, methods.Setup{Class: lure.Class{M: 1, L: 10}})
		if err != nil {
			log.Fatal(err)
		}
		rate, err := analysis.RateOf(context.Background(), method, analysis.Options{Delta: 0.25})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.5f %.5f %s\n", rate.Lower, rate.Upper, rate.Verdict)
	}
	// Output:
	// 0.83565 0.83565 converges
	// 0.88750 0.88750 converges
}

func ExampleRateOf_proximal() {
	const proximalGradient = "f in F(m, L); g in convex; x = prox(g, 1.9/L, x - 1.9/L*grad(f, x))"
	method, err := methods.Parse(proximalGradient, methods.Setup{Class: lure.Class{M: 1, L: 10}})
	if err != nil {
		log.Fatal(err)
	}
	rate, err := analysis.RateOf(context.Background(), method, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f to %.5f, on %s\n", rate.Lower, rate.Upper, rate.AttainedOn())
	// Output: 0.90000 to 0.90000, on a quadratic of curvature 10 for f, and a quadratic of curvature 0 for g
}

func ExampleSensitivityOf() {
	class := lure.Class{M: 1, L: 100}
	fgm, err := methods.Parse("fgm", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	floor, err := analysis.SensitivityOf(context.Background(), fgm, analysis.SensitivityOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f to %.6f\n", floor.Lower, floor.Upper)
	// Output: 0.163776 to 0.183491
}

// The worst case of AGD+ under noise, and the simulator's run on the function that attains it.
func ExampleHorizonOf() {
	ctx, class := context.Background(), lure.Class{M: 0, L: 1}
	method, err := methods.Parse("agd+", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	worst, err := analysis.HorizonOf(ctx, method, 10, analysis.HorizonOptions{Delta: 0.1})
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

func ExampleBestRobust() {
	tuning, rate, err := analysis.BestRobust(context.Background(), lure.Class{M: 1, L: 10}, analysis.Options{Delta: 0.25, Analysis: analysis.IQC})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ν = %.3f, rate %.5f\n", tuning.Nu, rate.Upper)
	// Output: ν = 0.334, rate 0.81691
}
