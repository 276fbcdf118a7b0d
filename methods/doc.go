// Package methods is the catalogue of first-order methods. Each one's formulas
// are typed once, here, and give a [lure] system that both the analysis and the
// simulation use.
//
// Every [Method] has a time-varying schedule, and some also a constant system.
// [Method.Bounds] returns the published bounds whose hypotheses a run meets.
//
// Call a constructor such as [RobustMomentum], look a method up by name with
// [New], or read a user's own (A, B, C) with [Decode].
package methods
