package horizon

// What a horizon reads from a term's class. Nothing in this package knows which class that is.

import (
	"fmt"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// term is a term with the calls that the run makes of it.
type term struct {
	declared lure.Term // for messages
	class    interpolation.Class
	// sectors are the class's, restated for the slope p/y, and slopes holds the real ones that are in all.
	sectors []interpolation.Sector
	slopes  interpolation.Sector
	// step is that of the first prox.
	step exact.Number
	// samples holds the solution, and then each different call.
	samples []sample
	// pairs holds, for each of the class's inequalities, the form of each pair of samples, or unstated.
	pairs [][][]int
}

// unstated stands in a table of pairs where the inequality says nothing. No inequality's form has this place.
const unstated = 0

func newTerm(declared lure.Term, class interpolation.Class, star lmi.Form) *term {
	slopeOfP := func(slope exact.Number) exact.Number {
		if class.Gain.IsZero() {
			return exact.Number{}
		}
		return slope.Sub(class.Shift).Quo(class.Gain)
	}
	restate := func(s interpolation.Sector) interpolation.Sector {
		if s.High != nil {
			high := slopeOfP(*s.High)
			s.High = &high
		}
		return interpolation.Sector{Low: slopeOfP(s.Low), High: s.High}
	}
	return &term{
		declared: declared, class: class, samples: []sample{{answer: star}},
		sectors: slice.Map(class.Sectors, restate), slopes: restate(class.Slopes()),
	}
}

// isSet reports whether the members are indicators, whose answers are normal vectors.
func (t *term) isSet() bool { return t.class.Members == interpolation.Subspaces }

// rotates reports whether a linear member may have a slope that is not real.
func (t *term) rotates() bool { return t.class.Members == interpolation.Matrices }

// affine reports whether the class has only the members u = u* + Shift·y, and so needs no samples.
func (t *term) affine() bool { return t.class.Linear() }

// interpolable reports whether samples that obey the inequalities lie on a member of the
// class. One call of an operator lies on a linear one.
func (t *term) interpolable() bool { return t.class.Exact || t.rotates() && len(t.samples) <= 2 }

// relatesCalls reports whether some inequality holds between two calls, and not only against the solution.
func (t *term) relatesCalls() bool {
	return slices.ContainsFunc(t.class.Inequalities, func(q interpolation.Inequality) bool { return !q.AgainstSolution })
}

// checkValues returns an error unless the pair (i, solution) shows that h_i ≥ 0, on which every proof relies.
func (t *term) checkValues() error {
	showsSign := func(q interpolation.Inequality) bool {
		positive := func(r interpolation.Product) bool { // p_j is 0 at the solution
			return r.U != interpolation.BaseP && (r.U != r.V || r.Weight.Sign() > 0)
		}
		return q.Value.Sign() > 0 && !slices.ContainsFunc(q.Products, positive)
	}
	if t.class.HasValues() && !slices.ContainsFunc(t.class.Inequalities, showsSign) {
		return fmt.Errorf("the inequalities of %v do not show that its values are least at the solution", t.declared)
	}
	return nil
}

// checkProx returns an error unless y + step·u = v has one solution, so that calls with one v may share a sample.
func (t *term) checkProx(step exact.Number) error {
	if !t.class.HasResolvent(step) {
		return fmt.Errorf("a prox or resolvent of %v may have several results: call it directly", t.declared)
	}
	return nil
}

// eachPair visits the form k of every inequality of the term once.
func (t *term) eachPair(visit func(rule, i, j, k int)) {
	for rule, table := range t.pairs {
		for i, row := range table {
			for j, k := range row {
				if k != unstated && (i < j || k != table[j][i]) {
					visit(rule, i, j, k)
				}
			}
		}
	}
}

// edge says that h_to ≤ h_from + (the sum of the products of the form)/weight.
type edge struct {
	to, form int
	weight   exact.Number
}

// edges returns every inequality that has values, by the sample from which its edge starts.
func (t *term) edges() [][]edge {
	edges := make([][]edge, len(t.samples))
	weights := slice.Map(t.class.Inequalities, func(q interpolation.Inequality) exact.Number { return q.Value.Abs() })
	t.eachPair(func(rule, i, j, k int) {
		switch t.class.Inequalities[rule].Value.Sign() {
		case 1:
			edges[i] = append(edges[i], edge{j, k, weights[rule]})
		case -1:
			edges[j] = append(edges[j], edge{i, k, weights[rule]})
		}
	})
	return edges
}
