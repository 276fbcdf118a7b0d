package command

import (
	"math"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/command/cli/clitest"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/sim"
)

func TestAWitnessAboveAPublishedBoundIsAnError(t *testing.T) {
	for bound, refuted := range map[float64]bool{math.Inf(1): false, 1: false, 0.99: true} {
		var c horizonCase
		c.Steps, c.Lower, c.Published, c.Source = 3, 1, bound, "a theorem"
		err := (&horizonStudy{cases: [][]horizonCase{{c}}}).refuted()
		if (err != nil) != refuted || refuted && !strings.Contains(err.Error(), "0.99 (a theorem)") {
			t.Errorf("the bound %v gives %v", bound, err)
		}
	}
}

func TestOneRunAboveAPublishedBoundIsReported(t *testing.T) {
	o := outcome{roundingLevel: 1e-12, Result: &sim.Result{
		Steps: []int{0, 1, 2},
		Runs:  []sim.Trace{{Gap: []float64{9, 1, 1e-13}}, {Gap: []float64{9, 3, 1e-13}}},
	}}
	for want, bound := range map[string]sim.Bound{
		"at step 1 a run": {Gap: []float64{9, 2, 1}},
		"on the mean":     {Gap: []float64{9, 2, 1}, OnMean: true},
		"by rounding":     {Gap: []float64{9, 3, 1e-20}},
	} {
		o.Bounds = []sim.Bound{bound}
		if got := o.excess(); (got != "") != strings.HasPrefix(want, "at step") || got != "" && !strings.HasPrefix(got, want) {
			t.Errorf("%s: %q", want, got)
		}
	}
}

func TestHorizonRefusesAGivenThatIsZero(t *testing.T) {
	clitest.Run(t, Lure, "horizon -m 0 -L 1 -steps 2 -method", testenv.Case(t, "reading/given-decrease.lure")).Refused("given is identically 0")
}
