package analysis

import (
	"errors"

	"github.com/lureopt/lureopt/witness"
)

// Calls returns the number of calls in the pass whose rate is bracketed.
func (b Bracket) Calls() int {
	if b.question.model == nil {
		return 1
	}
	return b.question.model.Calls()
}

// AttainedOn describes the instance behind Lower, as in "a quadratic of curvature 10".
func (b Bracket) AttainedOn() string {
	switch model := b.question.model; {
	case model == nil || b.question.oneGradient():
		return b.Witness.String()
	case b.Linear == nil:
		return b.Witness.Describe(model.Terms())
	default:
		return b.Linear.Describe(model.Terms())
	}
}

// StaysAtASolution reports whether Lower is 1 because the witness has many solutions. A rate is measured from
// each of them, and a method that stays at one comes no nearer to another, however fast it got there.
func (b Bracket) StaysAtASolution() bool {
	return b.Linear != nil && b.question.model != nil && b.Linear.StaysAtASolution(b.question.model.Terms())
}

// ModelInstance returns the terms, the noise and the state behind Lower, for a bracket whose
// [Bracket.Claim] has a Model. A run on them shows the rate for at least the given number of passes.
func (b Bracket) ModelInstance(passes int) (*witness.ModelInstance, error) {
	switch q := b.question; {
	case q.model == nil || q.oneGradient():
		return nil, errors.New("the bracket is not about a model: for one gradient a step, Instance gives its witness")
	case b.Linear == nil:
		return b.Witness.ModelInstance(q.model, q.delta, passes)
	default:
		return b.Linear.Instance(q.model, q.delta)
	}
}
