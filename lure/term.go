package lure

import (
	"fmt"
	"math/big"
	"slices"
)

// maxTerms is the largest number of terms in a problem.
const maxTerms = 8

// TermKind says what sort of object a term is.
type TermKind string

// The kinds of term.
const (
	// FunctionTerm is an M-strongly convex, L-smooth function. Its answers are subgradients.
	FunctionTerm TermKind = "function"
	// SetTerm is the indicator of a closed convex set. Its answers are normal vectors.
	SetTerm TermKind = "set"
	// OperatorTerm is a maximal operator that is M-strongly monotone, L-Lipschitz and
	// Beta-cocoercive, as far as these are given.
	OperatorTerm TermKind = "operator"
	// MapTerm is I − T for an L-Lipschitz map T, so its answer at y is y − T(y).
	MapTerm TermKind = "map"
)

// Term is one term of a problem, with its class. The problem is to find an x* at
// which the terms' answers sum to zero. A nil constant states nothing: a function
// without L is not smooth, and an operator with only L need not be monotone. A function
// always has an M. The constants must not be changed.
type Term struct {
	Name       string
	Kind       TermKind
	M, L, Beta *big.Rat
}

// Term returns the class, which must pass [Class.CheckConvex], as a term called f.
func (c Class) Term() Term {
	return Term{Name: "f", Kind: FunctionTerm, M: new(big.Rat).SetFloat64(c.M), L: new(big.Rat).SetFloat64(c.L)}
}

// Class returns the class of a smooth function, rounded, and whether the term is
// exactly that class.
func (t Term) Class() (class Class, ok bool) {
	if t.Kind != FunctionTerm || t.M == nil || t.L == nil {
		return Class{}, false
	}
	m, exactM := t.M.Float64()
	l, exactL := t.L.Float64()
	return Class{M: m, L: l}, exactM && exactL
}

// SingleValued reports whether the term has one answer at every point, so that it
// can be called directly and not only through its prox or resolvent.
func (t Term) SingleValued() bool { return t.Conditions().SingleValued() }

func checkTerms(terms []Term) error {
	if len(terms) < 1 || len(terms) > maxTerms {
		return fmt.Errorf("%d terms are out of range: a problem has between 1 and %d", len(terms), maxTerms)
	}
	for _, term := range terms {
		if err := term.Check(); err != nil {
			return err
		}
	}
	return nil
}

// FreeAnswers returns the number of terms whose answer u* at a solution is a free
// vector. They come first, and the last term's answer is minus their sum. Where all
// terms are sets there is none, since 0 is normal to a set at each of its points.
func FreeAnswers(terms []Term) int {
	if !slices.ContainsFunc(terms, func(t Term) bool { return t.Kind != SetTerm }) {
		return 0
	}
	return len(terms) - 1
}
