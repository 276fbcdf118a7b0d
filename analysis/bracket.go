package analysis

import (
	"context"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/witness"
)

// String returns the bounds with all their digits, and the verdict, as in "[0.9, 0.9000001] converges".
func (b Bracket) String() string { return fmt.Sprintf("[%v, %v] %s", b.Lower, b.Upper, b.Verdict) }

// Calls returns the number of calls in the pass whose rate is bracketed.
func (b Bracket) Calls() int {
	if b.question.model == nil {
		return 1
	}
	return b.question.model.Calls()
}

// bound returns the witness behind Lower, or nil.
func (b Bracket) bound() witness.Bound {
	switch {
	case b.Linear != nil:
		return b.Linear
	case b.Witness != nil:
		return b.Witness
	}
	return nil
}

// take makes the result of a search the lower bound, unless the search has failed.
func (b *Bracket) take(bound witness.Bound, err error) error {
	if err == nil {
		b.Witness, _ = bound.(*witness.Witness)
		b.Linear, _ = bound.(*witness.Linear)
		b.Lower = bound.Lower()
	}
	return err
}

// AttainedOn describes the instance behind Lower, as in "a quadratic of curvature 10".
func (b Bracket) AttainedOn() string {
	if b.bound() == nil || b.question.model == nil {
		return b.Witness.String()
	}
	return b.bound().Describe(b.question.model.Terms())
}

// StaysAtASolution reports whether Lower is 1 because the witness has many solutions. A rate is measured from
// each of them, and a method that stays at one comes no nearer to another, however fast it got there.
func (b Bracket) StaysAtASolution() bool {
	return b.Linear != nil && b.question.model != nil && b.Linear.StaysAtASolution(b.question.model.Terms())
}

// Case returns the terms, the noise and the state behind Lower, for sim.RunCase. A run on
// them shows the rate for at least the given number of passes; see [witness.Build].
func (b Bracket) Case(ctx context.Context, passes int) (*witness.Case, error) {
	if b.bound() == nil {
		return nil, errors.New("the bracket is empty: take it from RateOf")
	}
	return witness.Build(ctx, b.bound(), b.question.model, b.question.delta, passes)
}

// Case returns members of the classes through the Samples, with the noise and the start behind Lower, for sim.RunCase.
func (b HorizonBracket) Case() (*witness.Case, error) {
	if b.Start == nil {
		return nil, errors.New("the bracket has no run: it is empty, or its run leaves the range of a float64")
	}
	samples := slice.Map(b.Samples, func(ofTerm []HorizonSample) []witness.Sample {
		return slice.Map(ofTerm, func(s HorizonSample) witness.Sample { return witness.Sample(s) })
	})
	claim := b.evidence.claim
	return witness.Interpolate(claim.Run.Terms, samples, b.Start, b.noises, claim.Delta)
}
