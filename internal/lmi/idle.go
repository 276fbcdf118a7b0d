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
		return slice.Map(forms, func(f Form) []exact.Number { return f.padded(to)[from:to:to] })
	}
	all := n + len(points)
	reduced.A, reduced.B, reduced.C, reduced.D = columns(next, 0, n), columns(next, n, all), columns(points, 0, n), columns(points, n, all)
	return newLoop(classes, reduced, 0), nil
}
