// Package analysis answers the questions that users ask of a method, a call each. Each takes a
// [methods.Method] of any shape: built in or typed, with one gradient a step or several calls.
//
//   - How fast is it at worst? [RateOf], and [RateCurveOf] over a range of noise.
//   - How much relative noise does it bear? [NoiseLimitOf].
//   - How large is its floor under additive noise? [SensitivityOf].
//   - How bad can it be after N steps? [HorizonOf].
//   - Which tuning is fastest? [DesignOf], and [BestRobust] among the Robust Momentum Methods.
//   - Where does a family converge? [Sweep].
//   - Is this saved proof right? [Verify].
//
// An answer is a bracket. One end has a proof and the other a function on which the method is that
// bad, and both have been checked in exact arithmetic. A result marshals to the JSON that its command
// prints, and its Certificate holds the proof and the witness for anyone to check again.
//
// No call looks at a method's name, or at how its class was typed. Calls are deterministic and safe
// from many goroutines.
package analysis
