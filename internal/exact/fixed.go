package exact

import (
	"math/big"
	"math/bits"
)

// Magnitude returns e with 2^(e−1) < |x| < 2^(e+1), for x other than 0.
func (x Number) Magnitude() int { return x.magnitude() }

// Pow returns xⁿ for n ≥ 0.
func (x Number) Pow(n int) Number {
	power := One()
	for bit := bits.Len(uint(n)) - 1; bit >= 0; bit-- {
		if power = power.Mul(power); n>>bit&1 == 1 {
			power = power.Mul(x)
		}
	}
	return power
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
