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
	half := bits - x.Exponent()/2
	root := new(big.Int)
	x.Shift(2 * half).truncate(root)
	return Number{mantissa: root.Sqrt(root), exponent: -half}.FloatBelow()
}

// Rounded returns x to the 53 bits of a float64, with no limit on its size.
func (x Number) Rounded() Number {
	if x.IsZero() || x.odd == nil && x.mantissa.BitLen() <= 53 {
		return x
	}
	e := x.Exponent()
	return Float(x.Shift(-e).Over(One())).Shift(e)
}

// Reduced returns x in lowest terms. Sums and products do not cancel on their own.
func (x Number) Reduced() Number {
	if x.odd == nil {
		return x
	}
	return Rat(x.Rat())
}

// QuoWithin returns a number whose denominator is a power of two, and which is off from x/y by
// less than 2^−precision of it. It spares the greatest common divisor of Quo. y must not be 0.
func (x Number) QuoWithin(y Number, precision int) Number {
	if x.IsZero() {
		return x
	}
	above, below := product(x.mantissa, y.odd), product(y.mantissa, x.odd)
	shift := max(precision+1+below.BitLen()-above.BitLen(), 0)
	quotient := new(big.Int).Lsh(above, uint(shift))
	return integer(quotient.Quo(quotient, below)).Shift(x.exponent - y.exponent - shift)
}

// Int64 returns x, which must be less than 2⁶³ in size, rounded towards 0.
func (x Number) Int64() int64 {
	var whole big.Int
	x.Abs().truncate(&whole)
	return int64(x.Sign()) * whole.Int64()
}

// Root returns the square root of x, if that is a rational.
func (x Number) Root() (root Number, ok bool) {
	if x.Sign() < 0 {
		return Number{}, false
	}
	r := x.Rat()
	root = Rat(new(big.Rat).SetFrac(new(big.Int).Sqrt(r.Num()), new(big.Int).Sqrt(r.Denom())))
	return root, root.Mul(root).Cmp(x) == 0
}

// Exponent returns e with 2^(e−1) < |x| < 2^(e+1), for x other than 0.
func (x Number) Exponent() int { return x.mantissa.BitLen() - x.oddPart().BitLen() + x.exponent }

// truncate sets z to an integer less than 1 away from x.
func (x Number) truncate(z *big.Int) {
	switch {
	case x.IsZero():
		z.SetInt64(0)
	case x.odd != nil:
		z.Quo(x.fraction())
	case x.exponent >= 0:
		z.Lsh(x.mantissa, uint(x.exponent))
	default:
		z.Rsh(x.mantissa, uint(-x.exponent))
	}
}
