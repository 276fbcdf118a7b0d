// Package lureopt is the root of a toolkit for studying and tuning first-order
// optimization methods. It holds no code.
//
// A method is a linear system in feedback with its gradients and other calls (package lure),
// and methods.Parse makes one from a name or from equations. Package analysis bounds how
// badly it can behave, with a proof and a counter-example; package sim runs the same system
// on the objectives of package problem; and package figure draws the results. Start with
// analysis.RateOf.
package lureopt
