package exact

import (
	"math/rand/v2"
	"testing"
)

// gram returns a sum of rank random squares.
func gram(rng *rand.Rand, n, rank int) Matrix {
	m := NewMatrix(n)
	for range rank {
		v := make([]Number, n)
		for i := range v {
			v[i] = Rat(randomRat(rng)).Add(Float(rng.Float64()))
		}
		for i := range n {
			for j := range n {
				m[i][j] = m[i][j].Add(v[i].Mul(v[j]))
			}
		}
	}
	return m
}

func nudged(m Matrix, by Number) Matrix {
	m = m.Clone()
	for i := range m {
		m[i][i] = m[i][i].Add(by.Mul(m[i][i]))
	}
	return m
}

// A singular matrix moved by ±2⁻ᵏ has a known answer at every k, on both sides of
// what the fixed-point test can resolve.
func TestDefinitenessNearSingular(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 30 {
		n := 2 + rng.IntN(4)
		singular := gram(rng, n, 1+rng.IntN(n-1))
		if singular.PositiveDefinite() || !singular.PositiveSemidefinite() || singular.DefiniteWithin(128) != TooClose {
			t.Fatalf("a singular sum of squares is misjudged: %v", singular)
		}
		for _, k := range []int{3, 60, 115, 120, 123, 126, 129, 300} {
			above, below := nudged(singular, One().Shift(-k)), nudged(singular, Int(-1).Shift(-k))
			if !above.PositiveDefinite() || below.PositiveDefinite() || below.PositiveSemidefinite() {
				t.Fatalf("misjudged at 2^-%d from %v", k, singular)
			}
			if k <= 115 && (above.DefiniteWithin(128) != Definite || below.DefiniteWithin(128) != NotDefinite) {
				t.Fatalf("128 bits do not settle 2^-%d", k)
			}
		}
	}
}

func TestZeroPivotNeedsAZeroColumn(t *testing.T) {
	if (Matrix{{Int(0), Int(1)}, {Int(1), Int(5)}}).PositiveSemidefinite() {
		t.Error("[0 1; 1 5] is indefinite")
	}
	if !(Matrix{{Int(0), Int(0)}, {Int(0), Int(5)}}).PositiveSemidefinite() {
		t.Error("[0 0; 0 5] is semidefinite")
	}
}

func TestDeterminantAndSolve(t *testing.T) {
	hilbert := NewMatrix(4)
	for i := range 4 {
		for j := range 4 {
			hilbert[i][j] = One().Quo(Int(i + j + 1))
		}
	}
	if got := hilbert.Determinant().String(); got != "1/6048000" {
		t.Errorf("the Hilbert determinant is %s, want 1/6048000", got)
	}
	exchange := Matrix{{Int(0), Float(0.5)}, {Int(3), Int(1)}}
	if got := exchange.Determinant().String(); got != "-3/2" {
		t.Errorf("det = %s, want -3/2", got)
	}
	for _, m := range []Matrix{hilbert, exchange} {
		want := Floats([]float64{0.1, -2, 0, 7})[:len(m)]
		for i, x := range m.Solve(m.Apply(want)) {
			if x.Cmp(want[i]) != 0 {
				t.Errorf("x[%d] = %v, want %v", i, x, want[i])
			}
		}
	}
	if singular := gram(rand.New(rand.NewPCG(3, 3)), 3, 2); singular.Solve(make([]Number, 3)) != nil || !singular.Determinant().IsZero() {
		t.Error("a singular matrix was not noticed")
	}
}
