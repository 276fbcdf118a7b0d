// Package lmi states a matrix inequality once, in exact arithmetic, and derives
// from that one statement both the rounded problem that the solver sees and the
// exact check of the solver's answer.
//
// Every vector in a proof (a state, a gradient, a noise) is a linear combination
// of a few independent ones, the signals, and is written as a [Form]. A sum of
// inner products of forms is then a symmetric matrix, a [Block], and the sum is
// positive for all signals, in any dimension, when that matrix is definite.
//
// The package states no particular inequality: those are in iqc and lyapunov.
package lmi
