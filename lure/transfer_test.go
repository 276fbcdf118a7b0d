package lure

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/slice"
)

// Equations (14) and (15) of the Robust Momentum paper.
func TestMomentumTransferFunction(t *testing.T) {
	const alpha, beta, gamma, m = 0.1, 0.6, 0.4, 2
	s, err := Momentum(alpha, beta, gamma)
	if err != nil {
		t.Fatal(err)
	}
	g, z := s.TransferFunction(), cmplx.Rect(1, 0.7)
	want := -alpha * ((1+gamma)*z - gamma) / ((z - 1) * (z - beta))
	shifted := (-alpha*m*(1+gamma)*z + alpha*m*gamma) / (z*z - (1+beta-alpha*m*(1+gamma))*z + beta - alpha*m*gamma)
	poles, zeros := g.Poles(), g.Zeros()
	if len(poles) != 2 || len(zeros) != 1 {
		t.Fatalf("poles %v, zeros %v", poles, zeros)
	}
	for i, pair := range [][2]complex128{
		{g.At(z), want}, {g.Response(0.7), want}, {g.LoopShift(m).At(z), shifted},
		{poles[0], 1}, {poles[1], beta}, {zeros[0], gamma / (1 + gamma)},
	} {
		if cmplx.Abs(pair[0]-pair[1]) > 1e-14 {
			t.Errorf("value %d is %v, want %v", i, pair[0], pair[1])
		}
	}
}

func TestTransferFunctionAgreesWithALinearSolve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 8; n++ {
		a, b, c := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
		a.Set(0, 0, 1)
		for i := range n {
			b[i], c[i] = rng.NormFloat64(), rng.NormFloat64()
			for j := 1; j < n; j++ {
				a.Set(i, j, rng.NormFloat64()/3)
			}
		}
		s, err := NewSystem(a, b, c)
		if err != nil {
			t.Fatal(err)
		}
		const z = 2.5
		a.Scale(-1, a)
		for i := range n {
			a.Set(i, i, a.At(i, i)+z)
		}
		var x mat.VecDense
		if err := x.SolveVec(a, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		want := complex(mat.Dot(mat.NewVecDense(n, c), &x), 0)
		if got := s.TransferFunction().At(z); cmplx.Abs(got-want) > 1e-12 {
			t.Errorf("order %d: G = %v, want %v", n, got, want)
		}
	}
}

// G = −1/((z − 1)(z³¹ − 2⁻³¹)), whose powers of z − 1 cancel to nothing near z = −1.
func TestTransferFunctionOfTheLargestOrder(t *testing.T) {
	const n = MaxOrder
	a, b, c := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	for i := 1; i < n; i++ {
		a.Set(i, i-1, 1)
	}
	a.Set(0, 0, 1)
	a.Set(1, n-1, 0x1p-31)
	b[0], c[n-1] = -1, 1
	s, err := NewSystem(a, b, c)
	if err != nil {
		t.Fatal(err)
	}
	g, z := s.TransferFunction(), cmplx.Rect(1, 3)
	if want := -1 / ((z - 1) * (cmplx.Pow(z, 31) - 0x1p-31)); cmplx.Abs(g.Response(3)-want) > 1e-13 {
		t.Errorf("G = %v, want %v", g.Response(3), want)
	}
	for _, pole := range g.Poles()[1:] {
		if size := cmplx.Abs(pole); size < 0.5-1e-7 || size > 0.5+1e-7 {
			t.Errorf("the pole %v is off the circle of radius 1/2", pole)
		}
	}
}

func TestStrings(t *testing.T) {
	s, _ := Momentum(0.1, 0.5, 0.5)
	const want = "A = [[1 0.5] [0 0.5]], B = [-0.1 -0.1], C = [1 0.5]; (-0.15z + 0.05)/(z^2 - 1.5z + 0.5); (0)/(z^2 - 1.5z + 0.5); NaN"
	if got := fmt.Sprintf("%v; %v; %v; %v", s, s.TransferFunction(), s.TransferFunction().LoopShift(0), TransferFunction{}); got != want {
		t.Errorf("got %s", got)
	}
}

func TestRepeatedAndComplexPoles(t *testing.T) {
	// z³ − 2z² + 2z − 1 = (z − 1)(z² − z + 1), beside a triple pole at 1/2.
	a := mat.NewDense(6, 6, []float64{2, -2, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 0, 0, 0.5})
	s, err := NewSystem(a, []float64{-1, 0, 0, 0, 0, 0}, []float64{1, 0, 0, 0, 0, 0})
	if err != nil {
		t.Fatal(err)
	}
	got := slice.Map(s.TransferFunction().Poles(), func(z complex128) string { return fmt.Sprintf("%.9g", z) })
	slices.Sort(got)
	if fmt.Sprint(got) != "[(0.5+0.866025404i) (0.5+0i) (0.5+0i) (0.5+0i) (0.5-0.866025404i) (1+0i)]" {
		t.Errorf("poles %v", got)
	}
}
