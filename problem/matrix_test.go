package problem

import (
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
