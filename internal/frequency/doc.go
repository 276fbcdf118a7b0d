// Package frequency states a loop in the frequency domain, where proofs and witnesses meet.
//
// Each class says of its signals that pairs (p, b) obey
//
//	⟨p_i, b_i − b_j⟩ ≥ q_i − q_j,   q ≥ 0,
//
// for any two calls i and j, however many steps lie between them. A [Sum] of spirals is a signal
// of the rate ρ that meets them all, and proves that the method is no faster. [Loop.CheckSum]
// decides that without floating point. Package iqc adds the same inequalities up, to prove that
// it is no slower. docs/internals/certificate-calls.md has both arguments.
package frequency
