package sim

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/problem"
)

// Model returns a constant method as it runs on p: its own pass, with each term in the
// class that it has there. A rate of that model is one that the run must obey. It is nil
// if the method varies in time, or if the run adds a projection that the method lacks.
func Model(method methods.Method, p *problem.Problem) (*lure.Model, error) {
	var options Options
	if err := options.check(method, p); err != nil {
		return nil, err
	}
	if options.inStages(method) {
		return modelOfSystem(method.System(), p)
	}
	iteration := method.Iteration()
	if method.Model() == nil || needsMapping(iteration, p) {
		return nil, nil
	}
	oracle, err := p.Oracle(nil, 0, 0)
	if err != nil {
		return nil, err
	}
	terms, _, err := bind(iteration, oracle.Terms(), p.IsSum())
	if err != nil {
		return nil, err
	}
	return method.Model().WithTerms(slice.Map(terms, func(t problem.Term) lure.Term { return t.Class }))
}

func modelOfSystem(system *lure.System, p *problem.Problem) (*lure.Model, error) {
	if system == nil || p.Set() != nil {
		return nil, nil
	}
	model, err := system.Model(p.Class())
	if _, isClass := p.Terms()[0].Class(); isClass || err != nil {
		return model, err
	}
	return model.WithTerms(p.Terms())
}

// bindTerms gives the terms of a method's equations their answers and proxes on p.
func (r *Runner) bindTerms(iteration *lure.Iteration, p *problem.Problem, options Options) error {
	given := r.oracle.Terms()
	if needsMapping(iteration, p) {
		given, r.mapping = given[:1], newGradientMapping(iteration.Terms[0], p)
	}
	terms, noisy, err := bind(iteration, given, p.IsSum())
	if err != nil {
		return err
	}
	r.terms, r.exactTerms, r.set = slices.Clone(terms), terms, p.Set()
	if noisy >= 0 {
		r.terms[noisy].Answer = r.answer
	} else if !options.exact(p) {
		return errors.New("noise enters gradients, and the method takes none: leave the noise out")
	}
	return nil
}

// usage says how a method calls one of its terms.
type usage struct {
	declared         lure.Term
	directly, byProx bool
}

func usages(iteration *lure.Iteration) ([]usage, error) {
	start, next := iteration.Rounded()
	pass, output, err := next()
	if err != nil {
		return nil, err
	}
	all := make([]usage, len(iteration.Terms))
	for i, term := range iteration.Terms {
		all[i].declared = term
	}
	for _, call := range slices.Concat(start.Calls, pass.Calls, output.Calls) {
		u := &all[call.Term]
		u.directly, u.byProx = u.directly || call.Step == 0, u.byProx || call.Step != 0
	}
	return all, nil
}

// bind gives each term of the method a term of the problem: in order, if asked, and
// otherwise so that as many as possible lie in their declared classes, the first terms
// first. A term that is left over is zero. It also returns the term that takes gradients of the
// problem's first, or −1.
func bind(iteration *lure.Iteration, given []problem.Term, inOrder bool) (best []problem.Term, noisy int, err error) {
	wanted, err := usages(iteration)
	if err != nil {
		return nil, 0, err
	}
	if len(given) > len(wanted) {
		return nil, 0, errTooFewTerms(len(wanted), len(given))
	}
	bestScore := -1
	for _, places := range placements(len(given), len(wanted), inOrder) {
		terms, score := make([]problem.Term, len(wanted)), 0
		for i, u := range wanted {
			term := zeroTerm(u.declared)
			if j := slices.Index(places, i); j >= 0 {
				term = given[j]
				if u.declared.Conditions().OfMap && !inOrder {
					term = reflectedResolvent(term)
				}
			}
			terms[i], terms[i].Class.Name = term, u.declared.Name
			switch {
			case !u.accepts(term):
				score = -len(wanted) - 1
			case holds(u.declared, term.Class):
				score++
			}
		}
		if score > bestScore {
			best, noisy, bestScore = terms, places[0], score
		}
	}
	if best == nil {
		return nil, 0, fmt.Errorf("its terms %v do not fit the problem's: a projection needs a feasible set, a gradient needs a smooth term, and f needs a term that is not a set", iteration.Terms)
	}
	if u := wanted[noisy]; !u.directly || u.declared.Conditions().OfMap && !inOrder {
		noisy = -1
	}
	return best, noisy, nil
}

func errTooFewTerms(ofMethod, ofProblem int) error {
	return fmt.Errorf("it has too few terms, %d where the problem has %d: take a proximal or a splitting method, such as fista or douglas-rachford", ofMethod, ofProblem)
}

// placements lists the ways to give each of count things its own place.
func placements(count, places int, inOrder bool) (all [][]int) {
	if count == 0 {
		return [][]int{nil}
	}
	for _, earlier := range placements(count-1, places, inOrder) {
		for place := range places {
			if !slices.Contains(earlier, place) && (!inOrder || place == len(earlier)) {
				all = append(all, append(slices.Clone(earlier), place))
			}
		}
	}
	return all
}

func (u usage) accepts(term problem.Term) bool {
	answers := (!u.directly || term.Answer != nil) && (!u.byProx || term.Prox != nil)
	return answers && (!isSet(u.declared) || isSet(term.Class))
}

func isSet(term lure.Term) bool { return term.Conditions().Members == interpolation.Subspaces }

// holds reports whether the constants show that the outer class holds the inner one.
func holds(outer, inner lure.Term) bool {
	return inner.Check() == nil && outer.Conditions().Holds(inner.Conditions())
}

// zeroTerm returns the function 0, which for a set is the whole space.
func zeroTerm(declared lure.Term) problem.Term {
	term := problem.Term{
		Class:  lure.Term{Kind: lure.FunctionTerm, M: new(big.Rat), L: new(big.Rat)},
		Answer: func(dst, _ []float64) { clear(dst) },
		Prox:   func(dst, v []float64, _ float64) error { copy(dst, v); return nil },
	}
	if isSet(declared) {
		term.Class = declared
	}
	return term
}

// reflectedResolvent returns I − T for T = 2·prox − I, at the step 1/L. That map is
// nonexpansive, and its fixed points are the zeros of the term.
func reflectedResolvent(term problem.Term) problem.Term {
	high := term.Class.Conditions().Slopes().High
	if high == nil || term.Prox == nil {
		return problem.Term{}
	}
	lipschitz := high.Float()
	return problem.Term{Class: lure.Term{Kind: lure.MapTerm, L: big.NewRat(1, 1)}, Answer: func(dst, x []float64) {
		_ = term.Prox(dst, x, 1/lipschitz) // at this step it is well conditioned, and cannot fail
		floats.Scale(2, floats.SubTo(dst, x, dst))
	}}
}
