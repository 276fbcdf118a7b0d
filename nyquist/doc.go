// Package nyquist is the frequency-domain test of a linear rate (Cyrus, Hu, Van
// Scoy and Lessard, 2018). With G̃ = mG/(1 − mG), the curve of a method at the
// rate ρ, and its margin, are
//
//	F(z) = (1 − g/z)((κ − 1)G̃(ρz) − 1),  ν = −max Re F(z) on |z| = 1,
//
// where the weight g is set by the [Constraint]. The rate holds on all of F(m, L)
// if ν > 0 and G̃(ρz) is stable. A curve in the left half-plane alone proves
// nothing. Every eigenvalue of A + mBC counts as a pole, even one that a zero
// cancels, since the rate is that of the whole state.
//
// Both conditions are decided in exact arithmetic, from the system's rational
// entries, and ν comes from the stationary points of Re F and not from a grid. Under
// [Full] the verdict is as exact, but ν comes from a search of the curve.
//
// # Poles on the circle
//
// The best methods have a pole of G̃ at exactly their own rate, and their curve
// is a vertical line. Rounding puts that pole a little to one side or the other,
// so a rate within the slack
//
//	10⁻¹⁰(1 − ρ) + 10⁻¹⁵
//
// of the largest pole's modulus is [Marginal]. Its margin is the limit from
// larger rates. If it fails the strict test, slightly larger rates are tried, up to
// the slack, and [Curve.Upper] is the first that passes. Only that rate is called
// certified. If the rate asked for is the pole's to within rounding, as a method's
// published rate is, the curve is that at Upper. If it is further below the pole,
// it is simply too fast, and its curve is not Certified.
//
// A [Loop] and a [Curve] never change, and are safe to share between goroutines.
package nyquist
