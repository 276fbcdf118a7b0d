package language

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// A projection is a prox of any step s > 0, since a normal vector may be scaled. A model
// needs the step at which each call's answer at a solution is its term's u*: for
// project(C, x − α∇f(x)) that is α. With the columns of B and D of those calls scaled by
// s, the conditions (A − I)ξ* + Bu* = 0 and Cξ* + Du* = 0 are linear in ξ* and the steps.

// projectionSteps returns a factor for each call's answer, with which the method rests for
// every u*, or nil if none is found. It is 1 for a call that is not a projection.
func projectionSteps(terms []lure.Term, pass lure.Pass) []exact.Number {
	isProjection := func(term int) bool { return terms[term].Kind == lure.SetTerm }
	n, calls, free := len(pass.A), len(pass.Terms), lure.FreeAnswers(terms)
	if !slices.ContainsFunc(pass.Terms, isProjection) {
		return nil
	}
	// The unknowns are the factors, and then a state for each free answer.
	unknowns := calls + free*n
	var equations, sides exact.Matrix
	add := func(side exact.Number) []exact.Number {
		equations, sides = append(equations, make([]exact.Number, unknowns)), append(sides, []exact.Number{side})
		return equations[len(equations)-1]
	}
	ofStates, ofAnswers := restEquations(pass), exact.MatrixFromRats(slices.Concat(pass.B, pass.D))
	for answer := range free {
		for i := range ofStates {
			row := add(exact.Number{})
			copy(row[calls+answer*n:], ofStates[i])
			for j, term := range pass.Terms {
				switch term {
				case answer:
					row[j] = ofAnswers[i][j]
				case free: // the last term's answer is minus the sum of the others
					row[j] = ofAnswers[i][j].Neg()
				}
			}
		}
	}
	for j, term := range pass.Terms {
		if !isProjection(term) {
			add(exact.One())[j] = exact.One()
		}
	}
	for {
		x, unsettled := equations.Solutions(unknowns, sides)
		if x == nil {
			return nil
		}
		if j := slices.Index(unsettled[:calls], true); j >= 0 {
			add(exact.One())[j] = exact.One()
			continue
		}
		steps := slices.Concat(x[:calls]...)
		if slices.ContainsFunc(steps, func(s exact.Number) bool { return s.Sign() < 0 }) {
			return nil
		}
		return steps
	}
}

// scaleAnswers multiplies the columns of B and D by the factors.
func scaleAnswers(pass lure.Pass, factors []exact.Number) {
	for _, row := range slices.Concat(pass.B, pass.D) {
		for j, factor := range factors {
			row[j] = new(big.Rat).Mul(row[j], factor.Rat())
		}
	}
}

// rescaleProjections gives the projections of a reduction's pass the steps with which the
// reduced pass rests, and reports whether there are such.
func rescaleProjections(terms []lure.Term, r *lure.Reduction) bool {
	steps := projectionSteps(terms, r.Reduced())
	if steps == nil || slices.ContainsFunc(steps, exact.Number.IsZero) {
		return false
	}
	for _, repeat := range r.Repeats {
		steps = slices.Insert(steps, repeat.Call, exact.Number{})
	}
	for _, repeat := range r.Repeats {
		steps[repeat.Call] = steps[repeat.Earlier]
	}
	scaleAnswers(r.Pass, steps)
	return true
}
