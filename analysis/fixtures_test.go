package analysis_test

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/analysis"
	"github.com/lureopt/lureopt/internal/testenv"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func classOf(kappa float64) lure.Class { return lure.Class{M: 1, L: kappa} }

func methodOf(tb testing.TB, name string, class lure.Class) methods.Method {
	tb.Helper()
	method, err := methods.Parse(name, methods.Setup{Class: class})
	if err != nil {
		tb.Fatal(err)
	}
	return method
}

func bracketOf(tb testing.TB, system *lure.System, class lure.Class, options analysis.Options) analysis.Bracket {
	tb.Helper()
	b, err := analysis.Rate(tb.Context(), system, class, options)
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func rateOf(tb testing.TB, name string, kappa float64, options analysis.Options) analysis.Bracket {
	tb.Helper()
	return bracketOf(tb, methodOf(tb, name, classOf(kappa)).System(), classOf(kappa), options)
}

// dataRows returns the rows of a table of outside data, without its header.
func dataRows(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open(testenv.DataFile(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

// cellValue reads an empty cell as +Inf.
func cellValue(t *testing.T, cell string) float64 {
	t.Helper()
	if cell == "" {
		return math.Inf(1)
	}
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// randomMethod returns a gradient step with order − 1 further stable states. Most
// of these converge, and some do not.
func randomMethod(tb testing.TB, rng *rand.Rand, order int) (*lure.System, lure.Class) {
	tb.Helper()
	class := classOf(math.Exp(5 * rng.Float64()))
	step := (0.1 + 1.4*rng.Float64()) / class.L
	a, b, c := mat.NewDense(order, order, nil), make([]float64, order), make([]float64, order)
	a.Set(0, 0, 1)
	b[0], c[0] = -step, 1
	for j := 1; j < order; j++ {
		b[j], c[j] = -step*rng.Float64(), 1.2*rng.Float64()-0.3
		a.Set(0, j, 0.8*rng.Float64())
		for i := 1; i < order; i++ {
			a.Set(i, j, (1.2*rng.Float64()-0.3)/float64(order-1))
		}
	}
	return systemOf(tb, a, b, c), class
}

func systemOf(tb testing.TB, a mat.Matrix, b, c []float64) *lure.System {
	tb.Helper()
	system, err := lure.NewSystem(a, b, c)
	if err != nil {
		tb.Fatal(err)
	}
	return system
}

// inRandomCoordinates mixes the states, and scales each by up to 1000 either way.
func inRandomCoordinates(tb testing.TB, rng *rand.Rand, system *lure.System) *lure.System {
	tb.Helper()
	n := system.Order()
	change := mat.NewDense(n, n, nil)
	for i := range n {
		size := math.Pow(10, 6*rng.Float64()-3)
		for j := range n {
			change.Set(i, j, size*(rng.Float64()-0.5))
		}
		change.Set(i, i, size*(1+rng.Float64()))
	}
	var inverse, a mat.Dense
	if err := inverse.Inverse(change); err != nil {
		tb.Fatal(err)
	}
	a.Product(change, system.A(), &inverse)
	var b, c mat.VecDense
	b.MulVec(change, mat.NewVecDense(n, system.B()))
	c.MulVec(inverse.T(), mat.NewVecDense(n, system.C()))
	return systemOf(tb, &a, b.RawVector().Data, c.RawVector().Data)
}

// trials is the number of cases in a property test. Set LUREOPT_TRIALS for a longer run.
func trials(usual int) int {
	if n, err := strconv.Atoi(os.Getenv("LUREOPT_TRIALS")); err == nil {
		return n
	}
	if testing.Short() {
		return usual / 10
	}
	return usual
}
