package sim_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/sim"
)

// The heavy-ball method, tuned for quadratics, diverges on its witness at κ = 25.
func ExampleRunCase() {
	ctx, class := context.Background(), lure.Class{M: 1, L: 25}
	method, err := methods.Parse("hb", methods.Setup{Class: class})
	if err != nil {
		log.Fatal(err)
	}
	rate, err := analysis.RateOf(ctx, method, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	worst, err := rate.Case(ctx, 200)
	if err != nil {
		log.Fatal(err)
	}
	result, err := sim.RunCase(ctx, method, worst, sim.Options{Steps: 200})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: proved %.4f, observed %.4f\n", rate.AttainedOn(), rate.Lower, result.Rate)
	// Output: a spiral that turns by 119.9° a step: proved 1.0801, observed 1.0801
}

func TestAProximalMethodAttainsItsHorizon(t *testing.T) {
	const steps = 4
	method := testenv.Must(methods.Parse("fista", methods.Setup{Class: lure.Class{L: 1}}))
	worst := testenv.Must(analysis.HorizonOf(t.Context(), method, steps, analysis.HorizonOptions{}))
	run := testenv.Must(sim.RunCase(t.Context(), method, testenv.Must(worst.Case()), sim.Options{Steps: steps}))
	if got := run.Median[steps]; !(math.Abs(got/worst.Lower-1) < 1e-6) {
		t.Errorf("the run ends at the gap %v, want %v", got, worst.Lower)
	}
}

//nolint:staticcheck // the released forms
func TestTheReleasedInstancesRunAtTheirRate(t *testing.T) {
	setup, options := methods.Setup{Class: lure.Class{M: 1, L: 10}}, sim.Options{Steps: 200, Runs: 2}
	for _, spec := range []string{"fgm", "extragradient"} {
		method := testenv.Must(methods.Parse(spec, setup))
		rate := testenv.Must(analysis.RateOf(t.Context(), method, analysis.Options{Delta: 0.2}))
		var run *sim.Result
		if rate.Claim().Model == nil {
			run = testenv.Must(sim.RunWitness(t.Context(), testenv.Must(rate.Instance(t.Context())), options))
		} else {
			run = testenv.Must(sim.RunModelWitness(t.Context(), method, testenv.Must(rate.ModelInstance(options.Steps)), options))
		}
		if !(math.Abs(run.Rate-rate.Lower) < 1e-6) {
			t.Errorf("%s: the run has the rate %v, want %v", spec, run.Rate, rate.Lower)
		}
	}
}
