package analysis_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func ExampleRate() {
	class := lure.Class{M: 1, L: 10}
	rmm, err := methods.Parse("rmm:nu=0.5", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	rate, err := analysis.Rate(context.Background(), rmm.System(), class, analysis.Options{Delta: 0.25})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.5f to %.5f\n", rate.Verdict, rate.Lower, rate.Upper)
	// Output: converges: 0.83565 to 0.83565
}

func ExampleBestRobust() {
	tuning, rate, err := analysis.BestRobust(context.Background(), lure.Class{M: 1, L: 10}, analysis.Options{Delta: 0.25, Analysis: analysis.IQC})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ν = %.3f, rate %.5f\n", tuning.Nu, rate.Upper)
	// Output: ν = 0.334, rate 0.81691
}
