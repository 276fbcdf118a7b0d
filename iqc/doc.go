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
// for all values of the state, a and e. The papers' LMI is that of [Sector] and
// [ZamesFalb] of order 1, with one more term, ‖∇f‖² − ‖e‖², under noise. [Prove] solves it.
//
// Lags of any length, forward and back, give a [Multiplier], which is checked on the
// circle |z| = ρ and needs no P. It serves any model, with any number of calls. At one ρ,
// a multiplier and a [Sum] of spirals of that rate solve a linear program and its
// dual, so one of them exists. [TrueRate] finds the ρ at which they change places.
//
// The searches use floating point. A proof is returned only after it has passed the check of
// [Proof.Verify] or [Multiplier.Verify], which starts from the model's own entries in exact arithmetic.
package iqc
