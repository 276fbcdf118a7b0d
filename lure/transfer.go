package lure

import (
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/exact"
)

// TransferFunction is a ratio of two real polynomials, held without rounding. Get
// one from [System.TransferFunction].
type TransferFunction struct {
	numerator, denominator polynomial
}

// TransferFunction returns G(z) = C(zI − A)⁻¹B. The denominator is det(zI − A):
// no pole is cancelled against a zero.
func (s *System) TransferFunction() TransferFunction {
	// Faddeev–LeVerrier on D = A − I: adj(wI − D) = Σ M_k w^(n−k).
	n, d := s.Order(), s.shifted()
	numerator, denominator := make([]exact.Number, n), make([]exact.Number, n+1)
	columns := exact.NewMatrix(n) // those of M_k
	denominator[n] = exact.One()
	for k := 1; k <= n; k++ {
		var trace exact.Number
		for j, column := range columns {
			column[j] = column[j].Add(denominator[n-k+1])
			numerator[n-k] = numerator[n-k].Add(exact.Dot(s.exactC, column).Mul(s.exactB[j]))
			columns[j] = d.Apply(column)
			trace = trace.Add(columns[j][j])
		}
		denominator[n-k] = trace.Quo(exact.Int(-k))
	}
	return TransferFunction{newPolynomial(numerator), newPolynomial(denominator)}
}

// Coefficients returns the two polynomials in powers of w = z − 1, the constant
// first. A slow method has its poles crowded near z = 1, where powers of z would
// lose them to rounding and powers of w do not.
func (g TransferFunction) Coefficients() (numerator, denominator []float64) {
	return mapped(g.numerator.exact, exact.Number.Float), mapped(g.denominator.exact, exact.Number.Float)
}

// At returns G(z).
func (g TransferFunction) At(z complex128) complex128 { return g.atOffset(z - 1) }

// Response returns G(e^(iω)).
func (g TransferFunction) Response(omega float64) complex128 {
	half := math.Sin(omega / 2)
	return g.atOffset(complex(-2*half*half, math.Sin(omega)))
}

func (g TransferFunction) atOffset(w complex128) complex128 {
	if cmplx.IsNaN(w) || cmplx.IsInf(w) {
		return cmplx.NaN()
	}
	return g.numerator.at(w) / g.denominator.at(w)
}

// Poles returns the roots of the denominator, the largest in modulus first.
func (g TransferFunction) Poles() []complex128 { return g.denominator.roots() }

// Zeros returns the roots of the numerator, the largest in modulus first.
func (g TransferFunction) Zeros() []complex128 { return g.numerator.roots() }

// LoopShift returns mG/(1 − mG), which is what the nonlinearity sees once the
// linear feedback u = my has been closed. Its poles are those of the method on a
// quadratic of curvature m. If m is not finite, it has no poles and is NaN everywhere.
func (g TransferFunction) LoopShift(m float64) TransferFunction {
	if math.IsNaN(m) || math.IsInf(m, 0) {
		return TransferFunction{}
	}
	numerator := mapped(g.numerator.exact, exact.Float(m).Mul)
	denominator := append([]exact.Number(nil), g.denominator.exact...)
	for i, coefficient := range numerator {
		denominator[i] = denominator[i].Sub(coefficient)
	}
	return TransferFunction{newPolynomial(numerator), newPolynomial(denominator)}
}
