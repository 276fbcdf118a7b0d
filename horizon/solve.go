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

// attempt says how to solve once.
type attempt struct {
	margin float64 // the share of each size that both ends leave for rounding
	// reach is the share of the guess's room in each inequality that the worst case is asked
	// to leave, up to a quarter of the margin.
	reach float64
	// cluster, if not 0, makes twins of samples that stay so close in the guess. That gives
	// up the proof for a witness, where a method comes to rest short of the solution.
	cluster float64
	// bulk keeps the Gram matrix from singular where there are free directions. Their
	// amplitudes grow as its inverse root, and a float64 could not run a worst case with huge ones.
	bulk float64
	// bold asks for room in every inequality of a set, however little the guess leaves there.
	bold bool
}

// attempts are made in turn until the bracket is closed. The first nearly always closes it.
var attempts = []attempt{
	{margin: 2e-10, reach: 5e-8, bulk: 3e-7},
	{margin: 1e-11, reach: 1e-2, bulk: 3e-9},
	{margin: 1e-9, reach: 1e-2, bold: true},
	{margin: 1e-10, reach: 1e-2, cluster: 1e-4},
	{margin: 1e-10, reach: 1e-2, cluster: 1e-3},
	{margin: 1e-10, reach: 1e-2, cluster: 1e-2},
	{margin: 1e-7, reach: 1e-4},
	{margin: 1e-5, reach: 1e-2},
}

// closed is the relative width of a bracket that is left as it is.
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
	return s.upper <= s.lowerBound()*(1+max(closed, 10*try.margin))
}

// narrow makes attempts. Each keeps the working set of the last, and allows for the sizes that it found.
func (s *search) narrow(ctx context.Context, g *guess, f *face) {
	if s.lowerBound() == 0 {
		nothing := make([]exact.Number, len(s.forms))
		nothing[unit] = exact.One()
		s.offerProof(nothing, f)
	}
	sizes, working := g.sizes(f.freeDirections), s.firstWorkingSet()
	twins := 0
	for i, try := range attempts {
		if s.isClosed(try) || ctx.Err() != nil {
			return
		}
		c := newCoordinates(g, f, sizes, try)
		if try.cluster > 0 && (len(c.twins) <= twins || !s.interpolable()) {
			continue
		}
		twins = len(c.twins)
		p := newProgram(c, working, &s.solver)
		found := s.exchange(ctx, p, i == 0)
		if i == 0 && s.hasSet() && !s.isClosed(try) {
			s.offerHalfLines(g.worst)
		}
		if found == nil {
			continue
		}
		if !s.interpolable() && s.proof != nil && lmi.Doubt(found.Iterate) < closed/100 {
			return
		}
		sizes = p.stretched(found)
	}
}

// exchange solves on the working set, adds the inequalities that the worst case then
// breaks, and repeats. Most inequalities play no part in a proof. It stops early if the
// bracket closes, or if a first guess at the sizes proves far too small.
func (s *search) exchange(ctx context.Context, p *program, first bool) *solution {
	const outgrown, slight = 1e-4, 1e-7
	for {
		found := p.solve(ctx, p.margin, s.watch)
		if found == nil || ctx.Err() != nil {
			return nil
		}
		met, breach := p.meets(found, s.lowerBound()), 0.0
		if !met {
			breach = p.revise(found)
		}
		last := breach == 0 || found.x[unit] < outgrown && first
		if !last && breach > slight {
			continue
		}
		if p.cluster == 0 {
			s.offerProof(p.multipliers(found), p.face)
		}
		if !met && s.interpolable() && ctx.Err() == nil {
			s.offerWitness(p, found)
		}
		if last || p.meets(found, s.lowerBound()) {
			return found
		}
	}
}

// meets reports whether the solution's worst case is no more than the given bound, and the width of a closed bracket.
func (p *program) meets(found *solution, lower float64) bool {
	ratio := -found.slacks[unit] / found.slacks[bound]
	return ratio >= 0 && ratio < math.MaxFloat64 && lmi.Doubt(found.Iterate) < closed/4 &&
		p.above(exact.Float(ratio).Shift(p.units[bound]-p.units[unit])) <= lower*(1+closed/2)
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

// stretched returns the sizes, raised where the worst case has outgrown them.
func (p *program) stretched(found *solution) sizes {
	next := sizes{slices.Clone(p.sizes.signals), slices.Clone(p.sizes.values)}
	// The solver's worst case has given = −slacks[bound], in units in which the guess has 2^units[bound].
	given := math.Ldexp(-found.slacks[bound], -p.units[bound])
	growth := func(ratio float64) int {
		if _, exponent := math.Frexp(ratio); ratio > 1 && !math.IsInf(ratio, 1) {
			return exponent - 1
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
	left, last, done := 1.0, 0.0, 0
	return func(share float64) {
		if !(share > 0) || report == nil {
			return
		}
		if share = min(share, 1); last > 0.3 && share < last/2 {
			left /= 2
		}
		last = share
		if now := int(ticks * (1 - left*(1-share/2))); now > done {
			done = now
			report(done, ticks)
		}
	}
}
