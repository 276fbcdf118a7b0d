// Package witness proves lower bounds on the worst-case rate of a method, by
// finding a function in F(m, L), and relative noise, on which it is that slow.
//
// The plane is read as ℂ. On a witness the method runs along
//
//	y_k = ζᵏ,   ∇f(y_k) = sζᵏ,   u_k = (1 + d)sζᵏ,   |d| ≤ δ,
//
// so its rate is at least |ζ|. [Quadratic] searches the real s, for which f is a
// quadratic, and [Spiral] the complex s too. The searches use floating point, and
// may miss the worst case; what they return has passed [Witness.Check], which
// does not use floating point, and so is a true bound. [Witness.Instance] gives
// the function, the noise and the starting state, for sim.RunWitness or a figure.
//
// For a method with several calls or terms, [WorstLinear] finds a [Linear] witness, which
// has a linear member of each class. That and a [Sum] run as a [ModelInstance].
//
// [Sensitivity] finds the quadratic on which additive noise does most harm, and an
// [Interpolant] is the function through the samples of a finite worst case.
//
// The rate is that of the whole state, so a mode that y does not see, or that u
// does not drive, counts. All calls are deterministic and safe from many goroutines.
package witness
