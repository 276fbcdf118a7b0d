// Package iqc proves rates from integral quadratic constraints, the analysis of
// Lessard, Recht and Packard that the Robust Momentum paper uses.
//
// With all vectors measured from the fixed point, put
//
//	a = (∇f(y) − my)/(L − m),  b = y − a,  u = ∇f(y) + δe,
//
// and let V be a quadratic form P on ξ and the past values of b that the
// constraints need. Each [Constraint] brings terms with a multiplier λ ≥ 0, and
// the rate ρ is proved when P is positive definite and
//
//	V⁺ − ρ²V + Σ λ·term < 0
//
// for all values of the state, a and e. The papers' LMI is that of [Sector],
// [ZamesFalb] of order 1 and [RelativeNoise] together.
//
// A [Proof] is returned only after it has passed [Proof.Check], which rebuilds
// the inequality from the method's matrices in exact arithmetic.
package iqc
