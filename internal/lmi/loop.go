package lmi

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// Loop is a method in feedback with a function of its class, with every vector
// measured from the fixed point.
//
// Write f = m‖·‖²/2 + (L − m)h. Then h is convex and 1-smooth, whatever the class,
// and its gradient p is the signal that the inequalities constrain. Nothing is
// divided by L − m, so κ = 1 is no special case. The noise is r = δe, with
// ‖e‖ ≤ ‖∇f‖, which keeps a small δ well scaled.
type Loop struct {
	change           exact.Matrix // A − I
	b, c             []exact.Number
	m, spread, delta exact.Number
}

// CheckDelta returns an error unless δ is a size of relative noise.
func CheckDelta(delta float64) error {
	const largest = 1e6
	if !(delta >= 0 && delta <= largest) {
		return fmt.Errorf("δ = %g is out of range: it must lie between 0 and %g, and no method converges from 1 on", delta, largest)
	}
	return nil
}

// NewLoop checks its arguments and returns their loop.
func NewLoop(system *lure.System, class lure.Class, delta float64) (Loop, error) {
	if system == nil || system.Order() == 0 {
		return Loop{}, errors.New("there is no constant system (A, B, C) to analyse")
	}
	if err := cmp.Or(class.Check(), CheckDelta(delta)); err != nil {
		return Loop{}, err
	}
	a, b, c := system.Rational()
	l := Loop{change: exact.MatrixFromRats(a), b: exact.FromRats(b), c: exact.FromRats(c), m: exact.Float(class.M), delta: exact.Float(delta)}
	l.spread = exact.Float(class.L).Sub(l.m)
	for i, row := range l.change {
		row[i] = row[i].Sub(exact.One())
	}
	return l, nil
}

// CheckUnrolling returns an error if the method's entries are too long to take so many
// steps in exact arithmetic, where each step lengthens the numbers. Every system allows four.
func (l Loop) CheckUnrolling(steps int) error {
	const alwaysAllowed, budget = 4, 40960 * lure.MaxOrder
	n := len(l.b)
	if bits := budget / (n * steps * steps); steps > alwaysAllowed && !append(l.change[:n:n], l.b, l.c).FitsIn(bits) {
		return fmt.Errorf("the entries of A, B and C are too long for lift %d: at order %d they must fit in %d bits over one denominator, or the lift be at most %d",
			steps-1, n, bits, alwaysAllowed-1)
	}
	return nil
}

// Noisy reports whether δ > 0. Without noise there is no signal e, whose
// multiplier would run off to infinity.
func (l Loop) Noisy() bool { return !l.delta.IsZero() }

// Inputs returns the number of signals that enter at each step: p and, with noise, e.
func (l Loop) Inputs() int {
	if l.Noisy() {
		return 2
	}
	return 1
}

// Step is one step of a Loop.
type Step struct {
	Y, P, E  Form
	Gradient Form   // ∇f(y) = my + (L − m)p
	Change   []Form // ξ⁺ − ξ
}

// Step steps from the state ξ. The step's inputs are the signals from the given index on.
func (l Loop) Step(state []Form, firstInput int) Step {
	s := l.at(l.Query(state), Signal(firstInput))
	if l.Noisy() {
		s.E = Signal(firstInput + 1)
	}
	s.Change = l.move(state, s)
	return s
}

// Query returns Cξ.
func (l Loop) Query(state []Form) Form { return Combine(l.c, state) }

// Input returns B, by which a gradient or its noise moves the state.
func (l Loop) Input() Form { return l.b }

func (l Loop) at(y, p Form) Step {
	return Step{Y: y, P: p, Gradient: y.Times(l.m).PlusTimes(l.spread, p)}
}

// move returns ξ⁺ − ξ, given the step's gradient and noise.
func (l Loop) move(state []Form, s Step) []Form {
	u, change := s.Gradient.PlusTimes(l.delta, s.E), make([]Form, len(state))
	for i := range state {
		change[i] = Combine(l.change[i], state).PlusTimes(l.b[i], u)
	}
	return change
}

// Next returns ξ⁺, given the state from which the step was taken.
func (s Step) Next(state []Form) []Form {
	next := make([]Form, len(state))
	for i := range state {
		next[i] = state[i].Plus(s.Change[i])
	}
	return next
}

// SubtractNoiseBound subtracts x·(‖∇f‖² − ‖e‖²), which is not negative, from the block.
func (s Step) SubtractNoiseBound(b *Block, x Variable) {
	b.AddProduct(x, Fixed(-1), s.Gradient, s.Gradient)
	b.AddProduct(x, Fixed(1), s.E, s.E)
}
