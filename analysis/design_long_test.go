package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

// longSearch returns the least slowness that many plain simplex runs reach: from
// random starts far apart, and then from random points ever nearer to the best.
// Crossing the cap costs more than it gains.
func longSearch(t *testing.T, d *designer, start *Candidate) float64 {
	const farRuns, nearRuns = 10, 10
	random := rand.New(rand.NewPCG(7, 8))
	cost := func(x []float64) float64 {
		p := d.parameters(x)
		cost := d.cost(p, lyapunovProver{1}, 1e-6)
		if method, err := methods.Momentum(p); err == nil && d.limit > 0 && cost < unproved {
			cost = min(cost+3*max(math.Log(d.sensitivity(method, SensitivityOptions{Lift: 3}).Upper/d.limit), 0), unproved)
		}
		return cost
	}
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
	if d.limit > 0 {
		return best.F
	}
	return slowness(d.assess(methods.Momentum(d.parameters(best.X))).Rate.Upper)
}

func compareWithLongSearch(t *testing.T, kappa, delta, limit float64) {
	testenv.Long(t)
	t.Run(fmt.Sprintf("κ=%g,δ=%g,cap=%g", kappa, delta, limit), func(t *testing.T) {
		d := designer{ctx: t.Context(), class: lure.Class{M: 1, L: kappa}, options: Options{Delta: delta}, limit: limit}
		design, err := Design(d.ctx, d.class, DesignOptions{Rate: d.options, MaxSensitivity: limit})
		if err != nil {
			t.Fatal(err)
		}
		start := &design.Candidate
		if limit == 0 {
			start = design.RMM
			if _, lifted, err := BestRobust(d.ctx, d.class, d.options); err != nil || lifted.Upper < design.Rate.Upper {
				t.Errorf("the design has the rate %v, and an RMM %v (%v)", design.Rate.Upper, lifted.Upper, err)
			}
		}
		shortfall := slowness(design.Rate.Upper) - longSearch(t, &d, start)
		t.Logf("rate %.7f, short by %.1e of 1 − ρ", design.Rate.Upper, shortfall)
		if !(shortfall <= 0.01) {
			t.Error("that is more than 1%")
		}
	})
}

func TestLongSearchUnderNoise(t *testing.T) {
	for _, kappa := range []float64{2, 10, 100, 1e3, 1e4} {
		for _, delta := range []float64{0.001, 0.05, 0.2, 0.4, 0.7, 0.9} {
			compareWithLongSearch(t, kappa, delta, 0)
		}
	}
}

func TestLongSearchUnderACap(t *testing.T) {
	for _, kappa := range []float64{2, 10, 100, 1e4} {
		for _, share := range []float64{0.6, 0.05} { // of about the sensitivity of the fastest method
			compareWithLongSearch(t, kappa, 0, share*math.Pow(kappa, -0.25))
		}
	}
	compareWithLongSearch(t, 10, 0.3, 0.1)
	compareWithLongSearch(t, 100, 0.6, 0.03)
	compareWithLongSearch(t, 1000, 0.2, 0.01)
}
