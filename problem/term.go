package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// Term is one term of a problem, with the calls that it answers. The functions must
// not change or keep their last vector, and several runs may call them at once.
type Term struct {
	// Class holds the term, and is taken on trust. The zero value is any convex function.
	Class lure.Term
	// Value is nil for an operator and for a set.
	Value func(x []float64) float64
	// Answer sets dst to the gradient, or to the operator's value. It is nil if there is none.
	Answer func(dst, x []float64)
	// Prox sets dst to the y with y + step·∂g(y) ∋ v: the prox, the projection or the
	// resolvent. It is nil if there is none.
	Prox func(dst, v []float64, step float64) error

	l1Weight float64
}

// completed returns the term with its default class.
func (t Term) completed() (Term, error) {
	if t.Class.Kind == "" {
		t.Class = lure.Term{Name: t.Class.Name, Kind: lure.FunctionTerm, M: new(big.Rat)}
	}
	t.Class.Name = cmp.Or(t.Class.Name, "g")
	if t.Answer == nil && t.Prox == nil {
		return t, fmt.Errorf("term %.40s answers no call: it needs Answer or Prox", t.Class.Name)
	}
	return t, t.Class.Check()
}

// Sum returns the problem of making the terms' answers sum to zero, which has the given
// solution. Term i of a method calls term i of the sum. Its gap is the distance from the
// solution unless every term has a Value. [Problem.Plus] computes the solution
// where there are two terms.
func Sum(name string, terms []Term, start, solution []float64) (*Problem, error) {
	dim := len(start)
	if err := cmp.Or(checkDim(dim, 1, MaxDim), checkVector("the start", start, dim), checkVector("the solution", solution, dim)); err != nil {
		return nil, err
	}
	if len(terms) == 0 {
		return nil, errors.New("the sum is empty: it needs at least one term")
	}
	total := &termSum{terms: make([]Term, len(terms)), solution: slices.Clone(solution)}
	for i, term := range terms {
		var err error
		total.terms[i], err = term.completed()
		if err != nil {
			return nil, err
		}
		total.valueless = total.valueless || term.Value == nil
	}
	p := &Problem{name: cmp.Or(name, "user's terms"), start: slices.Clone(start), objective: total}
	p.class, _ = total.terms[0].Class.Class()
	p.class.L = cmp.Or(p.class.L, 1)
	p.setOptimum(total.solution, 0)
	return p, nil
}

// termSum is the objective of a Sum. Its gradient is the answer of the first term.
type termSum struct {
	terms     []Term
	solution  []float64
	valueless bool
}

func (s *termSum) evaluator() evaluator { return s }

func (s *termSum) value(x []float64) float64 {
	if s.valueless {
		return floats.Distance(x, s.solution, 2)
	}
	total := 0.0
	for _, term := range s.terms {
		total += term.Value(x)
	}
	return total
}

func (s *termSum) gradient(dst, x []float64) {
	if answer := s.terms[0].Answer; answer != nil {
		answer(dst, x)
	} else {
		clear(dst)
	}
}

// Terms returns the classes of the problem's terms: that of f or of its operator, and
// then that of its set or its penalty. Those of a [Sum] are in their own order.
func (p *Problem) Terms() []lure.Term {
	return slice.Map(p.terms(nil), func(term Term) lure.Term { return term.Class })
}

// Terms returns the terms for this run, in the order of [Problem.Terms]. The first answers
// without noise. They belong to the oracle's goroutine.
func (o *Oracle) Terms() []Term { return o.problem.terms(o) }

func (p *Problem) terms(o *Oracle) []Term {
	if total, ok := p.objective.(*termSum); ok {
		return slices.Clone(total.terms)
	}
	first := Term{Class: p.class.Term()}
	if _, ok := p.objective.(*affine); ok {
		first.Class.Name, first.Class.Kind = "A", lure.OperatorTerm
	}
	if o != nil {
		first.Answer, first.Prox = o.Gradient, p.proxOf(o.f)
	}
	if second := p.secondTerm(); second != nil {
		return []Term{first, *second}
	}
	return []Term{first}
}

// secondTerm returns the penalty, the indicator of the set, or nil.
func (p *Problem) secondTerm() *Term {
	if p.set == nil {
		return p.penalty
	}
	return &Term{Class: lure.Term{Name: "C", Kind: lure.SetTerm}, Prox: func(dst, v []float64, _ float64) error {
		copy(dst, v)
		p.set.Project(dst)
		return nil
	}}
}

// IsSum reports whether the problem was made by [Sum].
func (p *Problem) IsSum() bool {
	_, ok := p.objective.(*termSum)
	return ok
}

// Measure says what [Oracle.Gap] is: the gap, or the distance ‖x − x*‖ where a term has no values.
func (p *Problem) Measure() lure.Measure {
	_, isOperator := p.objective.(*affine)
	if total, ok := p.objective.(*termSum); isOperator || ok && total.valueless {
		return lure.Distance
	}
	return lure.Gap
}
