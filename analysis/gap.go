package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// hasTwoClasses reports whether the class is one of operators on which a sum of spirals need not lie.
func hasTwoClasses(c interpolation.Class) bool { return !c.Exact && !c.Linear() }

// mayMiss reports whether a sum that obeys the class's inequalities may lie on no member: it
// is of two classes, or of sets, which a proof knows only as convex functions.
func mayMiss(c interpolation.Class) bool {
	return hasTwoClasses(c) || c.Members == interpolation.Subspaces
}

// The moduli nearest to 1 at which a sum is sought for its own sake. Its check covers some 10/|1 − ρ| lags.
const (
	slowestOnASet = 0.999
	slowestGrowth = 1.001
)

// closeGap moves both ends of the bracket towards the true rate, with a long multiplier and a sum
// of spirals. It reports whether no LMI can be expected to better the upper bound further.
func (b *Bracket) closeGap(ctx context.Context, options Options) (settled bool, err error) {
	loop, err := b.question.loop()
	if err != nil {
		return false, err
	}
	// With two classes the bracket is unlikely to close, so the last digits of a long multiplier are not worth their cost.
	const coarser = 30
	coarse := options.Tolerance <= lmi.DefaultTolerance && slices.ContainsFunc(loop.Classes, hasTwoClasses)
	if coarse {
		options.Tolerance = coarser * options.tolerance()
	}
	linear := loop.LinearTerms()
	multiplier, sum, err := b.searchSpirals(ctx, loop, linear, b.search(options))
	if multiplier != nil {
		b.proof, b.Upper = multiplierProof{multiplier}, multiplier.Rho
	}
	settled = !coarse && (multiplier != nil || b.closed(options))
	// With the terms idle that a sum may miss, it is a witness.
	tried := linear
	for _, missed := range []func(interpolation.Class) bool{hasTwoClasses, mayMiss} {
		idle := loop.TermsWhere(func(c interpolation.Class) bool { return c.Linear() || missed(c) })
		if err == nil && !slices.Equal(idle, tried) && b.mayRise() && !b.closed(options) {
			_, _, err = b.searchSpirals(ctx, loop, idle, b.search(options))
		}
		tried = idle
	}
	if err != nil || sum == nil || sum.Rho < 1 || b.Lower >= slowestOnASet {
		return settled, err
	}
	// Spirals grow where a set is any convex function, so no proof exists. Some that shrink slowly lie on a set.
	const anyNearby = 0.5
	_, _, err = b.searchSpirals(ctx, loop, linear, lure.RateSearch{Lower: b.Lower, Upper: slowestOnASet, Tolerance: anyNearby})
	return true, err
}

// searchSpirals searches the loop with some terms idle, and takes the sum that it finds if that is a witness.
func (b *Bracket) searchSpirals(ctx context.Context, loop lmi.Loop, idle []int, search lure.RateSearch) (*iqc.Multiplier, *iqc.Sum, error) {
	q := b.question
	if search.Lower == 1 { // only a sum that grows could tell more
		for term, class := range loop.Classes {
			if mayMiss(class) && !slices.Contains(idle, term) {
				return nil, nil, nil
			}
		}
		search.Lower = slowestGrowth
	}
	multiplier, sum, err := iqc.TrueRate(ctx, q.model, q.delta, idle, iqc.Options(search))
	if errors.Is(err, frequency.ErrTooLarge) {
		return nil, nil, nil
	}
	if sum == nil {
		return multiplier, nil, err
	}
	// For a set, a sum has one more check to pass.
	if w := sumWitness(sum, idle); q.oneGradient() || witness.Check(w, q.model, q.delta) == nil {
		b.Witness, b.Linear, b.Lower = w, nil, w.Rate
	}
	return multiplier, sum, err
}

func sumWitness(s *frequency.Sum, idle []int) *witness.Witness {
	record := func(z complex128) witness.Complex { return witness.Complex{Re: real(z) + 0, Im: imag(z) + 0} }
	w := &witness.Witness{Kind: witness.KindSum, Rate: s.Rho, Offset: record(s.Spirals[0].Zeta(s.Rho) - 1), Sum: &witness.Sum{Values: append([]float64{}, s.Values...), Idle: idle}}
	for _, spiral := range s.Spirals {
		w.Sum.Spirals = append(w.Sum.Spirals, witness.Part{Tangent: spiral.Tangent, Amplitudes: slice.Map(spiral.Amplitudes, record)})
	}
	return w
}
