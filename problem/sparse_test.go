package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/testenv"
)

// entryRows is a user's own sparse matrix.
type entryRows struct {
	columns int
	rows    [][]entry
}

type entry struct {
	column int
	value  float64
}

func (x entryRows) Dims() (int, int) { return len(x.rows), x.columns }
func (x entryRows) T() mat.Matrix    { return mat.Transpose{Matrix: x} }
func (entryRows) At(_, _ int) float64 {
	panic("sparse data must not be read entry by entry")
}

func (x entryRows) DoRowNonZero(i int, visit func(i, j int, v float64)) {
	for _, e := range x.rows[i] {
		visit(i, e.column, e.value)
	}
}

// randomSparse has labels that follow the first columns loosely.
func randomSparse(seed uint64, rows, columns, perRow int) (entryRows, []float64) {
	rng := newGenerator(seed, 0)
	x, y := entryRows{columns, make([][]entry, rows)}, make([]float64, rows)
	for i := range y {
		score := rng.NormFloat64()
		for range perRow {
			e := entry{rng.IntN(columns), 0.5 + rng.Float64()}
			if !slices.ContainsFunc(x.rows[i], func(other entry) bool { return other.column == e.column }) {
				x.rows[i], score = append(x.rows[i], e), score+0.3*e.value*float64(e.column%3-1)
			}
		}
		y[i] = math.Copysign(1, score)
	}
	return x, y
}

// withColumn adds a column, which is 0 where the function is.
func (x entryRows) withColumn(value func(i int) float64) entryRows {
	grown := entryRows{x.columns + 1, make([][]entry, len(x.rows))}
	for i, row := range x.rows {
		grown.rows[i] = slices.Clone(row)
		if value(i) != 0 {
			grown.rows[i] = append(grown.rows[i], entry{x.columns, value(i)})
		}
	}
	return grown
}

// bothWays fits the data by iteration and by factorisation.
func bothWays(t *testing.T, model regressionModel, x entryRows, y []float64, ridge float64) (iterated, factorised *Problem) {
	t.Helper()
	opts := Regression{Ridge: ridge}
	return must(model.fitSparse(t.Context(), x, x.columns, y, opts)), must(model.fitDense(t.Context(), matrixOf(x), y, opts))
}

func TestIterationAgreesWithFactorisation(t *testing.T) {
	tall, tallLabels := randomSparse(1, 400, 30, 6)
	wide, wideLabels := randomSparse(2, 40, 600, 12)
	awkward := tall.
		withColumn(func(i int) float64 { return 1e9 + float64(i%7) }). // centring would cancel 9 digits
		withColumn(func(i int) float64 { return float64(min(i%5, 1)) }).
		withColumn(func(i int) float64 { return 1e-200 * float64(i%3/2) }).
		withColumn(func(i int) float64 { return -1e90 * float64(i%11/7) })
	dependent := awkward.
		withColumn(func(int) float64 { return 0 }).
		withColumn(func(i int) float64 { return math.Nextafter(0.3, float64(i%2)) }).
		withColumn(func(i int) float64 { return float64(i % 3 / 2) })
	for name, c := range map[string]struct {
		x entryRows
		y []float64
	}{"tall": {tall, tallLabels}, "wide": {wide, wideLabels}, "awkward": {awkward, tallLabels}, "dependent": {dependent, tallLabels}} {
		for _, model := range []regressionModel{leastSquaresModel(), logisticModel()} {
			for _, ridge := range []float64{0, 1e-6, 0.1} {
				got, want := bothWays(t, model, c.x, c.y, ridge)
				what := fmt.Sprintf("%s, %v, ridge %g: ", name, want, ridge)
				near(t, what+"m", got.Class().M, want.Class().M, 2e-9)
				near(t, what+"L", got.Class().L, want.Class().L, 2e-9)
				near(t, what+"tr Σ", got.Trace(), want.Trace(), 1e-12)
				near(t, what+"f*", knownOptimum(t, got).Value, knownOptimum(t, want).Value, 1e-12)
				if (got.minimizer() == nil) != (want.minimizer() == nil) {
					t.Fatalf("%sthe notes are %q and %q", what, got.Note(), want.Note())
				}
				nearVector(t, what+"x*", got.minimizer(), want.minimizer(), 1e-8)
				w := randomVector(newGenerator(3, 0), got.Dim(), 0.3)
				near(t, what+"f", exactOracle(got).Value(w), exactOracle(want).Value(w), 1e-12)
				near(t, what+"gap", exactOracle(got).Gap(w), exactOracle(want).Gap(w), 1e-12)
				nearVector(t, what+"∇f", gradientAt(got, w), gradientAt(want, w), 1e-12)
			}
		}
	}
}

func TestSparseDataOnSetsAndInMinibatches(t *testing.T) {
	for _, columns := range []int{20, 600} {
		x, y := randomSparse(4, 60, columns, 8)
		for _, model := range []regressionModel{leastSquaresModel(), logisticModel()} {
			got, want := bothWays(t, model, x, y, 0.05)
			for _, set := range []Set{nil, L1Ball{Radius: 0.5}} {
				if set != nil {
					got, want = must(got.Over(t.Context(), set)), must(want.Over(t.Context(), set))
					near(t, got.String(), knownOptimum(t, got).Value, knownOptimum(t, want).Value, 1e-12)
				}
				noise, w := Minibatch{Size: 5}, feasiblePoint(got, newGenerator(1, 0))
				if a, b := must(got.Guarantee(noise)).Variance, must(want.Guarantee(noise)).Variance; a != b {
					near(t, "the variance", a, b, 1e-12)
				}
				oracle, u, v := must(got.Oracle(noise, 1, 0)), make([]float64, columns), make([]float64, columns)
				oracle.Query(u, w, 1)
				must(want.Oracle(noise, 1, 0)).Query(v, w, 1)
				nearVector(t, "a minibatch", u, v, 1e-12)
				if n := testing.AllocsPerRun(3, func() { oracle.Query(u, w, 1); oracle.Gradient(u, w); oracle.Gap(w); oracle.Value(w) }); n > 0 {
					t.Errorf("%v: the oracle makes %g allocations", got, n)
				}
			}
		}
	}
}

func TestSparseHessian(t *testing.T) {
	x, y := randomSparse(5, 30, 520, 20)
	got, want := bothWays(t, leastSquaresModel(), x, y, 0.01)
	a, _ := got.Spectrum()
	b, _ := want.Spectrum()
	nearVector(t, "the eigenvalues", a.Values(), b.Values(), 1e-12)

	// The noise has the variance vᵀΣv along v.
	const draws = 3000
	rng := newGenerator(1, 0)
	v, origin, noise := randomUnit(x.columns, rng), make([]float64, x.columns), make([]float64, x.columns)
	floats.Add(v, got.quadratic().samples.sparse.shift)
	squares := 0.0
	for range draws {
		clear(noise)
		a.hessian.addNoise(noise, 1, rng)
		squares += math.Pow(floats.Dot(noise, v), 2)
	}
	near(t, "the variance", squares/draws, b.hessian.form(v, origin, make([]float64, b.hessian.scratch())), 0.1)
}

// The two equal rows with opposite labels cost log 2 each, and all others are separable.
func TestSparseInfimum(t *testing.T) {
	x, y := randomSparse(6, 300, 3000, 10)
	x.rows[1], y[1] = x.rows[0], -y[0]
	p := must(logisticModel().fitSparse(t.Context(), x, x.columns, y, Regression{}))
	optimum := knownOptimum(t, p)
	near(t, "the infimum", optimum.Value, 2*math.Ln2/300, 1e-14)
	wantNote(t, p, "separates 298 of the 300 rows")
}

// Small tables of few entries are separable in every way: wholly, partly and not at all.
func TestSparseInfimumAgreesWithFactorisation(t *testing.T) {
	rng := newGenerator(9, 0)
	var attained, partly, wholly, unknown int
	for seed := range uint64(300) {
		x, y := randomSparse(seed, 6+rng.IntN(60), 1+rng.IntN(25), 1+rng.IntN(3))
		got, want := bothWays(t, logisticModel(), x, y, 0)
		switch {
		case got.optimum == nil || want.optimum == nil:
			unknown++
			continue
		case want.minimizer() != nil:
			attained++
		case want.optimum.Value > 0:
			partly++
		default:
			wholly++
		}
		if !(math.Abs(got.optimum.Value-want.optimum.Value) <= 1e-12) || (got.minimizer() == nil) != (want.minimizer() == nil) {
			t.Errorf("seed %d: f* = %.15g (%s), want %.15g (%s)", seed, got.optimum.Value, got.Note(), want.optimum.Value, want.Note())
		}
	}
	if min(attained, partly, wholly) < 10 || unknown > 3 {
		t.Errorf("%d attained, %d partly and %d wholly separable, %d unknown", attained, partly, wholly, unknown)
	}
}

// A column for each edge of a path of n vertices, with the entries 1 and −1, gives XᵀX/n
// the eigenvalues 1 − cos(πk/n) for 0 < k < n.
func pathData(n int) (entryRows, []float64) {
	x, y := entryRows{n - 1, make([][]entry, n)}, make([]float64, n)
	for j := range n - 1 {
		x.rows[j], x.rows[j+1] = append(x.rows[j], entry{j, 1}), append(x.rows[j+1], entry{j, -1})
		y[j] = float64(j % 3)
	}
	return x, y
}

func TestEndsOfTheSpectrum(t *testing.T) {
	const n = 600
	x, y := pathData(n)
	p := must(LeastSquares(t.Context(), x, y, Regression{}))
	least, greatest := 2*math.Pow(math.Sin(math.Pi/2/n), 2), 1+math.Cos(math.Pi/n)
	near(t, "m", p.Class().M, least, 1e-8)
	near(t, "L", p.Class().L, greatest, 2e-9)
	if p.Class().M > least || p.Class().L < greatest || p.Note() != "" {
		t.Errorf("%v does not hold [%.17g, %.17g], or has the note %q", p.Class(), least, greatest, p.Note())
	}
}

// Second differences have a condition ratio near n⁴, which hides the least eigenvalue.
func TestLowerBoundOnMIsSaidToBeOne(t *testing.T) {
	const n = 800
	x, y := entryRows{n - 2, make([][]entry, n)}, make([]float64, n)
	for j := range n - 2 {
		for k, v := range []float64{1, -2, 1} {
			x.rows[j+k] = append(x.rows[j+k], entry{j, v})
		}
		y[j] = float64(j % 3)
	}
	p := must(LeastSquares(t.Context(), x, y, Regression{Ridge: 0.5}))
	if !strings.Contains(p.Note(), "m = 0.5 is only a lower bound") || p.Class().M != 0.5 {
		t.Errorf("%v, with the note %q", p.Class(), p.Note())
	}
	wantNote(t, must(p.Over(t.Context(), Ball{Radius: 0.01})), "only a lower bound")
}

func TestGramProducts(t *testing.T) {
	data, _ := randomSparse(8, tileRows+77, 2*tileColumns+5, 3)
	x, rng := standardizeSparse(data, len(data.rows), data.columns), newGenerator(1, 0)
	x.negateRow(tileRows + 1)
	v, weights := randomVector(rng, x.columns, 1), randomVector(rng, x.rows, 1)
	want := slices.Clone(v)
	x.addMean(want, v, func(i int, prediction float64) float64 { return weights[i] * prediction })
	for _, gram := range []gramProduct{gramByRows(x), gramByTiles(x)} {
		got := slices.Clone(v)
		gram(make([]float64, len(v)), want, nil)
		gram(got, v, weights)
		nearVector(t, "the product", got, want, 1e-14)
	}
}

func TestSparseDataBeyondTheDenseLimits(t *testing.T) {
	x, y := randomSparse(7, 5000, 60_000, 3)
	p := must(LeastSquares(t.Context(), x, y, Regression{Ridge: 1}))
	if g := gradientAt(must(Logistic(t.Context(), x, y, Regression{Ridge: 1})), p.Start()); len(g) != 60_000 {
		t.Errorf("the dimension is %d", len(g))
	}
	g := make([]float64, p.Dim())
	p.samples().gradient(g, p.minimizer())
	if _, ok := p.Spectrum(); ok || norm(g) > 1e-13 {
		t.Errorf("has a spectrum: %v; ‖∇f(x*)‖ = %g", ok, norm(g))
	}

	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Logistic(stopped, x, y, Regression{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit returns %v", err)
	}
	x.rows[9][0].value = math.NaN()
	if _, err := Logistic(t.Context(), x, y, Regression{}); err == nil || !strings.Contains(err.Error(), "row 10") {
		t.Errorf("NaN gives the error %v", err)
	}
}

func TestSparseFiles(t *testing.T) {
	for file, c := range map[string]struct{ ridge, want, within float64 }{
		"wide-sparse.svm": {0.01, 0.0411164874, 2e-9},
		"big-index.svm":   {0.1, 0.571302, 1e-6},
	} {
		data := must(ReadData(testenv.Case(t, "faults/"+file), DataOptions{}))
		near(t, file, knownOptimum(t, must(Logistic(t.Context(), data.Features, data.Labels, Regression{Ridge: c.ridge}))).Value, c.want, c.within)
	}
}

// BenchmarkSparse has its scikit-learn counterpart in bench/sparse_sklearn.py.
func BenchmarkSparse(b *testing.B) {
	for _, scale := range []int{1, 10} {
		x, y := randomSparse(1, 20_000*scale, 50_000*scale, 50)
		b.Run(fmt.Sprint(scale, "e6-entries"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(Logistic(b.Context(), x, y, Regression{Ridge: 0.01}))
			}
		})
		standardised := standardizeSparse(x, len(y), x.columns)
		v, product := randomUnit(standardised.columns, newGenerator(1, 0)), make([]float64, standardised.columns)
		for name, gram := range map[string]gramProduct{"rows": gramByRows(standardised), "tiles": gramByTiles(standardised)} {
			b.Run(fmt.Sprint(scale, "e6-product-by-", name), func(b *testing.B) {
				for b.Loop() {
					gram(product, v, nil)
				}
			})
		}
	}
}
