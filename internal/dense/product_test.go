package dense

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestProductIsMul(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rng := rand.New(rand.NewPCG(7, 1))
	for _, n := range []int{5, 27, 131, 170, packedOrder + 77} {
		for _, mode := range []Mode{Set, Add | Lower, Transpose | Lower, Triangular, Triangular | Lower, Add | LowerRight} {
			a, _ := random(rng, n, n)
			b, _ := random(rng, n, n)
			start, _ := random(rng, n, n)
			for i := range n {
				if mode&Triangular != 0 {
					clear(a.Row(i)[:i])
				}
				if mode&LowerRight != 0 {
					clear(b.Row(i)[i+1:])
				}
			}
			want := Matrix{slices.Clone(start.Data), start.Stride}
			Mul(mode, n, Pad(n), n, -2, a, b, want)
			for _, cores := range []int{1, 3} {
				runtime.GOMAXPROCS(cores)
				got := Matrix{slices.Clone(start.Data), start.Stride}
				Product(t.Context(), mode, n, Pad(n), n, -2, a, b, got)
				for i := range n {
					end := n
					if mode&Lower != 0 {
						end = i + 1
					}
					if !slices.Equal(got.Row(i)[:end], want.Row(i)[:end]) {
						t.Fatalf("order %d, mode %d, %d cores: row %d differs", n, mode, cores, i)
					}
				}
			}
		}
	}
}

func TestMirrorAndLongDot(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, n := range orders {
			a, view := random(rand.New(rand.NewPCG(8, 1)), n, n)
			last := slices.Clone(a.Row(n - 1))
			Mirror(n, a)
			wantClose(t, "mirror", view, view.T())
			if got, want := LongDot(a.Row(n - 1)[:n], a.Row(0)), floats.Dot(last, a.Row(0)); math.Abs(got-want) > 1e-12 {
				t.Errorf("order %d: the product is %g, want %g", n, got, want)
			}
		}
	})
}

func TestExtremes(t *testing.T) {
	for _, n := range []int{Large, 101} {
		a, _ := gram(rand.New(rand.NewPCG(9, 1)), n)
		for i := range n {
			a.Row(i)[i] -= 2 * float64(n)
		}
		e := NewEigen(n, make([]float64, EigenSpace(n)))
		least, largest := e.Extremes(n, a, true, 1, 1e-3)
		e.Reduce(n, a)
		low, high := e.Least(1, math.Inf(1), 1e-9), -e.Least(-1, math.Inf(1), 1e-9)
		if math.Abs(least/low-1) > 0.01 || math.Abs(largest/high-1) > 0.01 {
			t.Errorf("order %d: got %g and %g, want %g and %g", n, least, largest, low, high)
		}
	}
}
