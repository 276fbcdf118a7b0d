// Package methods is the catalogue of first-order methods. Each one's formulas are typed
// once, as equations, and give the matrices that both the analysis and the simulation use.
//
// [Parse] takes what the flag -method does: a name of the catalogue, a user's own
// equations, or a file of equations or of matrices. [New] takes a name and its settings
// as numbers.
//
// However it was named, a [Method] has the terms of its problem. A linear one has an
// iteration, and if it is constant also a model. One that takes a gradient at a time has a
// schedule too, and if it is constant a system. [Method.On] moves a tuned method to another
// class, and [Method.Bounds] returns the published bounds whose hypotheses a run meets.
package methods
