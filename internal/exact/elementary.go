package exact

import (
	"math"
	"math/big"
)

// The last digit of a function of package math varies between processors. These compute in
// integers, so they give the same float64 on all. It is the nearest to the true value, unless
// that lies within about 2⁻¹⁰⁰ of itself from a tie. Arguments are finite, and no result is
// beyond the range of a float64 by more than rounding.

// elementaryBits leaves 100 bits to spare where a sine loses 61 near a multiple of π, or a logarithm 53 near 1.
const elementaryBits = 224

// Exp returns eˣ.
func Exp(x float64) float64 { return nearest(exponential(long(x))) }

// Log returns ln x, for x > 0.
func Log(x float64) float64 { return nearest(logarithm(x)) }

// Pow returns xʸ, for x > 0.
func Pow(x, y float64) float64 {
	exponent := logarithm(x)
	return nearest(exponential(exponent.Mul(exponent, long(y))))
}

// SinCos returns sin x and cos x.
func SinCos(x float64) (sin, cos float64) {
	terms, halvings := taylorTerms(long(x))
	s, c := new(big.Float), new(big.Float)
	for n, term := range terms {
		if n%4 >= 2 {
			term.Neg(term)
		}
		sum := [...]*big.Float{c, s}[n%2]
		sum.Add(sum, term)
	}
	for range halvings {
		sc, ss := new(big.Float).Mul(s, c), new(big.Float).Mul(s, s)
		c.Sub(c.Mul(c, c), ss)
		s.Add(sc, sc)
	}
	return nearest(s), nearest(c)
}

func long(x float64) *big.Float { return new(big.Float).SetPrec(elementaryBits).SetFloat64(x) }

func nearest(x *big.Float) float64 {
	rounded, _ := x.Float64()
	return rounded
}

// taylorTerms returns tⁿ/n! for t = x/2^halvings, until they are negligible. Each doubling
// back loses a bit, so they have that many more.
func taylorTerms(x *big.Float) (terms []*big.Float, halvings int) {
	const small = 12 // |t| < 2^−small
	halvings = max(x.MantExp(nil)+small, 0)
	bits := elementaryBits + halvings
	t := new(big.Float).SetMantExp(x, -halvings)
	terms = []*big.Float{long(1).SetPrec(uint(bits))}
	for n := 1; n <= bits/small; n++ {
		term := new(big.Float).Mul(terms[n-1], t)
		terms = append(terms, term.Quo(term, big.NewFloat(float64(n))))
	}
	return terms, halvings
}

func exponential(x *big.Float) *big.Float {
	terms, halvings := taylorTerms(x)
	sum := new(big.Float)
	for _, term := range terms {
		sum.Add(sum, term)
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// logarithm takes Halley's steps y + 2(x − eʸ)/(x + eʸ). Each cubes the error, which starts below ln 2.
func logarithm(x float64) *big.Float {
	const steps = 6
	_, exponent := math.Frexp(x)
	y := long(float64(exponent-1) * math.Ln2)
	for range steps {
		e := exponential(y)
		step := new(big.Float).Sub(long(x), e)
		step.Quo(step, e.Add(e, long(x)))
		y.Add(y, step.Add(step, step))
	}
	return y
}
