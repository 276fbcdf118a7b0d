package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// random returns a matrix with its padding zero, and gonum's view of it.
func random(rng *rand.Rand, m, n int) (Matrix, *mat.Dense) {
	a := Matrix{make([]float64, Pad(m)*Pad(n)), Pad(n)}
	for i := range m {
		for j := range n {
			a.Row(i)[j] = rng.NormFloat64()
		}
	}
	return a, mat.NewDense(Pad(m), Pad(n), a.Data).Slice(0, m, 0, n).(*mat.Dense)
}

// gram is random for a positive definite matrix. Gonum gets a copy.
func gram(rng *rand.Rand, n int) (Matrix, *mat.SymDense) {
	_, tall := random(rng, n+3, n)
	a, view := random(rng, n, n)
	var s mat.SymDense
	s.SymOuterK(1, tall.T())
	view.Copy(&s)
	return a, &s
}

func wantClose(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		m, n := want.Dims()
		t.Fatalf("%s, %d×%d: got\n%.4g\nwant\n%.4g", what, m, n, mat.Formatted(got), mat.Formatted(want))
	}
}

func vector(x []float64) *mat.VecDense { return mat.NewVecDense(len(x), x) }

var orders = []int{1, 2, 3, 4, 5, 7, 8, 13, Panel, Panel + 1, 2*Panel + 6}

func TestMul(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 1))
		for m := 1; m < 10; m++ {
			for n := Lanes; n <= 13*Lanes; n += Lanes {
				for mode := range (Add | Transpose) + 1 {
					k := []int{1, 2, 5, depth + 3}[rng.IntN(4)]
					a, left := random(rng, m, k)
					if mode&Transpose != 0 {
						var stored *mat.Dense
						a, stored = random(rng, k, m)
						stored.Copy(left.T())
					}
					b, right := random(rng, k, n)
					c, got := random(rng, m+1, n+Lanes) // the rim must not change
					want := mat.DenseCopyOf(got)
					var product mat.Dense
					product.Mul(left, right)
					inner := want.Slice(0, m, 0, n).(*mat.Dense)
					inner.Apply(func(i, j int, old float64) float64 { return old*float64(mode&Add) - 3*product.At(i, j) }, inner)
					Mul(mode, m, n, k, -3, a, b, c)
					wantClose(t, "product", got, want)
				}
			}
		}
	})
}

func TestVectorOperations(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(2, 1))
		for _, n := range orders {
			a, view := random(rng, n+2, n)
			x, y := slices.Clone(a.Row(0)), a.Row(1)[:n]
			var want mat.VecDense
			want.MulVec(view, vector(x[:n]))
			got := make([]float64, n+2)
			MulVec(got, a, x)
			wantClose(t, "MulVec", vector(got), &want)
			MulVec(got, a, x[:n])
			wantClose(t, "MulVec without padding", vector(got), &want)
			var image mat.VecDense
			image.MulVec(view.T(), &want)
			added := slices.Clone(y)
			AddVecMul(added, got, a)
			floats.Add(image.RawVector().Data, y)
			wantClose(t, "AddVecMul", vector(added), &image)
			if dot := Dot(y, x); math.Abs(dot-want.AtVec(1)) > 1e-12 {
				t.Fatalf("Dot is %g, want %g", dot, want.AtVec(1))
			}
			rim := slices.Clone(got[n:])
			Scale(got, 2, y)
			AddScaled(got, -5, x[:n])
			sum := floats.AddScaledTo(make([]float64, n), floats.ScaleTo(make([]float64, n), 2, y), -5, x[:n])
			wantClose(t, "2y − 5x", vector(got), vector(append(sum, rim...)))
			transposed, other := random(rng, n, n+2)
			TransposeTo(transposed, n+2, n, a)
			wantClose(t, "transpose", other, view.T())
		}
	})
}

func factor(n int, a Matrix, floor []float64) (c Cholesky, omitted int) {
	c = Cholesky{N: n, R: a, Inverse: make([]float64, Pad(n))}
	for first := 0; first < n; first += Panel {
		omitted += c.Factor(first, floor)
	}
	return c, omitted
}

func TestCholesky(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 1))
		for _, n := range orders {
			a, tall := random(rng, 2*depth, n)
			m := Matrix{make([]float64, Pad(n)*Pad(n)), Pad(n)}
			AddGram(Pad(n), 2*depth, a, m)
			c, _ := factor(n, m, make([]float64, n))
			var s mat.SymDense
			var reference mat.Cholesky
			s.SymOuterK(1, tall.T())
			reference.Factorize(&s)

			b, right := random(rng, n, 8)
			x := slices.Clone(a.Row(0))
			var solution, rows mat.Dense
			if reference.SolveTo(&solution, vector(x[:n])) != nil || rows.Solve(reference.RawU().T(), right) != nil {
				t.Fatal("gonum cannot solve")
			}
			c.Forward(x)
			c.Backward(x)
			wantClose(t, "solution", vector(x[:n]), &solution)
			for first := 0; first < n; first += Panel {
				c.SolveRows(first, 8, b)
			}
			wantClose(t, "R⁻ᵀb", right, &rows)
		}
	})
}

func TestCholeskyLeavesOutAnUnknown(t *testing.T) {
	const n = 7
	for out := range n {
		a, s := gram(rand.New(rand.NewPCG(4, 1)), n)
		floor, x := make([]float64, n), slices.Repeat([]float64{1}, Pad(n))
		floor[out] = math.Inf(1)
		c, omitted := factor(n, a, floor)
		c.Forward(x)
		c.Backward(x)
		var image mat.VecDense
		image.MulVec(s, vector(x[:n]))
		image.SetVec(out, 1)
		wantClose(t, "the other equations", &image, vector(slices.Repeat([]float64{1}, n)))
		if omitted != 1 || x[out] != 0 {
			t.Errorf("%d left out, and x = %g", omitted, x)
		}
	}
}

func TestEigen(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(5, 1))
		for _, n := range orders {
			// The less weight the random part has, the closer the eigenvalues cluster.
			for _, weight := range []float64{1, 1e-9, 0} {
				a, s := gram(rng, n)
				s.ScaleSym(weight, s)
				g, q := random(rng, n, n)
				q.Zero()
				for i := range n {
					s.SetSym(i, i, s.At(i, i)+1)
					q.Set(i, i, 1)
					mat.Row(a.Row(i)[:n], i, s)
				}
				e := NewEigen(n, make([]float64, EigenSpace(n)))
				values := slices.Clone(e.Diagonalize(n, Matrix{slices.Clone(a.Data), a.Stride}, g, 0x1p-52))
				var rebuilt, identity mat.Dense
				rebuilt.Product(q.T(), mat.NewDiagDense(n, values), q)
				wantClose(t, "QΛQᵀ", &rebuilt, s)
				identity.Mul(q, q.T())
				wantClose(t, "QᵀQ", &identity, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))

				e.Reduce(n, a)
				for sign, want := range map[float64]float64{1: slices.Min(values), -1: -slices.Max(values)} {
					got := e.Least(sign, math.Inf(1), 1e-3)
					if short := (want - got) / math.Abs(want); short < -1e-9 || short > 1.1e-3 {
						t.Errorf("order %d: the least eigenvalue is %g, want %g or a little less", n, got, want)
					}
					if got := e.Least(sign, -1e6, 1e-3); got != -1e6 {
						t.Errorf("got %g under a ceiling of −1e6", got)
					}
				}
			}
		}
	})
}
