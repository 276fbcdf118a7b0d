package nyquist

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func kappa(k float64) lure.Class { return lure.Class{M: 1, L: k} }

func named(name string, class lure.Class) *lure.System {
	return must(methods.New(name, methods.Setup{Class: class})).System()
}

func loopOf(tb testing.TB, system *lure.System, class lure.Class) *Loop {
	return must(NewLoop(tb.Context(), system, class))
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.16g, want %.16g ± %g", what, got, want, tolerance)
	}
}

// randomSystem returns the gradient method with a random stable filter beside it.
func randomSystem(r *rand.Rand, order int, class lure.Class) *lure.System {
	a, b, c := mat.NewDense(order, order, nil), make([]float64, order), make([]float64, order)
	for i := 1; i < order; i++ {
		for j := 1; j < order; j++ {
			a.Set(i, j, r.NormFloat64()*0.5/math.Sqrt(float64(order)))
		}
		b[i], c[i] = r.NormFloat64()/class.L, r.NormFloat64()*0.5/math.Sqrt(float64(order))
	}
	a.Set(0, 0, 1)
	b[0], c[0] = -(0.3+1.5*r.Float64())/class.L, 1
	return must(lure.NewSystem(a, b, c))
}

// withHiddenModes returns the gradient method with step 1/10 and more states,
// which the gradient drives and y does not see.
func withHiddenModes(modes *mat.Dense) *lure.System {
	n, _ := modes.Dims()
	a, b, c := mat.NewDense(n+1, n+1, nil), make([]float64, n+1), make([]float64, n+1)
	a.Slice(1, n+1, 1, n+1).(*mat.Dense).Copy(modes)
	a.Set(0, 0, 1)
	b[0], b[1], c[0] = -0.1, 1, 1
	return must(lure.NewSystem(a, b, c))
}

// fromPolynomials returns the method and the class, with m = 1, whose monic
// characteristic polynomials on the extreme quadratics are these, the constant first.
func fromPolynomials(flat, steep []float64) (*lure.System, lure.Class) {
	n := len(flat) - 1
	var flatAtOne, steepAtOne float64
	for i := range flat {
		flatAtOne, steepAtOne = flatAtOne+flat[i], steepAtOne+steep[i]
	}
	class := kappa(steepAtOne / flatAtOne)
	a, b, c := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	for i := range n {
		c[i] = (flat[i] - steep[i]) / (class.L - 1)
		a.Set(n-1, i, -flat[i]-c[i])
		if i > 0 {
			a.Set(i-1, i, 1)
		}
	}
	b[n-1] = 1
	return must(lure.NewSystem(a, b, c)), class
}

// definition returns F as the paper defines it, in floating point.
func definition(system *lure.System, class lure.Class, rho, weight float64) func(omega float64) complex128 {
	shifted := system.TransferFunction().LoopShift(class.M)
	return func(omega float64) complex128 {
		z := cmplx.Rect(1, omega)
		return (1 - complex(weight, 0)/z) * (complex(class.Kappa()-1, 0)*shifted.At(complex(rho, 0)*z) - 1)
	}
}

// resolvent returns G(z) = C(zI − A)⁻¹B by one real solve of twice the order.
func resolvent(system *lure.System, z complex128) complex128 {
	n, a, c := system.Order(), system.A(), mat.NewVecDense(system.Order(), system.C())
	var left mat.Dense
	left.Kronecker(mat.NewDiagDense(2, []float64{-1, -1}), a)
	for i := range 2 * n {
		left.Set(i, i, left.At(i, i)+real(z))
		left.Set(i, (i+n)%(2*n), imag(z)*float64(2*(i/n)-1))
	}
	var x mat.VecDense
	if err := x.SolveVec(&left, mat.NewVecDense(2*n, append(system.B(), make([]float64, n)...))); err != nil {
		panic(err)
	}
	return complex(mat.Dot(c, x.SliceVec(0, n)), mat.Dot(c, x.SliceVec(n, 2*n)))
}

// rateOnQuadratic returns the spectral radius of A + λBC, by LAPACK.
func rateOnQuadratic(system *lure.System, curvature float64) float64 {
	n, closed := system.Order(), system.A()
	closed.RankOne(closed, curvature, mat.NewVecDense(n, system.B()), mat.NewVecDense(n, system.C()))
	var eigen mat.Eigen
	eigen.Factorize(closed, mat.EigenNone)
	radius := 0.0
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}
