package language

import (
	"math"
	"math/big"
)

// wide is fraction·2^exponent: a float64 whose range does not end at 10^±308. Weights are often
// ratios of scalars that grow or decay geometrically, and a long run must not lose them.
// big.Float has the range too, but it allocates, and a sum costs it the difference of the exponents.
type wide struct {
	fraction float64 // 0, or of a size in [1/2, 1); NaN if there is no value
	exponent int64
}

// maxExponent keeps the sum of two exponents exact in a float64.
const maxExponent = 1 << 50

func scaledBy(x float64, exponent int64) wide {
	fraction, shift := math.Frexp(x)
	switch exponent += int64(shift); {
	case x == 0:
		return wide{}
	case math.IsInf(x, 0), max(exponent, -exponent) > maxExponent:
		return wide{fraction: math.NaN()}
	}
	return wide{fraction, exponent}
}

// widen returns the nearest wide number to x, of which nil is infinity.
func widen(x *big.Rat) wide {
	if x == nil {
		return wide{1, maxExponent}
	}
	var mantissa big.Float
	exponent := new(big.Float).SetPrec(53).SetRat(x).MantExp(&mantissa)
	fraction, _ := mantissa.Float64()
	return wide{fraction, int64(exponent)}
}

// rat returns the number, or fails if it is too long to compute with.
func (x wide) rat(at position) *big.Rat {
	exponent := min(max(x.exponent, -2*maxBits), 2*maxBits)
	z, _ := new(big.Float).SetMantExp(big.NewFloat(x.fraction), int(exponent)).Rat(nil)
	return checkSize(z, at)
}

func (x wide) float() float64 { return x.over(0) }

// over returns x/2^exponent.
func (x wide) over(exponent int64) float64 {
	const beyondRange = 2000
	return math.Ldexp(x.fraction, int(min(max(x.exponent-exponent, -beyondRange), beyondRange)))
}

// moderate reports whether products and quotients of such numbers stay in the range of a float64.
func moderate(x float64) bool {
	const bias, most = 1023, 500 // |x| is within 2^±most, by one comparison of its exponent
	return math.Float64bits(x)<<1>>53-(bias-most) < 2*most
}

// isSafe reports whether x, the result of [rounded] on moderate operands or zeros, is again
// one of those, and has not underflowed.
func isSafe(code opcode, a, x float64) bool {
	return moderate(x) || x == 0 && code != opExp && (code != opPow || a == 0)
}

func powerOfTwo(exponent float64) wide {
	if !(math.Abs(exponent) < maxExponent) {
		return wide{fraction: math.NaN()}
	}
	whole := math.Floor(exponent)
	return scaledBy(math.Exp2(exponent-whole), int64(whole))
}

// widely is [rounded] on wide numbers.
func widely(code opcode, a, b wide) wide {
	fits := func(x wide) bool { return x.fraction == 0 || moderate(x.float()) }
	if x := rounded(code, a.float(), b.float()); fits(a) && fits(b) && isSafe(code, a.fraction, x) {
		return scaledBy(x, 0)
	}
	log2 := func() float64 { return float64(a.exponent) + math.Log2(math.Abs(a.fraction)) }
	switch code {
	case opAdd, opSub, opMin, opMax:
		exponent := max(a.exponent, b.exponent)
		if a.fraction == 0 || b.fraction == 0 {
			exponent = a.exponent + b.exponent
		}
		x := rounded(code, a.over(exponent), b.over(exponent))
		switch {
		case code == opAdd || code == opSub:
			return scaledBy(x, exponent)
		case x == a.over(exponent):
			return a
		}
		return b
	case opMul:
		return scaledBy(a.fraction*b.fraction, a.exponent+b.exponent)
	case opDiv:
		return scaledBy(a.fraction/b.fraction, a.exponent-b.exponent)
	case opNeg, opAbs:
		return wide{rounded(code, a.fraction, 0), a.exponent}
	case opSqrt:
		return scaledBy(math.Sqrt(a.over(a.exponent&^1)), a.exponent>>1)
	case opLog:
		return scaledBy(float64(a.exponent)*math.Ln2+math.Log(a.fraction), 0)
	case opExp:
		return powerOfTwo(a.float() * math.Log2E)
	case opPow:
		if a.fraction == 0 {
			return scaledBy(math.Pow(0, b.fraction), 0)
		}
		size := powerOfTwo(b.float() * log2())
		return scaledBy(size.fraction*math.Pow(math.Copysign(1, a.fraction), b.float()), size.exponent)
	case opFloor, opSin:
		if a.exponent > 0 == (code == opFloor) { // a large number is whole, and a small one is its own sine
			return a
		}
		return scaledBy(rounded(code, math.Copysign(max(math.Abs(a.float()), math.SmallestNonzeroFloat64), a.fraction), 0), 0)
	case opMod:
		return widely(opSub, a, widely(opMul, b, widely(opFloor, widely(opDiv, a, b), wide{})))
	}
	return scaledBy(rounded(code, a.float(), 0), 0)
}
