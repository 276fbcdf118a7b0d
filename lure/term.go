package lure

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/exact"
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
func (t Term) SingleValued() bool { return t.L != nil || t.Beta != nil }

// String returns the term as a method's text declares it, such as "f in F(1, 10)".
func (t Term) String() string {
	number := func(x *big.Rat) string {
		if x == nil {
			return "inf"
		}
		return fmt.Sprint(exact.Rat(x).Float())
	}
	var parts []string
	switch {
	case t.Kind == SetTerm:
		parts = []string{"sets"}
	case t.Kind == MapTerm:
		parts = []string{"map(" + number(t.L) + ")"}
	case t.Kind == FunctionTerm && t.L == nil && t.M != nil && t.M.Sign() == 0:
		parts = []string{"convex"}
	case t.Kind == FunctionTerm:
		parts = []string{"F(" + number(t.M) + ", " + number(t.L) + ")"}
	default:
		for i, constant := range []*big.Rat{t.M, t.L, t.Beta} {
			if constant != nil {
				parts = append(parts, []string{"monotone", "lipschitz", "cocoercive"}[i]+"("+number(constant)+")")
			}
		}
	}
	return t.Name + " in " + strings.Replace(strings.Join(parts, " & "), "monotone(0)", "monotone", 1)
}

// Check returns an error unless the term's class is one that has members.
func (t Term) Check() error {
	var complete bool
	switch t.Kind {
	case FunctionTerm:
		complete = t.M != nil && t.Beta == nil
	case SetTerm:
		complete = t.M == nil && t.L == nil && t.Beta == nil
	case OperatorTerm:
		complete = t.M != nil || t.SingleValued()
	case MapTerm:
		complete = t.M == nil && t.L != nil && t.Beta == nil
	default:
		return fmt.Errorf("term %.40s is of kind %.40q: it must be %s, %s, %s or %s", t.Name, t.Kind, FunctionTerm, SetTerm, OperatorTerm, MapTerm)
	}
	if !complete {
		return fmt.Errorf("term %.40s has the wrong constants: a function takes M and perhaps L, a set none, an operator at least one, and a map L", t.Name)
	}
	constants := exact.FromRats([]*big.Rat{t.M, t.L, t.Beta})
	if !(exact.Matrix{constants}).FitsIn(maxBits) {
		return fmt.Errorf("the constants of term %.40s are too long: they must fit in %d bits over one denominator", t.Name, maxBits)
	}
	for _, x := range constants {
		if size := x.Float(); !x.IsZero() && !(size >= minCurvature && size <= maxCurvature) {
			return fmt.Errorf("%.80v is out of range: each constant must be 0 or lie between %g and %g", t, minCurvature, maxCurvature)
		}
	}
	switch m, l, beta := constants[0], constants[1], constants[2]; {
	case t.Beta != nil && beta.IsZero():
		return fmt.Errorf("%.80v is out of range: the constant of cocoercivity must be positive; for 0 write monotone", t)
	case t.L != nil && m.Cmp(l) > 0:
		return fmt.Errorf("%.80v has no member: %g must be at most %g", t, m.Float(), l.Float())
	case m.Mul(beta).Cmp(exact.One()) > 0:
		return fmt.Errorf("%.80v has no member: the product of %g and %g must be at most 1", t, m.Float(), beta.Float())
	}
	return nil
}

// hasResolvent reports whether y + step·T(y) ∋ v has one solution for every v and member T.
func (t Term) hasResolvent(step exact.Number) bool {
	switch {
	case t.Kind == MapTerm:
		return step.Mul(exact.Rat(t.L)).Cmp(step.Add(exact.One())) < 0
	case t.Kind == OperatorTerm && t.M == nil && t.Beta == nil:
		return step.Mul(exact.Rat(t.L)).Cmp(exact.One()) < 0
	}
	return true
}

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
