package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// randomComposite returns a LASSO, a box-constrained or a saddle problem, and a random method for it.
func randomComposite(t *testing.T, rng *rand.Rand, kind int) (*problem.Problem, string) {
	step, weight := 0.2+1.3*rng.Float64(), rng.Float64()
	if kind == 2 {
		p := must(problem.Monotone(lure.Class{M: 1, L: 1.5 + 3*rng.Float64()}, 2+2*rng.IntN(3), rng.Uint64()))
		return p, "A in monotone(m) & lipschitz(L);" + []string{
			fmt.Sprintf("x = x - %g/L*A(x - %g/L*A(x))", step/2, weight),
			fmt.Sprintf("a = A(x); x, b = x - %g/L*(a + %g*(a - b)), a", step/4, weight),
			fmt.Sprintf("x = x + %g*(resolvent(A, %g, x) - x)", 0.5+weight, step),
		}[rng.IntN(3)]
	}
	x, y := mat.NewDense(12, 4, nil), make([]float64, 12)
	x.Apply(func(i, _ int, _ float64) float64 { y[i] = 3 * rng.NormFloat64(); return rng.NormFloat64() }, x)
	p := must(problem.LeastSquares(t.Context(), x, y, problem.Regression{}))
	if kind == 0 {
		p = must(p.Plus(t.Context(), must(problem.L1(0.3))))
	} else {
		p = must(p.Over(t.Context(), problem.Box{Lo: -0.3, Hi: 1}))
	}
	return p, "f in F(m, L); g in convex;" + []string{
		fmt.Sprintf("x, w = prox(g, %[1]g/L, y - %[1]g/L*grad(f, y)), x; y = x + %g*(x - w)", step, weight/2),
		fmt.Sprintf("y = prox(g, %[1]g/L, x - %[1]g/L*grad(f, x)); x = prox(g, %[2]g/L, x - %[2]g/L*grad(f, y))", weight+0.01, step/2),
		fmt.Sprintf("given norm(z - x_star - %[1]g*grad(f, x_star))^2 <= 1; y = prox(f, %[1]g, z); x = prox(g, %[1]g, 2*y - z); z = z + %g*(x - y)", step, 0.5+weight),
	}[rng.IntN(3)]
}

func TestNoRunBeatsItsHorizonOrTrailsItsRate(t *testing.T) {
	const steps = 3
	rng, horizons, rates := rand.New(rand.NewPCG(15, 0)), 0, 0
	for trial := range 27 {
		p, text := randomComposite(t, rng, trial%3)
		method := must(must(methods.ParseEquations("random", text)).Member(methods.Setup{Class: p.Class()}))
		optimum, _ := p.Optimum()

		// The first state is at rest at x₀, so this is the root of each text's given.
		rest := optimum.Point
		if step := method.Model().Pass().D[0][0]; step.Sign() != 0 && trial%3 != 2 {
			s, _ := step.Float64()
			rest = make([]float64, p.Dim())
			must(p.Oracle(nil, 0, 0)).Gradient(rest, optimum.Point)
			floats.AddScaledTo(rest, optimum.Point, -s, rest)
		}
		radius, r := floats.Distance(p.Start(), rest, 2), must(sim.NewRunner(method, p, sim.Options{}, 0))
		for r.Steps() < steps && r.Step() {
		}
		reached := map[lure.Measure]float64{lure.Distance: floats.Distance(r.Point(), optimum.Point, 2) / radius}
		if p.Measure() == lure.Gap {
			reached[lure.Gap] = r.Gap() / (radius * radius)
		}
		for measure, value := range reached {
			worst := must(analysis.HorizonOf(t.Context(), method, steps, analysis.HorizonOptions{Measure: measure}))
			if value > worst.Upper*(1+1e-12) {
				t.Errorf("%s on %v: the %s is %v, above the proved %v", text, p, measure, value, worst.Upper)
			}
			if !math.IsInf(worst.Upper, 1) {
				horizons++
			}
		}

		proved := must(analysis.RateOf(t.Context(), methods.CustomModel(text, must(sim.Model(method, p))), analysis.Options{Lift: 1})).Upper
		observed := must(sim.Run(t.Context(), method, p, sim.Options{})).Rate
		if observed > proved+1e-3 { // an estimate from a finite run
			t.Errorf("%s on %v: the observed rate is %v, above the proved %v", text, p, observed, proved)
		}
		if observed < 1 && proved < 1 {
			rates++
		}
	}
	if horizons < 40 || rates < 20 {
		t.Errorf("only %d horizons and %d rates were compared", horizons, rates)
	}
}
