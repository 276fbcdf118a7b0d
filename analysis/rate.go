package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/sdp"
	"github.com/lureopt/lureopt/witness"
)

// Verdict says on which side of 1 a worst-case rate lies.
type Verdict string

// The verdicts.
const (
	Converges Verdict = "converges" // on every function of the class, under all admissible noise
	Diverges  Verdict = "diverges"  // on the witness the method grows, or cycles for ever
	Undecided Verdict = "undecided" // neither is proved
	// NoLinearRate says that the slowest witness has the rate 1 exactly, as it has with no strong convexity, or
	// with many solutions; see [Bracket.StaysAtASolution]. The method may well converge, and a horizon tells how fast.
	NoLinearRate Verdict = "no-linear-rate"
)

// Bracket encloses a worst-case rate: Lower ≤ true rate ≤ Upper.
type Bracket struct {
	Lower   float64
	Upper   float64 // +Inf if no rate below 1 is proved
	Verdict Verdict
	Witness *witness.Witness // the function and noise behind Lower, unless Linear is set
	Linear  *witness.Linear  // the terms and noise behind Lower, where those are matrices

	question  question
	tried     prover  // the LMI that has proved most, or else the last that might have proved a rate
	triedRate float64 // what it has proved, or 0
	proof     proof
}

// rate starts from the worst linear instance and tries the cheapest LMI just above it, which is most often
// the end. While a gap remains it looks for a slower witness, and then for a long multiplier and a sum of spirals,
// which meet at the true rate. Only if that search fails, or a lift is given, does it go on to higher lifts.
func (q question) rate(ctx context.Context, options Options) (Bracket, error) {
	options.Delta = q.delta
	if err := cmp.Or(q.check(), options.Check(), ctx.Err()); err != nil {
		return Bracket{}, err
	}
	b, err := q.start(ctx)
	if err != nil {
		return Bracket{}, err
	}
	if b.Lower < 1 && !options.usesSpirals() && !q.oneGradient() {
		return Bracket{}, options.errNotOneGradient()
	}
	// Lift 1 costs less than the search for a slower witness, unless that is for a spiral. It costs less than
	// the search for the true rate too, unless that has one gradient and no noise.
	provers := options.provers(q.model.Calls(), q.oneGradient())
	raiseAfter, searchAfter := min(1, len(provers)-1), min(1, len(provers)-1)
	if q.oneGradient() {
		raiseAfter = 0
	}
	if q.oneGradient() && q.delta == 0 {
		searchAfter = 0
	}
	// With m = 0 a spiral that grows would settle the verdict, and keep a slower sum of spirals from being sought.
	spiralsLast := q.model.System() != nil && !q.oneGradient()
	b.tried = provers[len(provers)-1]
	for i, settled := 0, false; i < len(provers) && !settled; i++ {
		err := b.lowerUpper(ctx, provers[i], options)
		if err == nil && i == raiseAfter && !spiralsLast && !b.closed(options) {
			err = b.raiseLower(ctx, options)
		}
		if err == nil && i == searchAfter && options.closesGaps() && b.mayRise() && !b.closed(options) {
			settled, err = b.closeGap(ctx, options)
		}
		if err != nil {
			return Bracket{}, err
		}
	}
	if spiralsLast && !b.closed(options) {
		if err := b.raiseLower(ctx, options); err != nil {
			return Bracket{}, err
		}
	}
	b.Verdict = b.verdict()
	return b, nil
}

// start returns the bracket that the worst linear instance gives.
func (q question) start(ctx context.Context) (Bracket, error) {
	b := Bracket{Upper: math.Inf(1), question: q}
	err := b.take(witness.SlowestLinear(ctx, q.model, q.delta))
	return b, err
}

// verdict takes the rate 1 for divergence only with one gradient of a strongly convex function. The
// solution is then unique, and the witness stays at a fixed distance from it.
func (b *Bracket) verdict() Verdict {
	switch {
	case b.Upper < 1:
		return Converges
	case b.Lower == 1 && !b.question.oneGradient():
		return NoLinearRate
	case b.Lower >= 1:
		return Diverges
	}
	return Undecided
}

// mayRise reports whether a slower witness could tell more: the verdict is not yet that the method diverges.
func (b *Bracket) mayRise() bool { return b.verdict() != Diverges }

func (b *Bracket) closed(options Options) bool {
	return b.Upper < 1 && b.Upper-b.Lower <= options.tolerance()*(1-b.Lower)
}

// search returns the search for a better upper bound.
func (b *Bracket) search(options Options) lure.RateSearch {
	search := lure.RateSearch{Tolerance: options.Tolerance, Lower: b.Lower}
	if b.proof != nil {
		search.Upper = b.Upper
	}
	return search
}

// lowerUpper tries to better the upper bound with one LMI, if there is room for that.
func (b *Bracket) lowerUpper(ctx context.Context, p prover, options Options) error {
	if !(b.Lower < 1) || b.closed(options) {
		return nil
	}
	better, err := p.prove(ctx, b.question, b.search(options))
	if better != nil {
		b.proof, b.Upper = better, better.rho()
		b.tried, b.triedRate = p, b.Upper
	}
	return err
}

// raiseLower tries to better the lower bound with a spiral, or for several terms with matrices that do not commute.
func (b *Bracket) raiseLower(ctx context.Context, options Options) error {
	q := b.question
	wanted := options.closesGaps() && b.mayRise() && len(q.model.Terms()) > 1
	if q.model.System() != nil {
		wanted = options.usesSpirals()
	}
	if !wanted {
		return nil
	}
	const share = 100 // a spiral stays below its limit by so small a part of the bracket's width
	search := witness.Options{Tolerance: options.tolerance() / share, Ceiling: b.search(options).Upper}
	return b.take(witness.Slower(ctx, b.bound(), q.model, q.delta, search))
}

// ProvedBy names the proof behind Upper, or returns "" if there is none.
func (b Bracket) ProvedBy() string {
	if b.proof == nil {
		return ""
	}
	return b.proof.String()
}

// Problem returns the LMI behind Upper as a semidefinite program, whose optimal
// value is minus the LMI's margin, and the rate at which it is posed. A long multiplier
// is no LMI of moderate size, so in its place comes the best LMI that was tried, at the
// rate that this proves. If no LMI proves a rate, it is the analysis's last at a rate just below 1.
func (b Bracket) Problem(ctx context.Context) (problem *sdp.Problem, rho float64, err error) {
	rho = cmp.Or(b.triedRate, 1-1e-6)
	problem, err = b.tried.problem(ctx, b.question, rho)
	return problem, rho, err
}
