package horizon

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/lmi"
	"github.com/lureopt/lureopt/sdp"
)

// attempt holds the settings of one solve.
type attempt struct {
	// margin is the share of each size that both ends leave for rounding.
	margin float64
	// slackShare is the share of the guess's slack in each inequality that the worst case must keep.
	slackShare float64
	// gramFloor is the least eigenvalue of the Gram matrix, times its order, where there are free directions.
	// Their amplitudes grow as its inverse root, and a float64 could not run a worst case with huge ones.
	gramFloor float64
	// strictSets asks for slack in every inequality of a set, even where the guess has none.
	strictSets bool
	// mergeRadius, if not 0, merges samples that stay so close in the guess. That seeks only a witness.
	mergeRadius float64
}

// attempts are made in turn until the bracket is closed. Each after the first answers one cause of an open one.
var attempts = []attempt{
	// This closes nine brackets in ten, with a witness that a float64 can run.
	{margin: 2e-10, slackShare: 5e-8, gramFloor: 3e-7},
	// The guess has so little slack, or the sizes were so far off, that the margins cost too much of the bound.
	{margin: 1e-11, slackShare: 1e-2, gramFloor: 3e-9},
	// A projection is inactive in every run of the guess, which so has no slack to repair a witness with.
	{margin: 1e-9, slackShare: 1e-2, strictSets: true},
	// The method stalls short of the solution, and its last points are closer than the solver resolves.
	// Too small a radius leaves some of them apart, and too large a one lowers the witness, so three are tried.
	{margin: 1e-10, slackShare: 1e-2, mergeRadius: 1e-4},
	{margin: 1e-10, slackShare: 1e-2, mergeRadius: 1e-3},
	{margin: 1e-10, slackShare: 1e-2, mergeRadius: 1e-2},
	// The solver cannot reach the accuracy that a small margin needs, so that no proof passes the exact check.
	{margin: 1e-7, slackShare: 1e-4},
}

// closed is the relative width of a bracket that is left as it is: under half of [openWidth].
const closed = 4e-6

// search holds the best of both ends so far.
type search struct {
	*Problem
	worst  *attained
	proof  []exact.Number
	upper  float64
	watch  func(share float64)
	solver sdp.Solver
}

// Solve brackets the worst case, if given passes [Problem.CheckGiven]. progress, if not nil, is told how far it has come.
func (p *Problem) Solve(ctx context.Context, progress func(done, total int)) (Result, error) {
	if err := p.CheckGiven(); err != nil {
		return Result{}, err
	}
	g := p.guess(ctx)
	s := &search{Problem: p, worst: g.ray, upper: math.Inf(1), watch: overRounds(progress)}
	if g.ray == nil && len(g.runs) > 0 && ctx.Err() == nil {
		s.worst, _ = p.attain(primalPoint{Linear: &g.worst})
		if f := p.face(); !f.empty {
			s.narrow(ctx, g, f)
		}
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return s.result(), nil
}

func (s *search) lowerBound() float64 {
	if s.worst == nil {
		return 0
	}
	return s.lower(s.worst)
}

// isClosed reports whether the bracket is as narrow as the attempt could make it.
func (s *search) isClosed(try attempt) bool {
	const marginCost = 10 // a margin is taken from each signal and value, so it widens a bracket several times over
	return s.upper <= s.lowerBound()*(1+max(closed, marginCost*try.margin))
}

// narrow makes attempts. Each keeps the working set of the last, and allows for the sizes that it found.
func (s *search) narrow(ctx context.Context, g *guess, f *face) {
	if s.lowerBound() == 0 { // the measure alone may be a form that is never positive
		nothing := make([]exact.Number, len(s.forms))
		nothing[unit] = exact.One()
		s.offerProof(nothing, f)
	}
	sizes, working := g.sizes(f.freeDirections), s.firstWorkingSet()
	merged := 0
	for i, try := range attempts {
		if s.isClosed(try) || ctx.Err() != nil {
			return
		}
		c := newCoordinates(g, f, sizes, try)
		if try.mergeRadius > 0 && (len(c.duplicates) <= merged || !s.interpolable()) {
			continue // it would solve the same program again, or for a witness that cannot be used
		}
		merged = len(c.duplicates)
		p := newProgram(c, working, &s.solver)
		found := s.exchange(ctx, p, i == 0)
		if i == 0 && s.hasSet() && !s.isClosed(try) {
			s.offerHalfLines(g.worst)
		}
		if found == nil {
			continue
		}
		if s.onlyLowerIsLoose(found) {
			return
		}
		sizes = p.raisedSizes(found)
	}
}

// onlyLowerIsLoose reports whether the proof is as good as the inequalities allow, while the solver can give no witness.
func (s *search) onlyLowerIsLoose(found *solution) bool {
	const negligible = closed / 100 // a further solve could gain no more than this
	return !s.interpolable() && s.proof != nil && lmi.Doubt(found.Iterate) < negligible
}

// exchange solves on the working set, adds the inequalities that the worst case then
// violates, and repeats. Most inequalities play no part in a proof. It stops early if the
// bracket closes, or if a first guess at the sizes proves far too small.
func (s *search) exchange(ctx context.Context, p *program, first bool) *solution {
	const (
		// Unit is near 1 if the guess is near the worst case. Below this, new sizes gain more than further rounds.
		tinyUnit = 1e-4
		// The exact checks are slow, and are tried only where no violation exceeds this, which a witness's repair can absorb.
		smallViolation = 1e-7
	)
	for {
		found := p.solve(ctx, p.margin, s.watch)
		if found == nil || ctx.Err() != nil {
			return nil
		}
		attained, violation := p.isAttained(found, s.lowerBound()), 0.0
		if !attained {
			violation = p.revise(found)
		}
		last := violation == 0 || first && found.x[unit] < tinyUnit
		if !last && violation > smallViolation {
			continue
		}
		if p.mergeRadius == 0 {
			s.offerProof(p.multipliers(found), p.face)
		}
		if !attained && s.interpolable() && ctx.Err() == nil {
			s.offerWitness(p, found)
		}
		if last || p.isAttained(found, s.lowerBound()) {
			return found
		}
	}
}

// isAttained reports whether the lower bound closes the bracket with the solution's worst case.
// Of the width that is allowed, half goes to their distance and a quarter to the solver's doubt.
func (p *program) isAttained(found *solution, lower float64) bool {
	ratio := -found.slacks[unit] / found.slacks[bound]
	accurate := ratio >= 0 && ratio < math.MaxFloat64 && lmi.Doubt(found.Iterate) < closed/4
	return accurate && p.above(exact.Float(ratio).Shift(p.units[bound]-p.units[unit])) <= lower*(1+closed/2)
}

// offerProof keeps the multipliers if they give the least bound so far, and pass the exact check.
func (s *search) offerProof(x []exact.Number, f *face) {
	if x[unit].Sign() <= 0 {
		return
	}
	if upper := s.above(x[bound].Quo(x[unit])); upper < s.upper && s.check(x, f.freeDirections) == nil {
		s.proof, s.upper = x, upper
	}
}

// raisedSizes returns the sizes, raised where the worst case exceeds them.
func (p *program) raisedSizes(found *solution) sizes {
	next := sizes{slices.Clone(p.sizes.signals), slices.Clone(p.sizes.values)}
	// The solver's worst case has given = −slacks[bound], in units in which the guess has 2^units[bound].
	given := math.Ldexp(-found.slacks[bound], -p.units[bound])
	growth := func(ratio float64) int { // ⌊log₂ ratio⌋, if that is positive
		if ratio > 1 && !math.IsInf(ratio, 1) {
			return math.Ilogb(ratio)
		}
		return 0
	}
	for i, column := range p.columns {
		if column >= 0 {
			next.signals[i] += growth(floats.Norm(found.root[column], 2) / math.Sqrt(given))
		}
	}
	for at, value := range found.values {
		next.values[at] += growth(value / given)
	}
	return next
}

// overRounds turns the progress of an unknown number of solves into one that only
// rises: each solve counts for half of what is left.
func overRounds(report func(done, total int)) func(share float64) {
	const ticks = 1000
	const underWay = 0.3 // before this share, a solve's own doubt may still rise
	left, last, done := 1.0, 0.0, 0
	return func(share float64) {
		if !(share > 0) || report == nil {
			return
		}
		share = min(share, 1)
		if last > underWay && share < last/2 { // a new solve has begun
			left /= 2
		}
		last = share
		if now := int(ticks * (1 - left*(1-share/2))); now > done {
			done = now
			report(done, ticks)
		}
	}
}
