package witness

// A sum of spirals lies on a convex function h, which is no indicator. Its epigraph is a set,
// though, and in one more dimension for each set the run can be made to lie on that.
//
// In the new coordinate t put the calls of the set at t_k = h_k/λ, with the normals
// (p_k, τ_k − λ), and let a term that is no set answer the normal (0, −λ) of the solution with a
// constant. Let every other term be its flattest member there. Since h_k = Qρ²ᵏ, that is a run of the
// method if its linear equations have a solution that shrinks by ρ² a pass; τ_k is then of the size ρ²ᵏ/λ. A
// convex set has these normals at these points if, for all i and j,
//
//	h_i − h_j − ⟨p_j, y_i − y_j⟩ ≥ τ_j(h_i − h_j)/λ.
//
// A sum is checked strictly, so the left side is at least a fixed share of h_i + h_j. For ρ < 1 the
// right side is at most a constant times (h_i + h_j)/λ², and a large λ will do.

import (
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/lure"
)

func isSet(t lure.Term) bool { return t.Conditions().Members == interpolation.Subspaces }

// checkEpigraphs returns nil if each set that is not idle can be an epigraph on which the checked sum runs.
func (w spiralSum) checkEpigraphs(terms []lure.Term, loop lmi.Loop) error {
	n, inputs := loop.Order(), loop.Inputs()
	for set, term := range terms {
		if !isSet(term) || loop.Classes[set].Idle() {
			continue
		}
		if w.Rate > 1 || lure.FreeAnswers(terms) == 0 {
			return errors.New("a sum of spirals lies on a convex function: it is shown to lie on a set only if it shrinks, and some term is no set")
		}
		pass := loop.Pass(lmi.Signals(n), n)
		var equations, sides exact.Matrix
		require := func(f lmi.Form, value float64) {
			equations, sides = append(equations, f.Padded(n+inputs)), append(sides, []exact.Number{exact.Float(value)})
		}
		for i, change := range pass.Change {
			require(change.PlusTimes(exact.One().Sub(square(w.Rate)), lmi.Signal(i)), 0)
		}
		values := w.Sum.Values
		for _, step := range pass.Steps {
			if step.Term == set {
				require(step.Y, values[0])
			} else {
				require(step.P, 0)
			}
			if loop.Classes[step.Term].HasValues() {
				values = values[1:]
			}
		}
		if run, _ := equations.Solutions(n+inputs, sides); run == nil {
			return fmt.Errorf("the spirals lie on a convex function, but the method cannot follow its values, so they are not shown to lie on a set %.40s", term.Name)
		}
	}
	return nil
}
