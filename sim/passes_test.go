package sim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
	"github.com/lureopt/lureopt/sim"
)

// typedMethod returns one of the cases' methods, such as "admm" or "admm:penalty=2", tuned for p.
func typedMethod(tb testing.TB, spec string, p *problem.Problem) methods.Method {
	name, settings, given := strings.Cut(spec, ":")
	spec = testenv.Case(tb, "methods/"+name+".lure")
	if given {
		spec += ":" + settings
	}
	return must(methods.Parse(spec, must(sim.Setup(p, sim.Options{}))))
}

// smallQuadratic has the minimiser (2, −1, 0.05), and m and L near 1 and 10.
func smallQuadratic() *problem.Problem {
	a, b := mat.NewSymDense(3, []float64{1.5, 1, 0, 1, 4, 1, 0, 1, 10}), mat.NewVecDense(3, nil)
	b.MulVec(a, mat.NewVecDense(3, []float64{2, -1, 0.05}))
	return must(problem.Quadratic(a, b.RawVector().Data))
}

func smallLasso(tb testing.TB) *problem.Problem {
	return must(smallQuadratic().Plus(tb.Context(), must(problem.L1(0.4))))
}

func TestFISTAFollowsItsPaper(t *testing.T) {
	p := smallLasso(t)
	r, oracle := must(sim.NewRunner(typedMethod(t, "fista", p), p, sim.Options{}, 0)), must(p.Oracle(nil, 0, 0))
	x, y, g, weight, L := p.Start(), p.Start(), p.Start(), 1.0, p.Class().L
	for k := range 30 {
		oracle.Gradient(g, y)
		next := (1 + math.Sqrt(1+4*weight*weight)) / 2
		for i, before := range x {
			v := y[i] - g[i]/L
			x[i] = math.Copysign(max(math.Abs(v)-0.4/L, 0), v)
			y[i] = x[i] + (weight-1)/next*(x[i]-before)
		}
		weight = next
		if !r.Step() || !floats.EqualApprox(r.Point(), x, 1e-13) || (x[2] == 0) != (r.Point()[2] == 0) {
			t.Fatalf("step %d: %v, want %v (%v)", k+1, r.Point(), x, r.Err())
		}
	}
}

func TestEveryKindOfMethodSolvesItsProblems(t *testing.T) {
	box := problem.Box{Lo: 0, Hi: 1}
	operator := must(problem.Monotone(lure.Class{M: 1, L: 3}, 8, 1))
	composite := "proximal-gradient proximal-momentum proximal-tmm fista douglas-rachford admm davis-yin"
	for p, names := range map[*problem.Problem]string{
		smallLasso(t): composite + " douglas-rachford-operators",
		must(smallQuadratic().Over(t.Context(), box)): composite + " projected-agd-plus",
		smallQuadratic():                      "two-steps lookahead extragradient proximal-point fista projected-agd-plus",
		operator:                              "optimistic extragradient-operator extragradient proximal-point",
		must(operator.Over(t.Context(), box)): "douglas-rachford-operators",
	} {
		for name := range strings.FieldsSeq(names) {
			result, err := sim.Run(t.Context(), typedMethod(t, name, p), p, sim.Options{Steps: 3000, Samples: 10})
			if err != nil {
				t.Fatalf("%s on %v: %v", name, p, err)
			}
			allowed := 1e-12
			if name == "projected-agd-plus" { // its rate is 1/k²
				allowed = 1e-5
			}
			if last := result.Median[len(result.Median)-1]; !(math.Abs(last) <= allowed*result.Median[0]) {
				t.Errorf("%s on %v: the gap falls from %g to %g", name, p, result.Median[0], last)
			}
		}
	}
}

func TestHalpernTakesTheReflectedResolvent(t *testing.T) {
	p := must(problem.Monotone(lure.Class{L: 2}, 2, 1)) // a quarter turn, so T = (1 − i)/(1 + i) = −i
	result := must(sim.Run(t.Context(), typedMethod(t, "halpern", p), p, sim.Options{Steps: 9, Samples: 9}))
	for k, distance := range result.Median { // x_k is the mean of x₀, Tx₀, …, Tᵏx₀
		if want := []float64{1, math.Sqrt2, 1, 0}[k%4] / float64(k+1); math.Abs(distance-want) > 1e-14 {
			t.Errorf("step %d: distance %v, want %v", k, distance, want)
		}
	}
}

func TestTermsGoWhereTheirClassesHoldThem(t *testing.T) {
	p := must(must(problem.Spanning(lure.Class{M: 1, L: 10}, 3)).Plus(t.Context(), must(problem.L1(1))))
	for name, want := range map[string]string{
		"davis-yin":                  "[f in F(0, 0) h in F(1, 10) g in convex]",
		"admm":                       "[f in F(1, 10) g in convex]",
		"douglas-rachford-operators": "[A in convex B in F(1, 10)]",
	} {
		if got := fmt.Sprint(must(sim.Model(typedMethod(t, name, p), p)).Terms()); got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}

func TestAUsersOwnTerms(t *testing.T) {
	line := func(angle float64) problem.Term {
		direction := []float64{math.Cos(angle), math.Sin(angle)}
		return problem.Term{Class: lure.Term{Kind: lure.SetTerm}, Prox: func(dst, v []float64, _ float64) error {
			floats.ScaleTo(dst, floats.Dot(direction, v), direction)
			return nil
		}}
	}
	p := must(problem.Sum("two lines", []problem.Term{line(0), line(0.3)}, []float64{1, 1}, []float64{0, 0}))
	result := must(sim.Run(t.Context(), typedMethod(t, "alternating-projections", p), p, sim.Options{Steps: 200}))
	if want := math.Pow(math.Cos(0.3), 2); math.Abs(result.Rate-want) > 1e-12 || math.Abs(result.Median[200]/result.Median[199]-want) > 1e-12 {
		t.Errorf("rate %v, want %v", result.Rate, want)
	}
}

func TestMethodsThatDoNotFitTheProblem(t *testing.T) {
	lasso, noise := smallLasso(t), sim.Options{Noise: problem.Gaussian{Sigma: 1}}
	for _, test := range []struct {
		name    string
		options sim.Options
		want    string
	}{
		{"qhm", sim.Options{}, "such as fista"},
		{"two-steps", sim.Options{}, "1 where the problem has 2"},
		{"projected-agd-plus", sim.Options{}, "a projection needs a feasible set"},
		{"douglas-rachford", noise, "leave the noise out"},
		{"fista", sim.Options{Mirror: problem.Euclidean{}}, "no mirror map"},
		{"fista", sim.Options{Tolerance: 1}, "duality gap"},
	} {
		if _, err := sim.Run(t.Context(), typedMethod(t, test.name, lasso), lasso, test.options); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: error %v, want %q", test.name, err, test.want)
		}
	}
}

func TestAPassAllocatesNothing(t *testing.T) {
	kinked := must(problem.Kinked(lure.Class{M: 1, L: 10}, 4, 1))
	for name, p := range map[string]*problem.Problem{"fista": smallLasso(t), "admm": smallLasso(t), "two-steps": kinked, "proximal-point": kinked} {
		r := must(sim.NewRunner(typedMethod(t, name, p), p, sim.Options{}, 0))
		if count := testing.AllocsPerRun(20, func() { r.Step(); r.Gap() }); count != 0 {
			t.Errorf("%s: %v allocations a step", name, count)
		}
	}
}

func BenchmarkPass(b *testing.B) {
	p := must(must(problem.Spanning(lure.Class{M: 1, L: 10}, 100)).Plus(b.Context(), must(problem.L1(0.1))))
	for _, name := range []string{"fista", "douglas-rachford"} {
		b.Run(name, func(b *testing.B) {
			r := must(sim.NewRunner(typedMethod(b, name, p), p, sim.Options{}, 0))
			for b.ReportAllocs(); b.Loop(); {
				r.Step()
			}
		})
	}
}
