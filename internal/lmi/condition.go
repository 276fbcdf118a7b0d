package lmi

// A method may come in coordinates in which its entries are huge and cancel, so that no
// float64 picture of it is any use. A search then runs in other coordinates, an exact change
// away. Its P is changed back without rounding, and checked against the method's own entries.

import (
	"context"
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/dense"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
)

// cancels reports whether a pass may lose digits. It does not if some scaling of the states
// and calls makes all of [A − I, B; C, D] small, which is when the moduli of these entries
// form a matrix M of small spectral radius: then elimination on limit·I − M has positive pivots.
func (l Loop) cancels() bool {
	const limit = 32 // a pass then loses no more than about five bits
	s, n := l.change, l.Order()
	m := dense.NewRows(n+len(s.Terms), n+len(s.Terms))
	for i, row := range slices.Concat(s.A, s.C) {
		for j, x := range row {
			m[i][j] = math.Abs(x.Float())
		}
	}
	for call := range s.Terms {
		answer := l.usual[call].answer.Float()
		for i, row := range slices.Concat(s.B, s.D) {
			m[i][n+call] = math.Abs(row[call].Float()) * answer
		}
	}
	for k, row := range m {
		pivot := limit - row[k]
		if !(pivot > 0) {
			return true
		}
		for _, below := range m[k+1:] {
			for j := k + 1; j < len(m); j++ {
				below[j] += below[k] / pivot * row[j]
			}
		}
	}
	return false
}

// Conditioned returns the loop in coordinates Tξ that are fit for floating point, and T.
// That is the loop itself and nil, unless its entries cancel.
func (l Loop) Conditioned() (Loop, exact.Matrix) {
	if !l.cancels() {
		return l, nil
	}
	n, state := l.Order(), Signals(l.Order())
	pass := l.Pass(state, n)
	var inputs, points []Form
	for call, step := range pass.Steps {
		inputs, points = append(inputs, l.Input(call).Times(l.usual[call].answer)), append(points, step.Y)
	}
	t, inverse := exact.ContractingCoordinates(matrixOf(pass.Next(state), n), matrixOf(inputs, n).Transposed(), matrixOf(points, n))
	if t != nil {
		s := &l.change
		s.A, s.B, s.C = t.Times(s.A).Times(inverse), t.Times(s.B), s.C.Times(inverse)
	}
	return l, t
}

// ChangedBack returns the point for a state that starts with ξ, given that for one that starts with Tξ.
func (p Point) ChangedBack(t exact.Matrix) Point {
	whole := exact.Identity(len(p.P))
	for i, row := range t {
		copy(whole[i], row)
	}
	return Point{p.P.Congruence(whole), p.Scalars}
}

// Fastest returns the least rate below 1 at which the LMI that state makes of the loop
// holds, to within the tolerance, or nil if it finds none.
func (l Loop) Fastest(ctx context.Context, state func(Loop) *RateProgram, options lure.RateSearch) (*Solution, error) {
	conditioned, t := l.Conditioned()
	found, err := state(conditioned).fastest(ctx, options)
	if found != nil && t != nil {
		found.Point = found.ChangedBack(t)
		if holds := state(l).CheckRate(found.Point, found.Rho) == nil; !holds {
			found = nil
		}
	}
	return found, err
}

// Problem returns the margin problem of that LMI at the rate ρ, for another solver to take.
func (l Loop) Problem(ctx context.Context, state func(Loop) *RateProgram, rho float64) (*sdp.Problem, error) {
	conditioned, _ := l.Conditioned()
	return state(conditioned).problem(ctx, rho)
}
