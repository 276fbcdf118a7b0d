package problem

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/table"
	"github.com/lureopt/lureopt/internal/testenv"
)

func readData(tb testing.TB, name string, opts table.DataOptions) *table.Data {
	tb.Helper()
	return must(table.ReadData(input.Disk{}, testenv.DataFile(tb, "regression/"+name), opts))
}

func readSeizures(tb testing.TB) *table.Data {
	tb.Helper()
	return readData(tb, "epileptic_seizure_recognition.csv.zip", table.DataOptions{Label: "y", Positive: "1"})
}

// The reference values in this file were computed with NumPy.
func TestSeizureData(t *testing.T) {
	if testing.Short() {
		t.Skip("factorises 2 million entries several times")
	}
	data := readSeizures(t)
	squares := must(LeastSquares(t.Context(), data.Features, data.Labels, Regression{}))
	near(t, "m", squares.Class().M, 4.979055e-4, 1e-7)
	near(t, "L", squares.Class().L, 9.982955, 1e-7)
	near(t, "least squares", knownOptimum(t, squares).Value, 0.479140734433, 2e-12)

	lasso := knownOptimum(t, must(squares.Over(t.Context(), L1Ball{Radius: 1})))
	near(t, "LASSO", lasso.Value, 0.4903278054594635, 1e-13)
	near(t, "‖x*‖₁", floats.Norm(lasso.Point, 1), 1, 1e-14)
	if lasso.Error > 1e-14 {
		t.Errorf("the LASSO has the duality gap %g", lasso.Error)
	}

	for ridge, want := range map[float64]float64{0: 0.668633264661, 0.01: 0.682079730727} {
		p := must(Logistic(t.Context(), data.Features, data.Labels, Regression{Ridge: ridge}))
		near(t, "logistic", knownOptimum(t, p).Value, want, 2e-12)
		near(t, "L", p.Class().L, 9.982955/4+ridge, 1e-7)
	}
}

func TestSmallDataSets(t *testing.T) {
	for _, c := range []struct {
		file  string
		build regression
		ridge float64
		want  float64
		note  string
	}{
		{"heart_scale", Logistic, 0.01, 0.352282873309, ""},
		{"ionosphere.csv", Logistic, 0.01, 0.263564305266, ""},
		{"ionosphere.csv", Logistic, 0, 0.168684597194, "rank 33 with 34 columns"},
		{"a1a_01", LeastSquares, 0, 0.341228725998, "rank 97"},
		{"a1a_01", Logistic, 0, 0.297875438830, "a hyperplane separates"},
		{"sonar.csv", Logistic, 0, 0, "separates 208 of the 208 rows"},
	} {
		data := readData(t, c.file, table.DataOptions{})
		p := must(c.build(t.Context(), data.Features, data.Labels, Regression{Ridge: c.ridge}))
		if got := knownOptimum(t, p).Value; !(math.Abs(got-c.want) <= 1e-12) {
			t.Errorf("%s, %v: f* = %.13g, want %.12g", c.file, p, got, c.want)
		}
		wantNote(t, p, c.note)
	}
}

// BenchmarkSeizure has its NumPy counterpart in bench/logistic_numpy.py.
func BenchmarkSeizure(b *testing.B) {
	data := readSeizures(b)
	squares := must(LeastSquares(b.Context(), data.Features, data.Labels, Regression{}))
	p := must(Logistic(b.Context(), data.Features, data.Labels, Regression{}))
	w, g := make([]float64, p.Dim()), make([]float64, p.Dim())
	copy(w, slices.Repeat([]float64{0.01}, len(w)))
	logistic, quadratic := exactOracle(p), exactOracle(squares)
	for _, c := range []struct {
		name string
		call func()
	}{
		{"logistic-gradient", func() { logistic.Gradient(g, w) }},
		{"logistic-gap", func() { logistic.Gap(w) }},
		{"least-squares-gradient", func() { quadratic.Gradient(g, w) }},
		{"logistic-optimum", func() { must(Logistic(b.Context(), data.Features, data.Labels, Regression{})) }},
		{"lasso-optimum", func() { must(squares.Over(b.Context(), L1Ball{Radius: 1})) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.call()
			}
		})
	}
}
