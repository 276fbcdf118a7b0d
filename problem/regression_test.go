package problem

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func wantNote(t *testing.T, p *Problem, want string) {
	t.Helper()
	if !strings.Contains(p.Note(), want) {
		t.Errorf("%v has the note %q, want one with %q", p, p.Note(), want)
	}
}

// withColumns returns x with more columns, each a function of the row.
func withColumns(x *mat.Dense, more ...func(i int, row []float64) float64) *mat.Dense {
	rows, columns := x.Dims()
	grown := mat.NewDense(rows, columns+len(more), nil)
	grown.Copy(x)
	for i := range rows {
		for j, column := range more {
			grown.Set(i, columns+j, column(i, x.RawRowView(i)))
		}
	}
	return grown
}

func TestLossesMatchTheirDefinitions(t *testing.T) {
	const ridge = 0.3
	x, y := randomData(1, 37, 5)
	w := randomVector(newGenerator(1, 0), 5, 1)
	predictions := make([]float64, 37)
	for j, weight := range w {
		column := mat.Col(nil, j, x)
		mean, deviation := stat.PopMeanStdDev(column, nil)
		floats.AddConst(-mean, column)
		floats.AddScaled(predictions, weight/deviation, column)
	}
	squares, logistic := ridge*floats.Dot(w, w)/2, ridge*floats.Dot(w, w)/2
	zeroOne := make([]float64, 37)
	for i, prediction := range predictions {
		squares += (prediction - y[i]) * (prediction - y[i]) / 2 / 37
		logistic += math.Log(1+math.Exp(-y[i]*prediction)) / 37
		zeroOne[i] = max(y[i], 0)
	}
	near(t, "least squares", exactOracle(must(LeastSquares(t.Context(), x, y, Regression{Ridge: ridge}))).Value(w), squares, 1e-13)
	near(t, "logistic", exactOracle(must(Logistic(t.Context(), x, y, Regression{Ridge: ridge}))).Value(w), logistic, 1e-14)
	near(t, "logistic on 0 and 1", exactOracle(must(Logistic(t.Context(), x, zeroOne, Regression{Ridge: ridge}))).Value(w), logistic, 1e-14)
}

func TestLogisticSurvivesHugeMargins(t *testing.T) {
	x, y := randomData(1, 30, 3)
	p := must(Logistic(t.Context(), x, y, Regression{}))
	o, w := exactOracle(p), []float64{1e80, -3e80, 1e80}
	near(t, "gap", o.Gap(w), o.Value(w), 1e-14)
	near(t, "⟨∇f, w⟩", floats.Dot(gradientAt(p, w), w), o.Value(w), 1e-14)
}

func TestRedundantColumnsChangeNoMinimum(t *testing.T) {
	x, y := randomData(2, 60, 4)
	redundant := withColumns(x,
		func(int, []float64) float64 { return 0.1 },
		func(i int, _ []float64) float64 { return math.Nextafter(0.3, float64(i%2)) },
		func(_ int, row []float64) float64 { return 1e-90 * row[0] },
		func(_ int, row []float64) float64 { return 1e90 * (row[1] - 3*row[2]) })
	for _, build := range []regression{LeastSquares, Logistic} {
		p := must(build(t.Context(), redundant, y, Regression{}))
		optimum := knownOptimum(t, p)
		near(t, p.String(), optimum.Value, knownOptimum(t, must(build(t.Context(), x, y, Regression{}))).Value, 1e-14)
		near(t, "the weight of a column's copy", optimum.Point[6], optimum.Point[0], 1e-12)
		wantNote(t, p, "rank 4 with 8 columns")
		if p.Class().M != 0 {
			t.Errorf("m = %g for rank-deficient data", p.Class().M)
		}
	}
}

// The last column differs from the first by a tiny multiple of one that helps to
// predict. XᵀX cannot tell the two apart.
func TestNearlyDependentColumnsAreNotDropped(t *testing.T) {
	x, y := randomData(3, 60, 3)
	hint := func(i int, _ []float64) float64 { return y[i] + 2*math.Sin(float64(i)) }
	for _, build := range []regression{LeastSquares, Logistic} {
		want := knownOptimum(t, must(build(t.Context(), withColumns(x, hint), y, Regression{}))).Value
		for _, tiny := range []float64{1e-4, 1e-9, 1e-12} {
			p := must(build(t.Context(), withColumns(x, func(i int, row []float64) float64 { return row[0] + tiny*hint(i, row) }), y, Regression{}))
			if optimum := knownOptimum(t, p); !(math.Abs(optimum.Value-want) <= optimum.Error && optimum.Error <= 1e-15/tiny) {
				t.Errorf("%v at %g: f* = %.15g ± %g, want %.15g", p, tiny, optimum.Value, optimum.Error, want)
			}
			if tiny < 1e-8 {
				wantNote(t, p, "nearly dependent")
			}
		}
	}
}

// With more columns than rows, the predictions can be any vector of mean 0.
func TestMoreColumnsThanRows(t *testing.T) {
	x, _ := randomData(4, 8, 30)
	x.Apply(func(_, _ int, v float64) float64 { return v + 1e9 }, x)
	y := []float64{1, 1, 1, -1, 1, -1, 1, 1}
	squares := must(LeastSquares(t.Context(), x, y, Regression{}))
	near(t, "least squares", knownOptimum(t, squares).Value, math.Pow(stat.Mean(y, nil), 2)/2, 1e-14)
	wantNote(t, squares, "rank 7")

	logistic := must(Logistic(t.Context(), x, y, Regression{}))
	if optimum := knownOptimum(t, logistic); optimum.Value != 0 || optimum.Point != nil {
		t.Errorf("separable data has the optimum %v", optimum)
	}
	wantNote(t, logistic, "separates 8 of the 8 rows")
}

// The rows at x = 0 cost log 2 each whatever w is, and the others are separable.
func TestPartlySeparableData(t *testing.T) {
	x := mat.NewDense(6, 1, []float64{-2, -1, 0, 0, 1, 2})
	p := must(Logistic(t.Context(), x, []float64{-1, -1, 1, -1, 1, 1}, Regression{}))
	optimum := knownOptimum(t, p)
	near(t, "infimum", optimum.Value, math.Ln2/3, 1e-15)
	wantNote(t, p, "separates 4 of the 6 rows")
	near(t, "gap", exactOracle(p).Gap([]float64{0}), 2*math.Ln2/3, 1e-15)
	if optimum.Point != nil {
		t.Errorf("an infimum that is not attained has the minimiser %v", optimum.Point)
	}
	nearVector(t, "x* on a ball", knownOptimum(t, must(p.Over(t.Context(), Ball{Radius: 3}))).Point, []float64{3}, 1e-15)
}

// Small tables of few distinct values are separable in every way: wholly, partly
// and not at all. As the ridge vanishes, the minimum falls to the infimum, and
// the minimiser settles exactly when the infimum is attained.
func TestInfimumIsTheLimitOfVanishingRidge(t *testing.T) {
	rng := newGenerator(5, 0)
	var attained, partly, wholly int
	for range 400 {
		half, columns := 2+rng.IntN(12), 1+rng.IntN(6)
		x, y := mat.NewDense(2*half, columns, nil), make([]float64, 2*half)
		for i := range half {
			for j := range columns {
				if i == 0 || rng.IntN(3) == 0 {
					x.Set(i, j, float64(1+rng.IntN(2)))
					x.Set(half+i, j, -x.At(i, j))
				}
			}
			y[i] = math.Copysign(1, x.At(i, 0)-0.5+rng.NormFloat64())
			y[half+i] = y[i] * math.Copysign(1, rng.Float64()-0.9)
		}
		p := must(Logistic(t.Context(), x, y, Regression{}))
		optimum := knownOptimum(t, p)
		coarse := knownOptimum(t, must(Logistic(t.Context(), x, y, Regression{Ridge: 1e-11})))
		fine := knownOptimum(t, must(Logistic(t.Context(), x, y, Regression{Ridge: 1e-13})))
		settles := floats.Distance(coarse.Point, fine.Point, 2) < 0.01
		if excess := fine.Value - optimum.Value; !(excess >= -1e-15 && excess <= 1e-8) || settles != (optimum.Point != nil) {
			t.Fatalf("%+v (%s), but a tiny ridge gives %+v on\n%v\n%v", optimum, p.Note(), fine, mat.Formatted(x), y)
		}
		switch {
		case settles:
			attained++
		case optimum.Value > 0:
			partly++
			wantNote(t, p, "a hyperplane separates")
		default:
			wholly++
		}
	}
	if min(attained, partly, wholly) < 5 {
		t.Errorf("the cases are one-sided: %d attained, %d partly and %d wholly separable", attained, partly, wholly)
	}
}
