package lmi

import (
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
)

// WithIdle returns the loop in which each of the given terms is idle: it is the member p = 0 of its
// class, which answers with Shift·y. Its calls are then part of the method, and take in no signal. The
// terms keep their numbers, and an idle one's class has no inequality. One term must remain, so a
// loop with noise, which has only one, can have none idle.
func (l Loop) WithIdle(terms []int) (Loop, error) {
	if len(terms) == 0 {
		return l, nil
	}
	if len(terms) >= len(l.Classes) {
		return Loop{}, fmt.Errorf("%d terms are idle: at least one of the %d must not be", len(terms), len(l.Classes))
	}
	classes, previous := slices.Clone(l.Classes), -1
	for _, term := range terms {
		if term <= previous || term >= len(classes) {
			return Loop{}, fmt.Errorf("the idle term %d is out of range: they must rise, and lie between 0 and %d", term, len(classes)-1)
		}
		classes[term], previous = interpolation.Class{Shift: classes[term].Shift}, term
	}
	n, stage := l.Order(), l.Stage()
	var reduced Stage
	var points []Form // of the calls that remain, in the state and their answers
	next := stage.Apply(Signals(n), func(call int, v Form) Form {
		term, d := stage.Terms[call], stage.D[call][call]
		if classes[term].Idle() {
			return Call(classes[term], v, d, nil).Gradient
		}
		u := Signal(n + len(points))
		reduced.Terms, points = append(reduced.Terms, term), append(points, v.PlusTimes(d, u))
		return u
	})
	columns := func(forms []Form, from, to int) exact.Matrix {
		return slice.Map(forms, func(f Form) []exact.Number { return f.Padded(to)[from:to:to] })
	}
	all := n + len(points)
	reduced.A, reduced.B, reduced.C, reduced.D = columns(next, 0, n), columns(next, n, all), columns(points, 0, n), columns(points, n, all)
	return newLoop(classes, reduced, 0), nil
}

// TermsWhere returns the terms whose classes pass the test, for [Loop.WithIdle]: if all do, the first is left out.
func (l Loop) TermsWhere(test func(interpolation.Class) bool) (terms []int) {
	for term, class := range l.Classes {
		if test(class) {
			terms = append(terms, term)
		}
	}
	if len(terms) == len(l.Classes) {
		return append([]int(nil), terms[1:]...)
	}
	return terms
}

// LinearTerms returns those whose class has one member. A proof leaves them idle: it could show
// that their signal is 0 only in the limit of weights that are infinite, or 0.
func (l Loop) LinearTerms() []int { return l.TermsWhere(interpolation.Class.Linear) }

// WithoutLinear is [Loop.WithIdle] for a proof, which must lose no member of a class.
func (l Loop) WithoutLinear(terms []int) (Loop, error) {
	for _, term := range terms {
		if term < 0 || term >= len(l.Classes) || !l.Classes[term].Linear() {
			return Loop{}, fmt.Errorf("term %d cannot be idle in a proof: it must be one of the terms whose class has one member", term)
		}
	}
	return l.WithIdle(terms)
}
