package problem

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestProductsMatchGonum(t *testing.T) {
	rng := newGenerator(1, 0)
	for _, rows := range []int{1, 3, 4, 5, 16, 37} {
		for columns := 1; columns <= 13; columns++ {
			a := mat.NewDense(rows, columns, randomVector(rng, rows*columns, 1))
			m, x, y := matrixOf(a), randomVector(rng, columns, 1), randomVector(rng, rows, 1)

			var ax, aty mat.VecDense
			ax.MulVec(a, mat.NewVecDense(columns, x))
			got := make([]float64, rows)
			m.multiply(got, x)
			nearVector(t, "Ax", got, ax.RawVector().Data, 1e-13)

			aty.MulVec(a.T(), mat.NewVecDense(rows, y))
			floats.Add(aty.RawVector().Data, x)
			m.addTransposed(x, y)
			nearVector(t, "x + Aᵀy", x, aty.RawVector().Data, 1e-13)

			var gram mat.Dense
			gram.Product(a.T(), mat.NewDiagDense(rows, y), a)
			if !mat.EqualApprox(m.gram(y), &gram, 1e-13) {
				t.Errorf("the Gram matrix of %d×%d is wrong", rows, columns)
			}
		}
	}
}

// Small whole numbers make every order of summation exact.
func TestKernelsMatchThePortableOnes(t *testing.T) {
	rng := newGenerator(2, 0)
	whole := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(rng.IntN(200) - 100)
		}
		return x
	}
	for n := range 20 {
		stride := n + rng.IntN(3)
		rows, x := whole(3*stride+n), whole(n+2)
		var got, want [4]float64
		dot4(&got, rows, stride, x[1:n+1])
		portableDot4(&want, rows, stride, x[1:n+1])
		portable := slices.Clone(x)
		axpy4(x[1:n+1], rows, stride, &want)
		portableAxpy4(portable[1:n+1], rows, stride, &want)
		if got != want || !slices.Equal(x, portable) {
			t.Errorf("length %d: got %v and %v, want %v and %v", n, got, x, want, portable)
		}
	}
}
