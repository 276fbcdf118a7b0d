package lmi

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Loop is a constant method in feedback with a member of each term's class, with every
// vector measured from the fixed point.
//
// Each call of a pass takes in the signal p of its term's [interpolation.Class]. Under relative noise a
// direct call then takes in e too: its noise is r = δe, with ‖e‖ ≤ ‖u‖, which keeps a
// small δ well scaled. Without noise there is no e, whose multiplier would run off to infinity.
type Loop struct {
	Classes []interpolation.Class // of the terms
	change  Stage                 // with A − I for A
	delta   exact.Number
	usual   []usualCall
}

// CheckDelta returns an error unless δ is a size of relative noise.
func CheckDelta(delta float64) error {
	const largest = 1e6
	if !(delta >= 0 && delta <= largest) {
		return fmt.Errorf("δ = %g is out of range: it must lie between 0 and %g, and no method converges from 1 on", delta, largest)
	}
	return nil
}

// CheckNoiseMayEnter returns an error if the model holds only for exact answers.
func CheckNoiseMayEnter(model *lure.Model) error {
	if r := model.Reduction(); r != nil && r.Window > 0 {
		return errors.New("the method is reduced by taking two calls at one point to have one answer, which is false under noise")
	}
	return nil
}

// SystemModel returns the model of a system, which may be nil, on a class that has a linear rate.
func SystemModel(system *lure.System, class lure.Class) (*lure.Model, error) {
	if system == nil || system.Order() == 0 {
		return nil, errors.New("there is no constant system (A, B, C) to analyse")
	}
	if err := class.Check(); err != nil {
		return nil, err
	}
	return system.Model(class)
}

// NewLoop checks its arguments and returns their loop. Measured from the solution,
// the indicator of a set is known only to be convex.
func NewLoop(model *lure.Model, delta float64) (Loop, error) {
	if model == nil || model.Order() == 0 {
		return Loop{}, errors.New("there is no constant model to analyse: a method that varies in time has a finite horizon, not a rate")
	}
	if err := CheckDelta(delta); err != nil {
		return Loop{}, err
	}
	classes := slice.Map(model.Terms(), func(t lure.Term) interpolation.Class { return t.Conditions().Centred() })
	l := newLoop(classes, StageOf(model.Pass()), delta)
	switch {
	case delta == 0:
		return l, nil
	case len(classes) > 1:
		return Loop{}, fmt.Errorf("δ = %g is for a problem of one term, and this one has %d: at a solution their answers sum to zero but are not zero, so relative noise does not vanish there and no method converges", delta, len(classes))
	case l.Inputs() == l.Calls():
		return Loop{}, fmt.Errorf("δ = %g has nothing to act on: noise enters gradients and direct calls of an operator, and this method calls only a prox or a resolvent", delta)
	}
	return l, CheckNoiseMayEnter(model)
}

func newLoop(classes []interpolation.Class, stage Stage, delta float64) Loop {
	stage.A = stage.A.MinusIdentity()
	l := Loop{classes, stage, exact.Float(delta), make([]usualCall, len(stage.Terms))}
	for call, term := range stage.Terms {
		l.usual[call] = usualCallOf(classes[term], stage.D[call][call])
	}
	return l
}

// CheckUnrolling returns an error if the method's entries are too long to take so many
// steps in exact arithmetic, where each step lengthens the numbers. Every system allows four.
func (l Loop) CheckUnrolling(steps int) error {
	const alwaysAllowed = 4
	const budget = 2560 * lure.MaxOrder * alwaysAllowed * alwaysAllowed // bits·order·steps², as the longest system takes
	s, n := l.change, l.Order()
	if bits := budget / (n * steps * steps); steps > alwaysAllowed && !slices.Concat(s.A, s.B, s.C, s.D).FitsIn(bits) {
		return fmt.Errorf("the entries of A, B and C are too long for lift %d: at order %d they must fit in %d bits over one denominator, or the lift be at most %d",
			steps-1, n, bits, alwaysAllowed-1)
	}
	if l.Calls() == 1 {
		return nil
	}
	// Each call lengthens the numbers too, and the check has a term for each two calls and each two signals.
	const mostBits, work = 1 << 16, 1 << 36 // of a number, and of that times the terms
	calls, signals := int64(steps*l.Calls()), int64(n+steps*l.Inputs())
	bits, fits := int(min(mostBits, work/(calls*calls*signals*signals))), true
	stage, state, input := l.Stage(), Signals(n), n
	for range steps {
		state = stage.Apply(state, func(call int, v Form) Form {
			u := Call(l.Classes[s.Terms[call]], v, s.D[call][call], Signal(input)).Gradient
			input++
			if fits = fits && (exact.Matrix{v, u}).FitsIn(bits); !fits {
				return nil
			}
			return u
		})
	}
	if !fits {
		return fmt.Errorf("the numbers grow too long over the %d calls of lift %d: they must stay within %d bits, so give the constants fewer digits, or take fewer calls", calls, steps-1, bits)
	}
	return nil
}

// Order returns the number of states.
func (l Loop) Order() int { return len(l.change.A) }

// Calls returns the number of calls in a pass.
func (l Loop) Calls() int { return len(l.change.Terms) }

// Stage returns the matrices of a pass. The caller must not change them.
func (l Loop) Stage() Stage {
	s := l.change
	s.A = s.A.PlusTimes(exact.One(), exact.Identity(l.Order()))
	return s
}

func (l Loop) noisy(call int) bool { return !l.delta.IsZero() && l.change.D[call][call].IsZero() }

// Inputs returns the number of signals that enter in one pass.
func (l Loop) Inputs() int {
	count := l.Calls()
	for call := range l.change.Terms {
		if l.noisy(call) {
			count++
		}
	}
	return count
}

// Step is one call.
type Step struct {
	Term     int
	Y, P     Form
	E        Form // nil without noise
	Gradient Form // u, without the noise
}

// Pass is one pass of a Loop.
type Pass struct {
	Steps  []Step
	Change []Form // ξ⁺ − ξ
}

// Pass makes one pass from the state ξ. Its inputs are the signals from the given index on.
func (l Loop) Pass(state []Form, input int) (pass Pass) {
	pass.Change = l.change.Apply(state, func(call int, v Form) Form {
		term := l.change.Terms[call]
		step := Call(l.Classes[term], v, l.change.D[call][call], Signal(input))
		step.Term, input = term, input+1
		if l.noisy(call) {
			step.E, input = Signal(input), input+1
		}
		pass.Steps = append(pass.Steps, step)
		return step.Gradient.PlusTimes(l.delta, step.E)
	})
	return pass
}

// Next returns ξ⁺, given the state from which the pass was made.
func (p Pass) Next(state []Form) []Form {
	return slice.Make(len(state), func(i int) Form { return state[i].Plus(p.Change[i]) })
}

// Query returns the Cξ of the first call.
func (l Loop) Query(state []Form) Form { return Combine(l.change.C[0], state) }

// Input returns the column of B by which a call's answer, or its noise, moves the state.
func (l Loop) Input(call int) Form { return l.change.B.Column(call) }

// SubtractNoiseBound subtracts x·(‖u‖² − ‖e‖²), which is not negative, from the block.
func (s Step) SubtractNoiseBound(b *Block, x Variable) {
	b.AddProduct(x, Fixed(-1), s.Gradient, s.Gradient)
	b.AddProduct(x, Fixed(1), s.E, s.E)
}
