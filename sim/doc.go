// Package sim runs methods on problems. One engine takes the same passes that the
// analysis reads, on vectors of any dimension. Restarts, rivals, projections and mirror
// maps are hooks on those passes.
//
// [Run] and [Compare] make repeated, seeded runs in parallel, and return the
// statistics of the gap f − f* along the way, the published bounds that apply, and
// the rate that was observed. A [Runner] takes the steps of one run one at a time,
// for code that watches each of them. [Setup] gives what a method of the catalogue
// needs to know about a problem.
//
// A method of several terms takes those of the problem: f or its operator, and its set or
// penalty. Each goes to a term whose class holds it, the first such, and a term that is left
// over is zero. A map T is 2·prox − I of f, at the step 1/L. [Model] gives the result.
//
// A method of gradients alone runs over a set with gradient mappings in their place, and
// the result's Projection says so.
//
// Steps count from 1, and step 0 is the start. A step takes one gradient, or more
// if the method has several stages. Where f* is not known, f itself stands in for
// the gap, and the result's Warning says so. A result depends on the seed, and never on
// the number of jobs.
package sim
