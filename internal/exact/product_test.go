package exact

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func raggedMatrix(rng *rand.Rand, rows, most int) Matrix {
	m := make(Matrix, rows)
	for i := range m {
		for range rng.IntN(most + 1) {
			m[i] = append(m[i], Rat(big.NewRat(rng.Int64N(7)-3, 1+rng.Int64N(12))).Shift(rng.IntN(200)-100))
		}
	}
	return m
}

func TestProductsAgreeWithSumsOfNumbers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		left, right := raggedMatrix(rng, 4, 5), raggedMatrix(rng, 5, 6)
		inner := left.InnerProducts()
		for i, row := range left.Times(right) {
			for j, got := range row {
				var want Number
				for k, x := range left[i] {
					if j < len(right[k]) {
						want = want.Add(x.Mul(right[k][j]))
					}
				}
				if got.Cmp(want) != 0 {
					t.Fatalf("entry (%d, %d) of %v·%v is %v", i, j, left, right, got)
				}
			}
			if n := min(len(left[i]), len(left[0])); inner(0, i).Cmp(Dot(left[i][:n], left[0])) != 0 {
				t.Fatalf("rows 0 and %d of %v give %v", i, left, inner(0, i))
			}
			for j, x := range OverOneDenominator(row) {
				if miss := x.Rounded().Sub(x).Abs(); x.Cmp(row[j]) != 0 || x.Reduced().Cmp(x) != 0 || miss.Shift(52).Cmp(x.Abs()) > 0 {
					t.Fatalf("%v is written as %v and rounded to %v", row[j], x, x.Rounded())
				}
			}
		}
	}
}

func TestKernel(t *testing.T) {
	m := Matrix{Floats([]float64{0, 3, 6, 1}), Floats([]float64{0, 1, 2, 0}), Floats([]float64{0, 4, 8, 1})}
	kernel := m.Kernel()
	if basis, _ := kernel.Echelon(); len(kernel) != 2 || len(basis) != 2 {
		t.Fatalf("the kernel is %v", kernel)
	}
	for _, x := range kernel {
		if image := m.Apply(x); !Dot(image, image).IsZero() {
			t.Errorf("%v goes to %v", x, image)
		}
	}
}
