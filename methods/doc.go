// Package methods is the catalogue of first-order methods. Each one's formulas
// are typed once, here, and give a [lure] system that both the analysis and the
// simulation use.
//
// A [Method] of one gradient at a time has a schedule, and if it is constant also a
// system. One made from equations has an iteration, and if it is constant also a model.
// [Method.Bounds] returns the published bounds whose hypotheses a run meets.
//
// Call a constructor such as [RobustMomentum], look a method up by name with
// [New], or read a user's own from its equations with [ParseEquations] or from its
// matrices with [Decode]. [Parse] takes any of these as the flag -method does.
package methods
