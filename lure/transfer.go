package lure

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
	"github.com/lureopt/lureopt/internal/slice"
)

// TransferFunction is a ratio of two real polynomials, held without rounding. Get
// one from [System.TransferFunction].
type TransferFunction struct {
	ratio                  exact.Transfer
	numerator, denominator []float64 // rounded, with the denominator monic
}

// TransferFunction returns G(z) = C(zI − A)⁻¹B. The denominator is det(zI − A):
// no pole is cancelled against a zero.
func (s *System) TransferFunction() TransferFunction {
	return newTransferFunction(exact.NewTransfer(s.Rational()))
}

func newTransferFunction(ratio exact.Transfer) TransferFunction {
	monic := func(x exact.Number) float64 { return x.Over(ratio.Denominator[len(ratio.Denominator)-1]) }
	return TransferFunction{ratio, slice.Map(ratio.Numerator, monic), slice.Map(ratio.Denominator, monic)}
}

// String returns G in powers of z, as in "(-0.15z + 0.05)/(z^2 - 1.5z + 0.5)".
func (g TransferFunction) String() string {
	if len(g.denominator) == 0 {
		return "NaN"
	}
	return g.ratio.String()
}

// Coefficients returns the two polynomials in powers of w = z − 1, the constant
// first. A slow method has its poles crowded near z = 1, where powers of z would
// lose them to rounding and powers of w do not.
func (g TransferFunction) Coefficients() (numerator, denominator []float64) {
	return slices.Clone(g.numerator), slices.Clone(g.denominator)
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
	above, accurateAbove := horner(g.numerator, w)
	below, accurateBelow := horner(g.denominator, w)
	if accurateAbove && accurateBelow {
		return above / below
	}
	return g.ratio.Numerator.At(exact.ComplexOf(w)).Over(g.ratio.Denominator.At(exact.ComplexOf(w)))
}

// horner evaluates in floating point, and reports whether that kept most digits.
// Far from z = 1, at a high order, it does not.
func horner(coefficients []float64, w complex128) (value complex128, accurate bool) {
	const mostCancellation = 1e4
	size := 0.0
	for _, c := range slices.Backward(coefficients) {
		value, size = value*w+complex(c, 0), size*estimate.Taxicab(w)+math.Abs(c)
	}
	return value, size <= mostCancellation*estimate.Taxicab(value)
}

// Poles returns the roots of the denominator, the largest in modulus first.
func (g TransferFunction) Poles() []complex128 { return estimate.RootsInZ(g.ratio.Denominator) }

// Zeros returns the roots of the numerator, the largest in modulus first.
func (g TransferFunction) Zeros() []complex128 { return estimate.RootsInZ(g.ratio.Numerator) }

// LoopShift returns mG/(1 − mG), which is what the nonlinearity sees once the
// linear feedback u = my has been closed. Its poles are those of the method on a
// quadratic of curvature m. If m is not finite, it has no poles and is NaN everywhere.
func (g TransferFunction) LoopShift(m float64) TransferFunction {
	if !limit.Finite(m) || len(g.denominator) == 0 {
		return TransferFunction{}
	}
	return newTransferFunction(exact.Transfer{Numerator: g.ratio.Numerator.Scale(exact.Float(m)), Denominator: g.ratio.ClosedLoop(exact.Float(m))})
}

// String returns the matrices, as in "A = [[1 0.5] [0 0.5]], B = [-0.1 -0.1], C = [1 0.5]".
func (s *System) String() string {
	if s == nil || s.Order() == 0 {
		return "no system"
	}
	return fmt.Sprintf("A = %v, B = %v, C = %v", slice.Rows(s.a, s.Order()), s.b, s.c)
}
