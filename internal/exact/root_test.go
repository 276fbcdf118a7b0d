package exact

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRootsAreTheNeighboursOfTheTrueRoot(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	squared := func(x float64) Number { return Float(x).Mul(Float(x)) }
	for range 500 {
		root := math.Ldexp(1+rng.Float64(), rng.IntN(2000)-1000)
		square := squared(root)
		hair := square.Shift(-300).Quo(Int(3))
		above, below := square.Add(hair), square.Sub(hair)
		got := [...]float64{square.RootBelow(), square.RootAbove(), above.RootBelow(), above.RootAbove(), below.RootBelow(), below.RootAbove()}
		if want := [...]float64{root, root, root, math.Nextafter(root, 2*root), math.Nextafter(root, 0), root}; got != want {
			t.Fatalf("%v, want %v", got, want)
		}
	}
	huge, tiny := One().Shift(3000), One().Shift(-3000)
	got := [...]float64{Number{}.RootAbove(), huge.RootBelow(), huge.RootAbove(), tiny.RootBelow(), tiny.RootAbove()}
	if want := [...]float64{0, math.MaxFloat64, math.Inf(1), 0, math.SmallestNonzeroFloat64}; got != want {
		t.Errorf("%v, want %v", got, want)
	}
}
