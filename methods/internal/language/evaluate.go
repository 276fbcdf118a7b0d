package language

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/lure"
)

// maxStateBits is the length beyond which a scalar state is rounded to the digits of a float64, since
// it would otherwise grow from pass to pass.
const maxStateBits = 128

// Binding gives values to all that a text leaves open.
type Binding struct {
	M, L     float64 // finite, where they are used
	Steps    int
	Settings []*big.Rat // for each parameter, or nil for its default
}

// evaluator computes scalars in rationals, for one pass. It computes only what is asked
// for, so a default that a setting replaces need not have a value.
type evaluator struct {
	*Program
	Binding
	values []*big.Rat
	done   []bool
	pass   int
	states []*big.Rat // nil in the first pass
	// These are set while an operation is computed, to explain its failure.
	current   ref
	defaultOf *name
}

func (p *Program) evaluator(b Binding) *evaluator {
	return &evaluator{Program: p, Binding: b, values: make([]*big.Rat, len(p.operations)), done: make([]bool, len(p.operations))}
}

func (e *evaluator) clone() *evaluator {
	c := *e
	c.values, c.done = slices.Clone(e.values), slices.Clone(e.done)
	return &c
}

// value returns a scalar, which must not be changed, or nil for infinity.
func (e *evaluator) value(r ref) *big.Rat {
	if !e.done[r] {
		e.values[r], e.done[r] = e.compute(r), true
	}
	return e.values[r]
}

func (e *evaluator) compute(r ref) *big.Rat {
	o := &e.operations[r]
	switch o.code {
	case opNumber:
		return o.number
	case opM:
		return new(big.Rat).SetFloat64(e.M)
	case opL:
		return new(big.Rat).SetFloat64(e.L)
	case opHorizon:
		return big.NewRat(int64(e.Steps), 1)
	case opPass:
		return big.NewRat(int64(e.firstPass+e.pass), 1)
	case opState:
		if e.states == nil {
			return e.value(e.scalarStates[o.index].first)
		}
		return e.states[o.index]
	case opParameter:
		if setting := e.Settings[o.index]; setting != nil {
			return setting
		}
		outer := e.defaultOf
		e.defaultOf = e.parameters[o.index].name
		x := e.value(o.a)
		e.defaultOf = outer
		return x
	}
	a, b := e.value(o.a), e.value(o.b)
	e.current = r
	x := exactly(o.code, a, b, o.at)
	e.current = zero
	return x
}

func (e *evaluator) finite(r ref, at position) *big.Rat {
	x := e.value(r)
	if x == nil {
		at.fail("inf is a weight or a step here: give a finite number")
	}
	return x
}

// advance moves on to the next pass.
func (e *evaluator) advance() {
	states := make([]*big.Rat, len(e.scalarStates))
	for i, s := range e.scalarStates {
		if states[i] = e.value(s.next); states[i] != nil && bits(states[i]) > maxStateBits {
			states[i] = widen(states[i]).rat(s.at)
		}
	}
	e.states, e.pass = states, e.pass+1
	for r := range e.done {
		e.done[r] = e.done[r] && !e.operations[r].varies
	}
}

// explain adds to the failure of an operation the values on which that depends.
func (e *evaluator) explain(err *error) {
	if *err == nil || e.current == zero {
		return
	}
	var causes []string
	cure := "change the formula, or those values"
	for r, used := range e.reached(e.operations, e.isSet, []ref{e.current}) {
		o, label := e.operations[r], ""
		switch o.code {
		case opM, opL, opHorizon:
			label = [...]string{opM: "m", opL: "L", opHorizon: "N"}[o.code]
		case opParameter:
			label = e.parameters[o.index].name.typed
		case opPass:
			cure = fmt.Sprintf("%s counts from %d, so %s", e.letter, e.firstPass, cure)
		}
		if used && label != "" && e.done[r] {
			causes = append(causes, fmt.Sprintf("%s = %g", label, toFloat(e.values[r])))
		}
	}
	if e.operations[e.current].varies {
		causes = append(causes, fmt.Sprint(e.letter, " = ", e.firstPass+e.pass))
	} else if e.defaultOf != nil {
		cure = fmt.Sprintf("give %s a value, as in :%[1]s=1", e.defaultOf.typed)
	}
	*err = fmt.Errorf("%w, at %s: %s", *err, strings.Join(causes, ", "), cure)
}

func (b Binding) isSet(parameter int) bool { return b.Settings[parameter] != nil }

// exactPass returns a block's matrices in the present pass.
func (e *evaluator) exactPass(b *block) lure.Pass {
	var pass lure.Pass
	split := func(r row, at position) (ofInputs, ofAnswers []*big.Rat) {
		entries := make([]*big.Rat, b.inputs+len(b.calls))
		for j := range entries {
			entries[j] = e.finite(r.at(j), at)
		}
		return entries[:b.inputs:b.inputs], entries[b.inputs:]
	}
	for i, call := range b.calls {
		if step := e.finite(call.step, call.at); !call.direct && step.Sign() <= 0 {
			call.at.fail("the step of this call is %g: that of a prox or a resolvent must be positive", toFloat(step))
		}
		c, d := split(b.points[i], call.at)
		pass.Terms, pass.C, pass.D = append(pass.Terms, call.term), append(pass.C, c), append(pass.D, d)
	}
	for _, r := range b.answered {
		a, b := split(r, e.slots[0].at)
		pass.A, pass.B = append(pass.A, a), append(pass.B, b)
	}
	return pass
}

func (e *evaluator) exactTerms() []lure.Term {
	terms := make([]lure.Term, len(e.terms))
	for i, t := range e.terms {
		var err error
		if terms[i], err = t.with(t.Name, e.value); err != nil {
			t.at.fail("%v", err)
		}
		for _, call := range e.body.calls {
			if call.term == i && call.direct && !terms[i].SingleValued() { // a parameter has made L infinite
				call.at.fail("%s", notSingleValued(t))
			}
		}
	}
	return terms
}
