package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/witness"
)

// NoLinearRate is the verdict of [ModelRate] where the slowest witness has the rate 1 exactly,
// as it has with no strong convexity, or with many solutions; see [Bracket.StaysAtASolution].
// The method may well converge, and [Horizon] tells how fast.
const NoLinearRate Verdict = "no-linear-rate"

// ModelRate is [Rate] for a constant method with any number of calls and terms: it brackets the
// worst-case rate of one pass over the terms' classes. Relative noise is for problems of one term.
//
// It starts from the worst linear instance, and tries Lyapunov functions of lifts 0 and 1 just
// above it. While a gap remains it tries matrices that do not commute, and then goes on as Rate
// does. A model whose one call is the gradient of a function in F(m, L), m > 0, is passed to Rate.
func ModelRate(ctx context.Context, model *lure.Model, options Options) (Bracket, error) {
	if err := cmp.Or(options.Check(), ctx.Err()); err != nil {
		return Bracket{}, err
	}
	if options.Delta == 0 {
		model = model.Noiseless()
	}
	if model != nil && model.System() != nil {
		if class, ok := model.Terms()[0].Class(); ok && class.Check() == nil {
			return Rate(ctx, model.System(), class, options)
		}
	}
	b, err := question{model: model, delta: options.Delta}.start(ctx)
	if err != nil {
		return Bracket{}, err
	}
	if b.Lower < 1 && !options.usesSpirals() {
		return Bracket{}, fmt.Errorf("the analysis %s is for one gradient a step of a function in F(m, L), where m and L are float64 values: for this method use %s or %s", options.Analysis, Auto, Lyapunov)
	}
	provers := options.modelProvers(model.Calls())
	lastCheap := min(1, len(provers)-1)
	return b.narrowed(ctx, provers, lastCheap, lastCheap, options)
}

// modelProvers returns the LMIs to try, the cheapest first. Their size grows as the square of
// the calls that they cover, so a long pass has fewer lifts by default.
func (o Options) modelProvers(calls int) (provers []prover) {
	const defaultLift, usualCalls = 3, 18
	lift := max(cmp.Or(o.Lift, min(defaultLift, usualCalls/calls-1)), 0)
	if o.Analysis == Lyapunov {
		return []prover{lyapunovProver{lift}}
	}
	for l := range min(lift+1, lure.MaxCalls/calls) {
		provers = append(provers, lyapunovProver{l})
	}
	return provers
}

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
	case model == nil:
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
	case q.model == nil:
		return nil, errors.New("the bracket is not about a model: for one gradient a step, Instance gives its witness")
	case b.Linear == nil:
		return b.Witness.ModelInstance(q.model, q.delta, passes)
	default:
		return b.Linear.Instance(q.model, q.delta)
	}
}
