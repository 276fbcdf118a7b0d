package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// longSearch returns the least slowness that many plain simplex runs reach: from
// random starts far apart, and then from random points ever nearer to the best.
func longSearch(t *testing.T, d *designer, start *Candidate) float64 {
	const farRuns, nearRuns = 10, 10
	random := rand.New(rand.NewPCG(7, 8))
	cost := func(x []float64) float64 { return d.cost(d.parameters(x), rung{Lyapunov, 1}, 1e-6) }
	centre := d.coordinates(start)
	best := optimize.Location{X: centre, F: cost(centre)}
	for run := range farRuns + nearRuns {
		spread := 1.0
		if run >= farRuns {
			centre, spread = best.X, 0.3*math.Pow(0.6, float64(run-farRuns))
		}
		x := make([]float64, len(centre))
		for i := range x {
			x[i] = centre[i] + spread*random.NormFloat64()/2
		}
		settings := optimize.Settings{FuncEvaluations: 500, Converger: &optimize.FunctionConverge{Absolute: 1e-7, Iterations: 50}}
		result, err := optimize.Minimize(optimize.Problem{Func: cost}, x, &settings, &optimize.NelderMead{SimplexSize: -spread})
		if err != nil {
			t.Fatal(err)
		}
		if result.F < best.F {
			best = result.Location
		}
	}
	return slowness(d.assess(methods.Momentum(d.parameters(best.X))).Rate.Upper)
}

func TestDesignAgainstLongSearch(t *testing.T) {
	if os.Getenv("LUREOPT_LONG") == "" {
		t.Skip("takes minutes: set LUREOPT_LONG=1")
	}
	for _, kappa := range []float64{2, 10, 100, 1e3, 1e4} {
		for _, delta := range []float64{0.001, 0.05, 0.2, 0.4, 0.7, 0.9} {
			t.Run(fmt.Sprintf("κ=%g,δ=%g", kappa, delta), func(t *testing.T) {
				d := designer{ctx: t.Context(), class: lure.Class{M: 1, L: kappa}, options: Options{Delta: delta}}
				design, err := Design(d.ctx, d.class, DesignOptions{Rate: d.options})
				if err != nil {
					t.Fatal(err)
				}
				_, lifted, err := BestRobust(d.ctx, d.class, d.options)
				if err != nil || lifted.Upper < design.Rate.Upper {
					t.Errorf("the design has the rate %v, and an RMM %v (%v)", design.Rate.Upper, lifted.Upper, err)
				}
				shortfall := slowness(design.Rate.Upper) - longSearch(t, &d, design.RMM)
				t.Logf("rate %.7f, short by %.1e of 1 − ρ", design.Rate.Upper, shortfall)
				if !(shortfall <= 0.01) {
					t.Error("that is more than 1%")
				}
			})
		}
	}
}
