package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/lureopt/lureopt/internal/frequency"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/witness"
)

func (q question) frequencyLoop() (*frequency.Loop, error) {
	loop, err := q.loop()
	if err != nil {
		return nil, err
	}
	return frequency.NewLoop(loop)
}

// closeGap moves both ends of the bracket towards the true rate, with a long multiplier and a sum
// of spirals. It reports whether no LMI can be expected to better the upper bound further.
func (b *Bracket) closeGap(ctx context.Context, options Options) (settled bool, err error) {
	loop, err := b.question.frequencyLoop()
	if errors.Is(err, frequency.ErrTooLarge) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	model := b.question.model
	// With two classes the bracket is unlikely to close, so the last digits of a long multiplier are not worth their cost.
	coarse := model != nil && options.Tolerance <= lmi.DefaultTolerance && slices.ContainsFunc(model.Terms(), hasTwoClasses)
	if coarse {
		options.Tolerance = 30 * options.tolerance()
	}
	found, err := loop.Rate(ctx, b.search(options))
	if found.Multiplier != nil {
		b.proof, b.Upper = multiplierProof{found.Multiplier}, found.Multiplier.Rho
	}
	// For a set, a sum has one more check to pass.
	if found.Sum != nil && (model == nil || sumWitness(found.Sum).CheckModel(model, b.question.delta) == nil) {
		b.Witness, b.Linear, b.Lower = sumWitness(found.Sum), nil, found.Sum.Rho
	}
	return !coarse && (found.Multiplier != nil || b.closed(options)), err
}

func sumWitness(s *frequency.Sum) *witness.Witness {
	record := func(z complex128) witness.Complex { return witness.Complex{Re: real(z) + 0, Im: imag(z) + 0} }
	w := &witness.Witness{Kind: witness.KindSum, Rate: s.Rho, Offset: record(s.Spirals[0].Zeta(s.Rho) - 1), Sum: &witness.Sum{Values: s.Values}}
	for _, spiral := range s.Spirals {
		w.Sum.Spirals = append(w.Sum.Spirals, witness.Part{Tangent: spiral.Tangent, Amplitudes: slice.Map(spiral.Amplitudes, record)})
	}
	return w
}
