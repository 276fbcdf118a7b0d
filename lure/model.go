package lure

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// Model is a constant method on a problem of one or more terms: the same [Pass] at
// every step. A [System] with a [Class] is its case of one gradient. A Model never
// changes once made, and is safe to share between goroutines.
//
// At a solution x* the terms have answers u* that sum to zero. For every such x* and u*
// the model has one state ξ* that is at rest with all calls at x*. Measured from there,
// the pass keeps its matrices and u* drops out.
type Model struct {
	terms  []Term
	pass   exactPass
	rest   exact.Matrix // ξ* = rest·(x*, the free answers)
	system *System

	reduction *Reduction // nil unless the pass is what one has left
	noiseless *Model     // nil unless more can be reduced without noise
}

// ErrNoRest is wrapped by the error of a method that leaves a solution from every state.
var ErrNoRest = errors.New("does not rest at the solution")

// NewModel returns the model of a square pass, or an error if the method does not rest
// at every solution. Unlike [NewSystem], it adjusts no entry.
func NewModel(terms []Term, pass Pass) (*Model, error) {
	if err := cmp.Or(checkTerms(terms), checkOrder(len(pass.A))); err != nil {
		return nil, err
	}
	m := &Model{terms: slices.Clone(terms), pass: pass.exact()}
	if err := m.pass.check(terms, m.Order(), nil); err != nil {
		return nil, err
	}
	for i, term := range terms {
		if !slices.Contains(pass.Terms, i) {
			return nil, fmt.Errorf("the method never calls %.40s, so it cannot find a solution: call each term, or remove it", term.Name)
		}
	}
	if err := m.findRest(); err != nil {
		return nil, err
	}
	if m.Calls() == 1 && terms[0].Kind == FunctionTerm && m.pass.d[0][0].IsZero() {
		var err error
		m.system, err = newSystem(m.pass.a.Clone(), m.pass.b.Column(0), m.pass.c[0])
		if err != nil && !errors.Is(err, errCancelledPole) {
			return nil, err
		}
	}
	return m, nil
}

// Model returns the system in feedback with a function of the class, which may have m = 0.
func (s *System) Model(class Class) (*Model, error) {
	if err := cmp.Or(class.CheckConvex(), checkOrder(s.Order())); err != nil {
		return nil, err
	}
	pass := exactPass{[]int{0}, s.exactA, slice.Rows(s.exactB, 1), exact.Matrix{s.exactC}, exact.NewMatrix(1)}
	return &Model{terms: []Term{class.Term()}, pass: pass, rest: slice.Rows(s.exactFixed, 1), system: s, reduction: s.reduction}, nil
}

// findRest solves (A − I)ξ* = −Bu* and Cξ* = x* − Du*, for x* and each free answer in turn.
func (m *Model) findRest() error {
	n, free := m.Order(), FreeAnswers(m.terms)
	equations := slices.Concat(m.pass.a, m.pass.c).MinusIdentity()
	sides := make(exact.Matrix, len(equations))
	for i, weights := range slices.Concat(m.pass.b, m.pass.d) {
		sides[i] = make([]exact.Number, 1+free)
		if i >= n {
			sides[i][0] = exact.One()
		}
		byTerm := make([]exact.Number, len(m.terms))
		for call, term := range m.pass.terms {
			byTerm[term] = byTerm[term].Add(weights[call])
		}
		for term := range free {
			sides[i][1+term] = byTerm[free].Sub(byTerm[term])
		}
	}
	rest, unsettled := equations.Solutions(n, sides)
	if i := slices.Index(unsettled, true); i >= 0 {
		return fmt.Errorf("state %d can rest at any value without a call seeing it, so it does not converge: remove it, or let it decay", i+1)
	}
	m.rest = rest
	if rest != nil {
		return nil
	}
	if ofPoint, _ := equations.Solutions(n, slice.Map(sides, func(row []exact.Number) []exact.Number { return row[:1] })); ofPoint == nil {
		return fmt.Errorf("the method %w: with all answers zero, no state stays where it is and puts every call at x*. The weights of the points in each update must sum to 1", ErrNoRest)
	}
	return fmt.Errorf("the method %w: there the terms' answers sum to zero but are not zero, and they move the state or a call off x*. Give the terms equal steps, and correct each prox for the other terms, as Douglas–Rachford does", ErrNoRest)
}

// Terms returns the terms of the problem.
func (m *Model) Terms() []Term { return slices.Clone(m.terms) }

// Pass returns a copy of the pass.
func (m *Model) Pass() Pass {
	return Pass{slices.Clone(m.pass.terms), m.pass.a.Rats(), m.pass.b.Rats(), m.pass.c.Rats(), m.pass.d.Rats()}
}

// Order returns the number of states.
func (m *Model) Order() int { return len(m.pass.a) }

// Calls returns the number of calls in a pass.
func (m *Model) Calls() int { return len(m.pass.terms) }

// Rest returns ξ*, with a row for each state: its weight on x*, and then those on the
// answers that [FreeAnswers] counts.
func (m *Model) Rest() [][]*big.Rat { return m.rest.Rats() }

// System returns the model as a system if its one call is a gradient. It is nil otherwise, and
// if the method conserves a quantity, which cancels the pole at 1.
func (m *Model) System() *System { return m.system }

// Reduction returns what has left this pass of a larger one, or nil. A rate of the model is
// then one of the larger pass from its start.
func (m *Model) Reduction() *Reduction { return m.reduction }

// Noiseless returns the model for exact answers, in which a call that repeats an earlier
// one is not made again. That is most often the model itself. The model may be nil.
func (m *Model) Noiseless() *Model {
	if m == nil || m.noiseless == nil {
		return m
	}
	return m.noiseless
}

// WithTerms returns the same method on terms of other classes.
func (m *Model) WithTerms(terms []Term) (*Model, error) {
	if r := m.Noiseless().reduction; r != nil {
		return r.Model(terms)
	}
	return NewModel(terms, m.Pass())
}

// Iteration returns the model as a method that starts at rest at x₀, and reports the
// point of its next call.
func (m *Model) Iteration() *Iteration {
	n, pass := m.Order(), m.Pass()
	start := Pass{A: slice.Rows(exact.Rats(m.rest.Column(0)), 1), B: make([][]*big.Rat, n)}
	output := Pass{A: pass.C[:1], B: [][]*big.Rat{nil}}
	if step := pass.D[0][:1]; step[0].Sign() != 0 {
		output = Pass{Terms: pass.Terms[:1], A: pass.C[:1], B: [][]*big.Rat{step}, C: pass.C[:1], D: [][]*big.Rat{step}}
	}
	return NewIteration(m.terms, start, pass, output, nil, nil)
}
