package exact

import (
	"math"
	"math/big"
)

// RootAbove returns the least float64 whose square is not below x ≥ 0, or +Inf if there is none.
func (x Number) RootAbove() float64 {
	root := x.RootBelow()
	if below := Float(root); below.Mul(below).Cmp(x) < 0 {
		return math.Nextafter(root, math.Inf(1))
	}
	return root
}

// RootBelow returns the greatest float64 whose square is not above x ≥ 0.
func (x Number) RootBelow() float64 {
	if x.IsZero() {
		return 0
	}
	const bits = 64 // of the integer root: more than a float64 has
	half := bits - x.magnitude()/2
	root := new(big.Int)
	x.Shift(2 * half).truncate(root)
	return min(Number{mantissa: root.Sqrt(root), exponent: -half}.FloatBelow(), math.MaxFloat64)
}
