// Package analysis answers the questions that users ask of a method, a call each.
//
//   - How fast is it at worst? [Rate], [ModelRate] with several calls a step or a prox, and
//     [RateCurve] over a range of noise.
//   - How much relative noise does it bear? [NoiseLimit].
//   - How large is its floor under additive noise? [Sensitivity].
//   - How bad can it be after N steps? [Horizon].
//   - Which tuning is fastest? [BestRobust] among the Robust Momentum Methods, and
//     [Design] in the whole momentum family.
//   - Where does a family converge? [Sweep].
//
// An answer is a bracket. One end has a proof and the other a function on which
// the method is that bad, and both have been checked in exact arithmetic. A
// [Certificate] stores those of a rate for anyone to check again, and a
// [SensitivityCertificate] those of a sensitivity.
//
// No call looks at a method's name, so a user's own system gets all that a
// built-in one gets. Calls are deterministic and safe from many goroutines.
package analysis
