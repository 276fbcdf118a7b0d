package lure_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

// Entries from a small set make every pattern that selects a kernel, and the near
// misses, come up. With such entries all arithmetic is exact.
func TestEveryKernelIsTheMatrixProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func(n int) []float64 {
		entries := make([]float64, n)
		for i := range entries {
			entries[i] = []float64{0, 1, -1, 2, 0.5}[rng.IntN(5)]
		}
		return entries
	}
	patterns := []func() (a, b, c []float64){
		func() (a, b, c []float64) { return []float64{1}, draw(1), []float64{1} },
		func() (a, b, c []float64) { return []float64{1, 2, 0, 2}, []float64{3, 3}, []float64{1, draw(1)[0]} },
		func() (a, b, c []float64) { return []float64{1, 2, 0, 3}, draw(2), []float64{1, 4} },
		func() (a, b, c []float64) {
			return []float64{1, 2, 0, 0, 2, 0, 0, 5, 7}, []float64{3, 3, 4}, []float64{1, 6, 0}
		},
		func() (a, b, c []float64) {
			return []float64{1, 2, 3, 0, 4, 5, 0, -2, -2}, []float64{6, 7, -6}, []float64{1, 8, 0}
		},
		func() (a, b, c []float64) { return []float64{1, 0, 0, 1}, []float64{0, 3}, []float64{1, 4} },
		func() (a, b, c []float64) { return []float64{3, -2, 1, 0}, []float64{5, 0}, []float64{7, -6} },
		func() (a, b, c []float64) { return draw(25), draw(5), draw(5) },
	}
	for trial := range 1200 {
		a, b, c := patterns[trial%len(patterns)]()
		if spoilt := [][]float64{a, b, c, nil}[rng.IntN(4)]; spoilt != nil {
			spoilt[rng.IntN(len(spoilt))] = draw(1)[0]
		}
		order, dim := len(b), []int{1, 7, 7, 7, 1100}[trial%5]
		before, u := mat.NewDense(order, dim, draw(order*dim)), draw(dim)
		var want, wantQuery mat.Dense
		want.Mul(mat.NewDense(order, order, a), before)
		want.RankOne(&want, 1, mat.NewVecDense(order, b), mat.NewVecDense(dim, u))
		wantQuery.Mul(mat.NewDense(1, order, c), &want)

		apart, fused, stage := lure.NewState(order, dim), lure.NewState(order, dim), &lure.Stage{A: a, B: b}
		for i := range order {
			mat.Row(apart.Row(i), i, before)
			mat.Row(fused.Row(i), i, before)
		}
		apart.Step(stage, u)
		same := floats.Equal(apart.Read(make([]float64, dim), c), wantQuery.RawRowView(0)) &&
			floats.Equal(fused.StepAndRead(stage, slices.Clone(u), c), wantQuery.RawRowView(0))
		for i := range order {
			same = same && floats.Equal(apart.Row(i), want.RawRowView(i)) && floats.Equal(fused.Row(i), want.RawRowView(i))
		}
		if !same {
			t.Fatalf("A = %v, B = %v, C = %v at dimension %d: the step is not Aξ + Bu", a, b, c, dim)
		}
	}
}
