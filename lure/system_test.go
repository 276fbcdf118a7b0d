package lure

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
)

func TestNewSystemRefusesBadMatrices(t *testing.T) {
	square := func(entries ...float64) mat.Matrix {
		n := int(math.Sqrt(float64(len(entries))))
		return mat.NewDense(n, n, entries)
	}
	one, two := []float64{1}, []float64{1, 0}
	for _, c := range []struct {
		a    mat.Matrix
		b, c []float64
		want string
	}{
		{nil, one, one, "missing"},
		{&mat.Dense{}, nil, nil, "0 rows"},
		{mat.NewDense(33, 33, nil), nil, nil, "between 1 and 32"},
		{mat.NewDense(1, 2, nil), one, one, "1×2"},
		{square(1), two, one, "B has 2 entries"},
		{square(1), one, two, "C has 2 entries"},
		{square(math.NaN()), one, one, "NaN"},
		{square(1), []float64{math.Inf(1)}, one, "+Inf"},
		{square(0.999999), one, one, "0.999999"},
		{square(0, 1, -1, 0), two, two, "pole at 1"},
		{square(1), []float64{0}, one, "cancelled"},
		{square(1, 0, 0, 0.5), two, []float64{0, 1}, "cancelled"},
	} {
		if _, err := NewSystem(c.a, c.b, c.c); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want one with %q", err, c.want)
		}
	}
}

func TestRoundedPoleIsRestoredExactly(t *testing.T) {
	beta := 0.1 // 1 + β is not a float64
	s, err := NewSystem(mat.NewDense(2, 2, []float64{1 + beta, -beta, 1, 0}), []float64{-0.1, 0}, []float64{1.5, -0.5})
	if err != nil {
		t.Fatal(err)
	}
	if change := math.Abs(s.Adjustment()); change == 0 || change > 3e-16 {
		t.Errorf("A changed by %g, want a rounding error", change)
	}
	a, _, _ := s.Rational()
	if image := exact.MatrixFromRats(a).Apply(exact.Floats(s.FixedPoint())); image[0].String() != "1" || image[1].String() != "1" {
		t.Errorf("A·(1, 1) = %v, want (1, 1)", image)
	}
}

func TestRationalEntriesAreKept(t *testing.T) {
	r := big.NewRat
	s, err := NewRationalSystem([][]*big.Rat{{r(4, 3), r(-1, 3)}, {r(1, 1), r(0, 1)}}, []*big.Rat{r(-1, 10), r(0, 1)}, []*big.Rat{r(2, 1), r(0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	if a, b, _ := s.Rational(); a[0][0].RatString() != "4/3" || b[0].RatString() != "-1/10" || s.Adjustment() != 0 {
		t.Errorf("A = %v, B = %v, changed by %g", a, b, s.Adjustment())
	}
	if got := s.FixedPoint(); !slices.Equal(got, []float64{0.5, 0.5}) {
		t.Errorf("the fixed point is %v, want (0.5, 0.5)", got)
	}
}

func TestClassCheck(t *testing.T) {
	for _, c := range []Class{{2, 1}, {-1, 1}, {0, 1}, {1, math.NaN()}, {math.NaN(), 1}, {1, math.Inf(1)}, {1, 1e13}, {}} {
		if c.Check() == nil {
			t.Errorf("%v was accepted", c)
		}
	}
	if (Class{1, 1}).Check() != nil || (Class{0, 1}).CheckConvex() != nil {
		t.Error("κ = 1, or m = 0 for a convex class, was refused")
	}
}
