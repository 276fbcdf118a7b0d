package sim_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

var someSets = []problem.Set{problem.Simplex{}, problem.Box{Lo: 0, Hi: 1}, problem.Ball{Radius: 0.5}, problem.L1Ball{Radius: 1}}

func TestGradientMappingsGiveTheProjectedMethods(t *testing.T) {
	const shownPrimalDual = `param tau = sqrt(m/L); start w = x0 - grad(x0)/m; start x = x0 + tau*(x0 - w)
		y = (x + tau*w)/(1 + tau); g = grad(y); x = y - g/L; w = (1 - tau)*w + tau*(y - g/m)`
	for text, projected := range map[string]string{
		shownPrimalDual: "primal-dual",
		"y = x - grad(x)/(2*L); x = x - grad(y)/(3*L)":     "f in F(m, L); C in sets; y = project(C, x - grad(f, x)/(2*L)); x = project(C, x - grad(f, y)/(3*L))",
		"x = x - grad(x)/L; output x - 1.5*grad(x)/L":      "f in F(m, L); C in sets; x = project(C, x - grad(f, x)/L); output project(C, x - 1.5*grad(f, x)/L)",
		"start x = x0 - grad(x0)/L; x = x - 1.5*grad(x)/L": "f in F(m, L); C in sets; start x = project(C, x0 - grad(f, x0)/L); x = project(C, x - 1.5*grad(f, x)/L)",
	} {
		for _, set := range someSets {
			p := over(t, smallQuadratic(), set)
			runner := func(text string) *sim.Runner {
				return must(sim.NewRunner(tuned(text, p, sim.Options{}), p, sim.Options{}, 0))
			}
			got, want := runner(text), runner(projected)
			for k := range 20 {
				if !got.Step() || !want.Step() || !floats.EqualApprox(got.Point(), want.Point(), 1e-13) {
					t.Fatalf("%s over %v, step %d: %v, want %v (%v)", text, set, k+1, got.Point(), want.Point(), got.Err())
				}
			}
		}
	}
}

func TestAddedProjectionsAreReported(t *testing.T) {
	const shownAXGD = `start total = 0; a = (k + 2)/2; total = total + a
		y = x + a/total*(v - x); x = y - a^2/(total*L)*grad(y); v = v - a/L*grad(x)`
	const twoAtOnce = "g = grad(x); h = grad(z); x, z = (x + z)/2 - g/L, (x + z)/2 - h/(2*L)"
	for text, added := range map[string]bool{shownAXGD: true, twoAtOnce: true, "hb": true, "x = x - grad(x)/L": true, "axgd": false, "proximal-gradient": false} {
		for _, set := range someSets {
			p := over(t, smallQuadratic(), set)
			result := simulate(t, text, p, sim.Options{Steps: 1000, Samples: 1})
			if (result.Projection != "") != added || !(last(result.Median) <= 1e-4*result.Median[0]) {
				t.Errorf("%s over %v: the gaps are %v, and the projection is %q", text, set, result.Median, result.Projection)
			}
			if model, err := sim.Model(tuned(text, p, sim.Options{}), p); added && (model != nil || err != nil) {
				t.Errorf("%s over %v has a model that lacks the projections (%v)", text, set, err)
			}
		}
		if result := simulate(t, text, smallQuadratic(), sim.Options{Steps: 1}); result.Projection != "" {
			t.Errorf("%s with no set: %s", text, result.Projection)
		}
	}
}
