// Package witness proves lower bounds on the worst-case rate of a method, by
// finding members of its terms' classes, and relative noise, on which it is that slow.
//
// Every call asks about a [lure.Model] under a noise δ. [SlowestLinear] finds the worst linear
// members, and [Slower] looks beyond them. These searches use floating point, and may miss the
// worst case. The [Bound] that they return has passed [Check], which does not use floating
// point, and so is a true bound. [Build] makes it a [Case] for sim.RunCase or a figure, as
// [Interpolate] does the worst case of a horizon.
//
// Where a pass is one gradient of a smooth convex function, the plane is read as ℂ, and the method runs along
//
//	y_k = ζᵏ,   ∇f(y_k) = sζᵏ,   u_k = (1 + d)sζᵏ,   |d| ≤ δ,
//
// so its rate is at least |ζ|. For a real s, f is a quadratic, and for a complex s a spiral.
// [SensitivityOf] finds the quadratic on which additive noise does most harm.
//
// The rate is that of the whole state, so a mode that y does not see, or that u
// does not drive, counts. All calls are deterministic and safe from many goroutines.
package witness
