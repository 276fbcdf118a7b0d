// Package lyapunov proves bounds from the interpolation inequalities of the
// class, which say all that can be said of finitely many points of a function.
//
// Write f = m‖·‖²/2 + (L − m)h, so that h is convex and 1-smooth, and let
// p = ∇h. Every ordered pair of points, the minimiser among them, obeys
//
//	h_i − h_j − ⟨p_j, y_i − y_j⟩ − ‖p_i − p_j‖²/2 ≥ 0.
//
// A proof adds these up with multipliers that are not negative. [Prove] finds a
// Lyapunov function that remembers the last few steps, their number being the
// lift, in the manner of Van Scoy and Lessard, and [ProveSensitivity] one that bounds the
// effect of additive noise. A bound is returned only after its proof has been checked in
// exact arithmetic, from the method's own matrices. Package horizon takes all the points
// of N steps, which gives the exact worst case.
package lyapunov
