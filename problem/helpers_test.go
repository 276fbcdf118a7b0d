package problem

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

type regression func(context.Context, mat.Matrix, []float64, Regression) (*Problem, error)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func exactOracle(p *Problem) *Oracle { return must(p.Oracle(nil, 0, 0)) }

func gradientAt(p *Problem, x []float64) []float64 {
	g := make([]float64, len(x))
	exactOracle(p).Gradient(g, x)
	return g
}

func randomVector(rng *rand.Rand, dim int, scale float64) []float64 {
	x := make([]float64, dim)
	addWhiteNoise(x, scale, rng)
	return x
}

func difference(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }

// near fails the test unless got is within a relative tolerance of want.
func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.16g, want %.16g within %g", name, got, want, tolerance)
	}
}

func nearVector(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, 2) <= tolerance*norm(want)) {
		t.Errorf("%s = %v, want %v within %g", name, got, want, tolerance)
	}
}

func knownOptimum(t *testing.T, p *Problem) Optimum {
	t.Helper()
	optimum, known := p.Optimum()
	if !known {
		t.Fatalf("%v: %s", p, p.Note())
	}
	return optimum
}

// randomData has correlated columns, and labels that follow them only loosely.
func randomData(seed uint64, rows, columns int) (*mat.Dense, []float64) {
	rng := newGenerator(seed, 0)
	x, y := mat.NewDense(rows, columns, randomVector(rng, rows*columns, 1)), make([]float64, rows)
	for i := range y {
		row := x.RawRowView(i)
		y[i] = math.Copysign(1, row[0]+2*rng.NormFloat64())
		floats.CumSum(row, row)
	}
	return x, y
}

// gallery returns one problem of each kind, each with a minimiser.
func gallery(t *testing.T) []*Problem {
	ctx, class := t.Context(), lure.Class{M: 2, L: 30}
	x, y := randomData(1, 43, 7)
	wide, wideLabels := randomData(2, 5, 9)
	var a mat.SymDense
	a.SymOuterK(1, x.T())
	cycle, logistic := must(Cycle(9)), must(Logistic(ctx, x, y, Regression{}))
	squares := must(LeastSquares(ctx, x, y, Regression{Ridge: 0.1}))
	return []*Problem{
		must(Spanning(class, 5)), must(Spanning(lure.Class{L: 3}, 4)), must(Quadratic(&a, x.RawRowView(0))),
		cycle, must(Cycle(4)), must(Synthetic(6, 1)), Counterexample(), must(Kinked(class, 1, 1)), must(Kinked(class, 6, 2)),
		squares, logistic, must(Logistic(ctx, x, y, Regression{Ridge: 0.05})),
		must(LeastSquares(ctx, wide, wideLabels, Regression{})), must(LeastSquares(ctx, wide, wideLabels, Regression{Ridge: 0.3})),
		must(Logistic(ctx, wide, wideLabels, Regression{Ridge: 0.01})),
		must(cycle.Over(ctx, Simplex{})), must(squares.Over(ctx, L1Ball{Radius: 0.1})),
		must(logistic.Over(ctx, Ball{Radius: 0.2})), must(must(Kinked(class, 3, 3)).Over(ctx, Box{Lo: 0.5, Hi: 2})),
	}
}

func feasiblePoint(p *Problem, rng *rand.Rand) []float64 {
	x := randomVector(rng, p.Dim(), math.Exp(rng.NormFloat64()))
	project(p.Set(), x)
	return x
}
