package exact

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRoundingBeyondTheRangeOfFloats(t *testing.T) {
	const most, least = math.MaxFloat64, math.SmallestNonzeroFloat64
	third, inf := One().Quo(Int(3)), math.Inf(1)
	for _, c := range []struct {
		x                     Number
		below, nearest, above float64
	}{
		{One().Shift(1100), most, inf, inf},
		{third.Shift(1100), most, inf, inf},
		{Float(most).Add(One()), most, most, inf},
		{Float(most), most, most, most},
		{One().Shift(-1100), 0, 0, least},
		{third.Shift(-1073), 0, least, least},
		{Int(1 << 30).Shift(30).Add(One()).Shift(-1135), 0, least, least}, // rounded to 53 bits first, it would be a tie
		{Int(3).Shift(-1075), least, 2 * least, 2 * least},
	} {
		got := [...]float64{c.x.FloatBelow(), c.x.Float(), c.x.FloatAbove(), -c.x.Neg().FloatAbove(), -c.x.Neg().Float(), -c.x.Neg().FloatBelow()}
		if got != [...]float64{c.below, c.nearest, c.above, c.below, c.nearest, c.above} || math.Signbit(c.x.Neg().FloatAbove()) != (c.below > 0) {
			t.Errorf("about 2^%d: %v, want twice %v, %v and %v", c.x.Exponent(), got, c.below, c.nearest, c.above)
		}
	}
}

func TestRoundedNumbersAndRootsAreNeighbours(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		x := dyadic(1+rng.Int64N(math.MaxInt64)>>rng.IntN(63), 0).Quo(Int([]int{1, 1, 3, 1001}[rng.IntN(4)]))
		x = x.Shift([]int{-2148, -2044, -1074, -1022, 0, 1024, 2048}[rng.IntN(7)] + rng.IntN(9) - 4 - x.Exponent())
		if want, _ := x.Rat().Float64(); x.Float() != want {
			t.Fatalf("%v is rounded to %v, want %v", x, x.Float(), want)
		}
		for power, ends := range map[int][2]float64{1: {x.FloatBelow(), x.FloatAbove()}, 2: {x.RootBelow(), x.RootAbove()}} {
			below, above := ends[0], ends[1]
			side := Float(below).Pow(power).Cmp(x)
			between := side < 0 && above == math.Nextafter(below, math.Inf(1)) && (math.IsInf(above, 1) || Float(above).Pow(power).Cmp(x) > 0)
			if !between && (side != 0 || above != below) {
				t.Fatalf("the root of degree %d of %v is put in [%v, %v]", power, x, below, above)
			}
		}
	}
}
