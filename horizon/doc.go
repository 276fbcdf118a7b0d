// Package horizon finds the worst case of a finite run by performance estimation (Drori and
// Teboulle; Taylor, Hendrickx and Glineur), and checks both ends of it exactly.
//
// Put x* at the origin. Every vector of a run is then a combination of signals: the inputs,
// which are x₀ and the free answers u*; one vector for each new call; and one for each noise.
// All that is known of them is a list of inequalities C_k ≥ 0, each a quadratic form in the
// signals plus a linear form in the values h ≥ 0 of the functions.
// They come from the record of each term's class, which is all that is read of it.
//
// Above: if, for multipliers λ ≥ 0,
//
//	S = Bound·given − Unit·measure − Σ λ_k·C_k
//
// is a semidefinite form with no negative weight on a value, then measure ≤ Bound/Unit
// wherever given ≤ 1.
//
// Below: vectors and values that obey every inequality lie on members of the classes, and
// scaling them attains measure/given. Where the inequalities are only necessary, as for an
// operator of two classes, the witness must be linear.
//
// The solver only proposes. [Proof.Check] and [Witness.Check] decide, from the run's
// own rationals.
//
// [New] unrolls a run into a [Problem], and [Problem.Solve] brackets it. Package analysis
// does both in one call, and writes certificates.
package horizon
