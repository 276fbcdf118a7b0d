package problem

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

// randomRegressions returns least squares and logistic regression on the same random data.
func randomRegressions(t *testing.T, rows, columns int) []*Problem {
	rng, entries, labels := newGenerator(1, 0), make([]float64, rows*columns), make([]float64, rows)
	fillNormal(entries, rng)
	for i := range labels {
		labels[i] = math.Copysign(1, entries[i*columns]+rng.NormFloat64())
	}
	x := mat.NewDense(rows, columns, entries)
	return []*Problem{must(LeastSquares(t.Context(), x, labels, Regression{})), must(Logistic(t.Context(), x, labels, Regression{}))}
}

func TestAProxSolvesItsEquation(t *testing.T) {
	class := lure.Class{M: 1, L: 10}
	for _, p := range append(randomRegressions(t, 8, 12), must(Spanning(class, 5)), must(Cycle(9)),
		must(Synthetic(6, 1)), must(Kinked(class, 4, 1)), must(Monotone(class, 8, 1))) {
		term := must(p.Oracle(nil, 0, 0)).Terms()[0]
		y, g := make([]float64, p.Dim()), make([]float64, p.Dim())
		for i, step := range []float64{0.01, 1, 30} {
			v := randomUnit(p.Dim(), newGenerator(2, uint64(i)))
			if err := term.Prox(y, v, step); err != nil {
				t.Fatal(err)
			}
			term.Answer(g, y)
			floats.AddScaled(y, step, g)
			if floats.Distance(y, v, 2) > 1e-11 {
				t.Errorf("%v, step %g: y + step·∇f(y) is %g from v", p, step, floats.Distance(y, v, 2))
			}
		}
	}
}

func TestL1OnADiagonalQuadraticIsASoftThreshold(t *testing.T) {
	smooth := must(Quadratic(mat.NewDiagDense(3, []float64{1, 2, 4}), []float64{3, -0.5, -2}))
	p := must(smooth.Plus(t.Context(), must(L1(1))))
	optimum, _ := p.Optimum()
	if !floats.EqualApprox(optimum.Point, []float64{2, 0, -0.25}, 1e-13) || math.Abs(optimum.Value+2.125) > 1e-13 {
		t.Errorf("%+v", optimum)
	}
	if gap := must(p.Oracle(nil, 0, 0)).Gap([]float64{0, 1, 0}); math.Abs(gap-4.625) > 1e-13 {
		t.Errorf("gap %v", gap)
	}
}

// At the solution, −answer is a subgradient of the penalty. The wide data has m = 0.
func TestSolutionsWithAnL1Penalty(t *testing.T) {
	const weight = 0.05
	for _, smooth := range append(append(randomRegressions(t, 60, 8), randomRegressions(t, 10, 25)...), must(Monotone(lure.Class{L: 1}, 8, 3))) {
		p := must(smooth.Plus(t.Context(), must(L1(weight))))
		optimum, known := p.Optimum()
		if !known {
			t.Fatalf("%v: %s", p, p.Note())
		}
		g := make([]float64, p.Dim())
		must(p.Oracle(nil, 0, 0)).Gradient(g, optimum.Point)
		for i, x := range optimum.Point {
			if x != 0 && math.Abs(g[i]+math.Copysign(weight, x)) > 1e-10 || math.Abs(g[i]) > weight+1e-10 {
				t.Errorf("%v: x[%d] = %g with the gradient %g", p, i, x, g[i])
			}
		}
	}
}

func TestMonotoneStaysInItsClass(t *testing.T) {
	p := must(Monotone(lure.Class{M: 1, L: 3}, 10, 5))
	optimum, _ := p.Optimum()
	oracle, rng, u := must(p.Oracle(nil, 0, 0)), newGenerator(1, 0), make([]float64, 10)
	for range 100 {
		d := randomUnit(10, rng)
		oracle.Gradient(u, floats.AddTo(make([]float64, 10), optimum.Point, d))
		if floats.Dot(u, d) < 1-1e-12 || norm(u) > 3+1e-12 {
			t.Fatalf("⟨u, d⟩ = %g, ‖u‖ = %g", floats.Dot(u, d), norm(u))
		}
	}
}

func TestBadTerms(t *testing.T) {
	smooth, l1 := must(Spanning(lure.Class{M: 1, L: 2}, 2)), must(L1(1))
	failing := Term{Value: l1.Value, Prox: func(_, _ []float64, _ float64) error { return errors.New("my prox failed") }}
	errorOf := func(_ *Problem, err error) error { return err }
	_, negative := L1(-1)
	for want, err := range map[string]error{
		"between 0 and":     negative,
		"Value and Prox":    errorOf(smooth.Plus(t.Context(), Term{})),
		"my prox failed":    errorOf(smooth.Plus(t.Context(), failing)),
		"already has":       errorOf(must(smooth.Plus(t.Context(), l1)).Over(t.Context(), Simplex{})),
		"must be even":      errorOf(Monotone(lure.Class{L: 1}, 3, 0)),
		"answers no call":   errorOf(Sum("", []Term{{}}, []float64{1}, []float64{0})),
		"it must have 1":    errorOf(Sum("", []Term{l1}, []float64{1}, nil)),
		"must be at most 1": must(must(Cycle(3)).Oracle(nil, 0, 0)).Terms()[0].Prox(make([]float64, 3), make([]float64, 3), 1e9),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
