// Package analysis answers the questions that users ask of a method, a call
// each: how fast it is at worst ([Rate]), how much relative noise it bears
// ([NoiseLimit]), and which Robust Momentum Method is fastest under a given noise
// ([BestRobust]).
//
// An answer is a bracket. Its upper end has a proof and its lower end a function
// on which the method is that bad, and both have been checked in exact
// arithmetic. A [Certificate] stores the two for anyone to check again.
//
// No call looks at a method's name, so a user's own system gets all that a
// built-in one gets. Calls are deterministic and safe from many goroutines.
package analysis
