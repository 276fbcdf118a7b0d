package lmi

import (
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// Stage is a [lure.Pass] in exact numbers.
type Stage struct {
	Terms      []int
	A, B, C, D exact.Matrix
}

// StageOf converts a pass.
func StageOf(p lure.Pass) Stage {
	return Stage{p.Terms, exact.MatrixFromRats(p.A), exact.MatrixFromRats(p.B), exact.MatrixFromRats(p.C), exact.MatrixFromRats(p.D)}
}

// Apply returns Aξ + Bu. It asks for each u in turn, and gives the v that the state and
// the earlier calls make of that call's point y = v + D_ii·u.
func (s Stage) Apply(state []Form, answer func(call int, v Form) Form) []Form {
	known := append(make([]Form, 0, len(state)+len(s.Terms)), state...)
	weights := make([]exact.Number, 0, cap(known))
	for call := range s.Terms {
		known = append(known, answer(call, Combine(append(append(weights, s.C[call]...), s.D[call]...), known)))
	}
	next := make([]Form, len(s.A))
	for i := range next {
		next[i] = Combine(append(append(weights, s.A[i]...), s.B[i]...), known)
	}
	return next
}
