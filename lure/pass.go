package lure

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/slice"
)

// MaxCalls is the largest number of calls in one pass.
const MaxCalls = 64

// Pass is one step of a method that may make several calls:
//
//	ξ⁺ = Aξ + Bu,  y = Cξ + Du,  u_i an answer of term Terms[i] at y_i.
//
// D is lower triangular. D_ii = 0 is a direct call, such as a gradient, and D_ii = −s is
// a prox, a projection or a resolvent of step s > 0. Relative noise enters the answers
// of direct calls only. ξ⁺ and ξ may differ in length. A nil entry is 0, and no entry
// may be changed once the pass is in use.
type Pass struct {
	Terms      []int
	A, B, C, D [][]*big.Rat
}

// exactPass is a Pass in the numbers that exact checks use.
type exactPass struct {
	terms      []int
	a, b, c, d exact.Matrix
}

func (p Pass) exact() exactPass {
	return exactPass{slices.Clone(p.Terms), exact.MatrixFromRats(p.A), exact.MatrixFromRats(p.B), exact.MatrixFromRats(p.C), exact.MatrixFromRats(p.D)}
}

// check returns an error unless the pass takes a state of the given length, and each of
// its calls can be made. A direct call for which exempt is true may be of any term.
func (p exactPass) check(terms []Term, inputs int, exempt func(call int) bool) error {
	calls := len(p.terms)
	if calls > MaxCalls {
		return fmt.Errorf("%d calls in one pass are too many: the limit is %d", calls, MaxCalls)
	}
	for _, m := range []struct {
		name          string
		entries       exact.Matrix
		rows, columns int
	}{{"A", p.a, len(p.a), inputs}, {"B", p.b, len(p.a), calls}, {"C", p.c, calls, inputs}, {"D", p.d, calls, calls}} {
		if len(m.entries) != m.rows || slices.ContainsFunc(m.entries, func(row []exact.Number) bool { return len(row) != m.columns }) {
			return fmt.Errorf("matrix %s has the wrong shape: with %d states and %d calls it must be %d×%d", m.name, inputs, calls, m.rows, m.columns)
		}
		for i, row := range m.entries {
			if err := checkEntries(fmt.Sprintf("row %d of %s", i+1, m.name), exact.ToFloats(row)); err != nil {
				return err
			}
		}
	}
	if bits := min(maxBits, maxBitsTimesOrder/max(inputs+calls-1, 1)); !slices.Concat(p.a, p.b, p.c, p.d).FitsIn(bits) {
		return fmt.Errorf("the entries of A, B, C and D are too long: with %d states and %d calls they must fit in %d bits over one denominator", inputs, calls, bits)
	}
	for i, index := range p.terms {
		if index < 0 || index >= len(terms) {
			return fmt.Errorf("call %d is of term %d: the terms are numbered from 0 to %d", i+1, index, len(terms)-1)
		}
		switch term, step := terms[index], p.d[i][i].Neg(); {
		case !exact.AllZero(p.d[i][i+1:]):
			return fmt.Errorf("call %d uses the answer of a later call: D must be lower triangular", i+1)
		case step.Sign() < 0:
			return fmt.Errorf("call %d has the step %g: that of a prox or a resolvent must be positive", i+1, step.Float())
		case step.IsZero() && !term.SingleValued() && (exempt == nil || !exempt(i)):
			return fmt.Errorf("call %d asks for the one answer of %v, which may have many or none: use its prox, projection or resolvent", i+1, term)
		case !step.IsZero() && !term.Conditions().HasResolvent(step):
			return fmt.Errorf("call %d is a resolvent of step %g, which %v need not have: take a shorter step, or a monotone class", i+1, step.Float(), term)
		}
	}
	return nil
}

// RoundedPass is a Pass as a simulation takes it. Each call yields a result: the answer
// u of a direct call, and the point y of a prox, so that a projected point stays in its
// set. A row holds the weights of the states and then of the results, and may end early.
type RoundedPass struct {
	Calls []RoundedCall
	Next  [][]float64 // a row for each entry of ξ⁺
	// Ahead, if it is not nil, is the Argument of the first call of the pass after this one.
	Ahead []float64
	// These are as in the [Stage] that the pass was made from, and otherwise zero.
	Partial     bool
	Weight      float64
	Projections []Projection
}

// RoundedCall is a direct call at Argument if Step is 0, and otherwise the prox of Argument.
type RoundedCall struct {
	Term     int
	Step     float64
	Argument []float64
}

// Rounded returns the pass, whose matrices must fit each other, for a simulation.
func (p Pass) Rounded() RoundedPass {
	e := p.exact()
	var rounded RoundedPass
	var answers exact.Matrix // each u, in the states and the results
	row := func(ofStates, ofAnswers []exact.Number) []exact.Number {
		sum := append(slices.Clone(ofStates), make([]exact.Number, len(answers))...)
		for j, answer := range answers {
			for k, x := range answer {
				sum[k] = sum[k].Add(ofAnswers[j].Mul(x))
			}
		}
		return sum
	}
	for i, term := range e.terms {
		argument, step := row(e.c[i], e.d[i]), e.d[i][i].Neg()
		rounded.Calls = append(rounded.Calls, RoundedCall{term, step.Float(), exact.ToFloats(argument)})
		answer := append(make([]exact.Number, len(argument)), exact.One())
		if !step.IsZero() { // u = (argument − y)/step
			answer = slice.Map(append(argument, exact.Int(-1)), func(x exact.Number) exact.Number { return x.Quo(step) })
		}
		answers = append(answers, answer)
	}
	for i := range e.a {
		rounded.Next = append(rounded.Next, exact.ToFloats(row(e.a[i], e.b[i])))
	}
	return rounded
}
