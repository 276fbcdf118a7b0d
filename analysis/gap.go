package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

func (q question) frequencyLoop(idle []int) (*frequency.Loop, error) {
	loop, err := q.loopWithIdle(idle)
	if err != nil {
		return nil, err
	}
	return frequency.NewLoop(loop)
}

// hasTwoClasses reports whether the term is an operator on which a sum of spirals need not lie.
func hasTwoClasses(t lure.Term) bool { return !t.Conditions().Exact && !isLinear(t) }

func isLinear(t lure.Term) bool { return t.Conditions().Linear() }

// closeGap moves both ends of the bracket towards the true rate, with a long multiplier and a sum
// of spirals. It reports whether no LMI can be expected to better the upper bound further.
func (b *Bracket) closeGap(ctx context.Context, options Options) (settled bool, err error) {
	q := b.question
	// With two classes the bracket is unlikely to close, so the last digits of a long multiplier are not worth their cost.
	coarse := options.Tolerance <= lmi.DefaultTolerance && slices.ContainsFunc(q.model.Terms(), hasTwoClasses)
	if coarse {
		options.Tolerance = 30 * options.tolerance()
	}
	linear := q.linearTerms()
	found, err := b.searchSpirals(ctx, linear, b.search(options))
	if found.Multiplier != nil {
		b.proof, b.Upper = multiplierProof{found.Multiplier, linear}, found.Multiplier.Rho
	}
	settled = !coarse && (found.Multiplier != nil || b.closed(options))
	// A sum need not lie on an operator of two classes, nor on a set. With these idle it is a witness.
	idle := slices.CompactFunc([][]int{linear, q.idleTerms(isLinear, hasTwoClasses), q.idleTerms(isLinear, hasTwoClasses, isSet)}, slices.Equal)
	for _, terms := range idle[1:] {
		if err == nil && b.mayRise() && !b.closed(options) {
			_, err = b.searchSpirals(ctx, terms, b.search(options))
		}
	}
	if err != nil || found.Sum == nil || found.Sum.Rho < 1 || b.Lower >= slowestOnASet {
		return settled, err
	}
	// Spirals grow where a set is any convex function, so no proof exists. Some that shrink slowly lie on a set.
	_, err = b.searchSpirals(ctx, linear, lure.RateSearch{Lower: b.Lower, Upper: slowestOnASet, Tolerance: 0.5})
	return true, err
}

// The moduli nearest to 1 at which a sum is sought for its own sake. Its check covers some 10/|1 − ρ| lags.
const (
	slowestOnASet = 0.999
	slowestGrowth = 1.001
)

func isSet(t lure.Term) bool { return t.Kind == lure.SetTerm }

// searchSpirals searches the loop with some terms idle, and takes the sum that it finds if that is a witness.
func (b *Bracket) searchSpirals(ctx context.Context, idle []int, search lure.RateSearch) (frequency.Result, error) {
	q := b.question
	loop, err := q.frequencyLoop(idle)
	if errors.Is(err, frequency.ErrTooLarge) {
		return frequency.Result{}, nil
	} else if err != nil {
		return frequency.Result{}, err
	}
	if search.Lower == 1 { // only a sum that grows could tell more
		for i, term := range q.model.Terms() {
			if (isSet(term) || hasTwoClasses(term)) && !slices.Contains(idle, i) {
				return frequency.Result{}, nil
			}
		}
		search.Lower = slowestGrowth
	}
	found, err := loop.Rate(ctx, search)
	if found.Sum == nil {
		return found, err
	}
	// For a set, a sum has one more check to pass.
	if w := sumWitness(found.Sum, idle); q.oneGradient() || w.CheckModel(q.model, q.delta) == nil {
		b.Witness, b.Linear, b.Lower = w, nil, w.Rate
	}
	return found, err
}

func sumWitness(s *frequency.Sum, idle []int) *witness.Witness {
	record := func(z complex128) witness.Complex { return witness.Complex{Re: real(z) + 0, Im: imag(z) + 0} }
	w := &witness.Witness{Kind: witness.KindSum, Rate: s.Rho, Offset: record(s.Spirals[0].Zeta(s.Rho) - 1), Sum: &witness.Sum{Values: append([]float64{}, s.Values...), Idle: idle}}
	for _, spiral := range s.Spirals {
		w.Sum.Spirals = append(w.Sum.Spirals, witness.Part{Tangent: spiral.Tangent, Amplitudes: slice.Map(spiral.Amplitudes, record)})
	}
	return w
}
