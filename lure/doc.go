// Package lure models a first-order method as a linear system in feedback with
// a gradient:
//
//	ξ⁺ = Aξ + Bu,  y = Cξ,  u = ∇f(y) + r.
//
// The system has one input and one output, and acts alike on every coordinate
// of the problem. Its transfer function G(z) = C(zI − A)⁻¹B has a pole at 1,
// which makes the minimiser of f a fixed point. The feedback is positive, so B
// carries the minus sign of a descent step.
//
// Throughout the module a rate ρ is that of the distance, ‖ξ_k − ξ*‖ ≤ cρᵏ, and
// not of its square, and δ bounds relative noise, ‖r‖ ≤ δ‖∇f(y)‖.
//
// A [Schedule] is the time-varying form, a [Stage] for each gradient. A [State]
// takes the passes of any form on vectors of any dimension.
//
// A [Model] is the general constant form: a [Pass] of several calls, among them proxes
// and resolvents, on a problem of several [Term] values. An [Iteration] adds a start, an
// output, and passes that vary in time. A [Reduction] leaves of a pass the states that its
// start can reach, and the calls that it has not made before.
//
// A System, a Schedule or a Model never changes once made, and is safe to share
// between goroutines.
package lure
