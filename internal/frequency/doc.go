// Package frequency finds the true worst-case rate of a loop, in the frequency domain.
//
// Each class says of its signals that pairs (p, b) obey
//
//	⟨p_i, b_i − b_j⟩ ≥ q_i − q_j,   q ≥ 0,
//
// for any two calls i and j, however many steps lie between them. A [Multiplier] is a weighted
// sum of these inequalities that no signal of the rate ρ can meet, and proves that the
// method is faster. A [Sum] of spirals is a signal of the rate ρ that meets them all, and
// proves that it is not. At one ρ the two solve a linear program and its dual, so one of them
// exists, and [Loop.Rate] finds the ρ at which they change places.
//
// The search uses floating point. What it returns has passed [Loop.CheckMultiplier] or
// [Loop.CheckSum], which do not. docs/internals/certificate-calls.md has both arguments.
package frequency
