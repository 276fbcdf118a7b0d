package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// BenchmarkAgainstGonum times each kernel beside gonum's way to the same result.
func BenchmarkAgainstGonum(b *testing.B) {
	for _, n := range []int{5, 20, 200} {
		rng := rand.New(rand.NewPCG(6, 1))
		a, s := gram(rng, n)
		x, view := random(rng, n, n)
		work, product := random(rng, n, n)
		rows, y, floor := RowsOf(s), make([]float64, n), make([]float64, n)
		eigen, factors := NewEigen(n, make([]float64, EigenSpace(n))), Cholesky{N: n, R: work, Inverse: make([]float64, Pad(n))}
		var cholesky mat.Cholesky
		var spectrum mat.EigenSym
		compare := func(name string, here, gonum func()) {
			for i, f := range []func(){here, gonum} {
				b.Run(fmt.Sprintf("%s/%d/%s", name, n, []string{"here", "gonum"}[i]), func(b *testing.B) {
					for b.Loop() {
						f()
					}
				})
			}
		}
		in, out := vector(x.Row(0)[:n]), vector(y)
		compare("Mul", func() { Mul(Set, n, Pad(n), n, 1, x, x, work) }, func() { product.Mul(view, view) })
		compare("MulVec", func() { MulVec(y, x, x.Row(0)[:n]) }, func() { out.MulVec(view, in) })
		compare("AddVecMul", func() { AddVecMul(y, x.Row(0)[:n], x) }, func() { out.MulVec(view.T(), in) })
		compare("Cholesky", func() {
			copy(work.Data, a.Data)
			for first := 0; first < n; first += Panel {
				factors.Factor(first, floor)
			}
		}, func() { cholesky.Factorize(s) })
		compare("Least", func() {
			copy(work.Data, a.Data)
			eigen.Reduce(n, work)
			eigen.Least(1, 1e9, 1e-3)
		}, func() { spectrum.Factorize(s, false) })
		if n <= 20 {
			compare("Times", func() { rows.Times(rows) }, func() { new(mat.Dense).Mul(view, view) })
			compare("Root", func() { rows.Root(0, 0) }, func() { new(mat.Cholesky).Factorize(s) })
		}
	}
}
