// Package estimate holds the floating-point searches that several packages share:
// for the roots of a polynomial, and for the peak of a function of one variable.
// What they find is a candidate, and never a proof.
package estimate

import (
	"math"
	"math/cmplx"
)

// Roundoff is the largest relative error of rounding to a float64.
const Roundoff = 0x1p-53

// Shorten drops a part that is negligible beside the other, and would only lengthen exact sums.
func Shorten(w complex128) complex128 {
	if math.Abs(imag(w)) < Roundoff*Roundoff*math.Abs(real(w)) {
		return complex(real(w), 0)
	}
	return w
}

// Reciprocal is 1/z, several times faster than complex division.
func Reciprocal(z complex128) complex128 {
	norm := Dot(z, z)
	if norm < 1e-300 || norm > 1e300 { // |z|² is about to underflow or overflow
		return 1 / z
	}
	return Scaled(cmplx.Conj(z), 1/norm)
}

// Dot returns Re(z·conj(w)).
func Dot(z, w complex128) float64 { return real(z)*real(w) + imag(z)*imag(w) }

// Scaled returns xz.
func Scaled(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }

// Taxicab returns |Re z| + |Im z|.
func Taxicab(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// NotFinite reports whether z has overflowed or is not a number.
func NotFinite(z complex128) bool { return !(Taxicab(z) <= math.MaxFloat64) }
