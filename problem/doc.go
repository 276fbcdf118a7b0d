// Package problem provides what a method runs on: objectives, feasible sets and
// noisy gradient oracles.
//
// A [Problem] is an objective f in a known class F(m, L), with a starting point,
// perhaps a feasible [Set], and its [Optimum] where that is known. It is
// immutable, so any number of goroutines may share it.
//
// [Problem.Plus] adds a penalty such as [L1], or a user's own prox, and [Monotone] has an
// operator in place of ∇f. A [Sum] is any list of terms.
//
// An [Oracle] evaluates a Problem for one run, under one model of [Noise]. It
// holds the random generator and the scratch space of that run, belongs to one
// goroutine, and never allocates. The [Guarantee] of a noise model lists the
// inequalities that its errors obey, which is what a bound needs to know.
//
// Vectors are slices of length [Problem.Dim]. As in gonum, a destination comes
// first, must not overlap another argument, and a wrong length is a programming
// error that panics. Norms are Euclidean. Constructors copy what they are given,
// and accessors return copies.
package problem
