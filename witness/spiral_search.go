package witness

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
)

const (
	defaultTolerance = 1e-8
	stableTolerance  = 1e-14 // times κ; see [Options.Stable]
)

// slowestSpiral returns the slowest of the spirals, the quadratics and a checked bound, which may be nil.
func (c *oneGradient) slowestSpiral(ctx context.Context, known Bound, options Options) (Bound, error) {
	g, err := c.rounded()
	if err != nil {
		return nil, err
	}
	quadratic, err := c.slowestQuadratic(g)
	if err != nil {
		return nil, err
	}
	search := newSpiralSearch(c, g, quadratic, options)
	if known != nil && known.Lower() >= quadratic.Rate {
		search.best, search.reached = known, max(search.base, math.Log(known.Lower()))
		if w, ok := known.(*Witness); ok {
			search.bestAngle = math.Abs(cmplx.Phase(w.Zeta()))
		}
	}
	// At κ = 1 every function is a quadratic. From δ = 1 up, the gains of the
	// quadratic L are all the gains there are.
	if c.class.M < c.class.L && c.delta < 1 {
		run := search.run
		if options.Growing {
			run = search.findGrowing
		}
		if err := run(ctx); err != nil {
			return nil, err
		}
	}
	return search.best, nil
}

// spiralSearch maximises the level log |ζ| over the ζ of positive merit.
type spiralSearch struct {
	meritFunction
	loop      *oneGradient
	tolerance float64
	best      Bound
	bestAngle float64 // by which the best witness turns
	base      float64 // the level of the worst quadratic
	reached   float64 // the highest level known to have a witness
	ceiling   float64
}

// crestPoint is a point on a crest of the merit.
type crestPoint struct {
	level float64
	estimate.Sample
}

func newSpiralSearch(c *oneGradient, g transfer, quadratic *Witness, options Options) *spiralSearch {
	const lowestLevel = -20 // below it, ζ − 1 holds too few digits of ζ
	class := c.class
	s := &spiralSearch{loop: c, tolerance: cmp.Or(options.Tolerance, defaultTolerance), ceiling: math.Inf(1)}
	s.keep(quadratic)
	s.meritFunction = meritFunction{g: g, kappa: class.Kappa(), spread: (class.L - class.M) / class.M, delta: c.delta}
	if options.Stable {
		s.tolerance = max(s.tolerance, stableTolerance*s.kappa)
	}
	if options.Ceiling > 0 {
		s.ceiling = math.Log(options.Ceiling)
	}
	s.base, _ = powerLogarithm(quadratic.Offset.value(), 1)
	s.base = max(s.base, lowestLevel)
	s.reached = s.base

	// The required opening changes fast near the closed-loop poles: the slowest, and those of the least and the greatest gain.
	s.poles = []complex128{complex(quadratic.Offset.Re, math.Abs(quadratic.Offset.Im))}
	for _, t := range []float64{(1 - min(c.delta, 1)) / s.kappa, 1 + min(c.delta, 1)} {
		for _, pole := range g.closedLoop(complex(t, 0), nil) {
			if !estimate.NotFinite(pole) {
				s.poles = append(s.poles, complex(real(pole), math.Abs(imag(pole))))
			}
		}
	}
	return s
}

func (s *spiralSearch) keep(w *Witness) { s.best, s.bestAngle = w, math.Abs(cmplx.Phase(w.Zeta())) }

// passes reports whether the record of a spiral passes the exact check.
func (s *spiralSearch) passes(w *Witness) bool {
	return w.isFinite() && spiral{w}.checkOn(s.loop) == nil
}

// resolution returns the tolerance in terms of the level.
func (s *spiralSearch) resolution(level float64) float64 {
	const least = 1e-3 * roundoff       // a smaller change of the level cannot change a rate near 1
	gap := math.Abs(math.Expm1(-level)) // |1 − ρ|/ρ
	roundingOfOffset, roundingOfLevel := 16*roundoff*gap, 4*roundoff*math.Abs(level)
	return max(s.tolerance*min(gap, 1), roundingOfOffset, roundingOfLevel, least)
}

// run comes down through coarse levels, since witnesses can form islands, climbs
// from the first that has one, and then looks closely just above the best.
func (s *spiralSearch) run(ctx context.Context) error {
	const coarseRounds, closeRounds = 1, 14 // the halvings with which a scan looks for cusps
	const maxCloseScans = 12                // a bound on the work: each but the last finds a higher crest
	levels := s.levels()
	for i := len(levels) - 1; i >= 0 && levels[i] > s.reached; i-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.climbFrom(levels[i], coarseRounds)
	}
	for range maxCloseScans {
		if err := ctx.Err(); err != nil {
			return err
		}
		level := s.reached + s.resolution(s.reached)/2
		atCeiling := level+s.resolution(level)/2 >= s.ceiling
		if atCeiling || !s.climbFrom(level, closeRounds) {
			break
		}
	}
	return nil
}

// findGrowing comes down through coarse levels, and last looks just outside the unit circle. It does
// so twice, since a scan there is cut short by its limit on work and may miss a ridge.
func (s *spiralSearch) findGrowing(ctx context.Context) error {
	const maxChecks = 6        // of the peaks at a level, the highest first
	const last = 50 * minDecay // a ridge is highest on the circle, but there its angle is lost to rounding
	const nextToLast = 25 * last
	for _, level := range slices.Backward(append([]float64{last, nextToLast}, s.levels()...)) {
		if level < last || s.best.Lower() >= 1 || ctx.Err() != nil {
			continue
		}
		s.moveTo(level)
		peaks := s.scan(s.bestAngle, 1)
		for _, p := range peaks[:min(len(peaks), maxChecks)] {
			if w := s.witnessAt(crestPoint{level, p.Top}); w != nil && w.Rate >= 1 && s.passes(w) {
				s.keep(w)
				break
			}
		}
	}
	return ctx.Err()
}

// levels returns rising levels, spaced in proportion to their height over the base.
func (s *spiralSearch) levels() []float64 {
	const first = 0.02    // the lowest height, as a share of the base's distance from the unit circle
	const growth = 0.5    // the gap to the next level, as a share of the height
	const longest = 0.2   // the widest gap, so that high islands of witnesses are not stepped over
	const maxLevels = 200 // they reach a rate far beyond any that tells something
	var levels []float64
	height := first * min(max(math.Abs(s.base), 10*minDecay), 1)
	for ; s.base+height < s.ceiling && len(levels) < maxLevels; height += min(growth*height, longest) {
		if level := s.base + height; level > s.reached {
			s.moveTo(level)
			if !s.open() {
				break
			}
			levels = append(levels, level)
		}
	}
	return levels
}

// climbFrom follows the crests that have a witness at this level, and reports
// whether one led to a better bound.
func (s *spiralSearch) climbFrom(level float64, rounds int) bool {
	const maxClimbs = 6 // of the peaks at a level, the highest first
	s.moveTo(level)
	level = s.level
	peaks := s.scan(s.bestAngle, rounds)
	improved := false
	for _, p := range peaks[:min(len(peaks), maxClimbs)] {
		start := crestPoint{level, p.Top}
		if improved { // a lower crest matters only if it outlasts the best
			if start = s.follow(start, s.reached+s.resolution(s.reached)/2); start.Value <= 0 {
				continue
			}
		}
		improved = s.record(s.climb(start)) || improved
	}
	return improved
}

// follow returns the crest at another level that continues the one at from.
func (s *spiralSearch) follow(from crestPoint, level float64) crestPoint {
	s.moveTo(level)
	angle, decay := from.At, math.Abs(from.level)
	if s.decay < decay/2 { // a ridge narrows towards its own angle as |ζ| nears 1
		if ridge, ok := ridgeBetween(angle-decay, angle+decay, min(1/math.Sqrt(decay), maxStride)); ok {
			angle = ridge + (angle-ridge)*s.decay/decay
		}
	}
	return crestPoint{s.level, s.crest(angle, min(math.Abs(s.level-from.level), s.decay, 1)/4)}
}

// climb returns a crestPoint of positive merit just below the level where its crest falls to 0.
func (s *spiralSearch) climb(low crestPoint) crestPoint {
	const maxSteps = 100
	// The first step is a share of the height over the base. Just above the base, it is one of the level itself.
	const ofHeight, ofLevel = 0.25, 1e-4
	step := max(ofHeight*min(low.level-s.base, 1), ofLevel*min(math.Abs(low.level), 1), s.resolution(low.level))
	high := s.follow(low, low.level+step)
	for i := 0; high.Value > 0 && i < maxSteps; i++ {
		step *= 2
		low, high = high, s.follow(high, high.level+step)
	}
	// Regula falsi, with the Illinois rule for an end that stays put.
	lowWeight, highWeight, lastSide := low.Value, high.Value, 0
	for range maxSteps {
		width, resolution := high.level-low.level, s.resolution(low.level)/4
		if width <= resolution {
			break
		}
		move := width / 2
		if high.Value > leastMerit {
			move = min(max(width*lowWeight/(lowWeight-highWeight), resolution/2), width-resolution/2)
		}
		from := low
		if high.Value > leastMerit && move > width/2 {
			from = high
		}
		next := s.follow(from, low.level+move)
		switch {
		case next.level <= low.level || next.level >= high.level:
			return low
		case next.Value > 0:
			if lastSide > 0 {
				highWeight /= 2
			}
			low, lowWeight, lastSide = next, next.Value, 1
		default:
			if lastSide < 0 {
				lowWeight /= 2
			}
			high, highWeight, lastSide = next, next.Value, -1
		}
	}
	return low
}

// record steps down from the top of a crest until the exact check passes, and
// reports whether that beats the best witness.
func (s *spiralSearch) record(top crestPoint) bool {
	known := math.Log(s.best.Lower())
	for margin := s.resolution(top.level) / 4; top.level-margin > max(known, s.base); margin *= 4 {
		w := s.witnessAt(s.follow(top, top.level-margin))
		if w != nil && w.Rate > s.best.Lower() && s.passes(w) {
			s.keep(w)
			s.reached = top.level
			return true
		}
	}
	return false
}

// witnessAt returns the record for a crestPoint, unchecked, or nil if it has no merit.
func (s *spiralSearch) witnessAt(at crestPoint) *Witness {
	s.moveTo(at.level)
	angle, stride := at.At, chooseStride(s.decay, at.At)
	if stride > 2 { // keep rounding from pushing ζ down a ridge's flank
		turn := strideTurn(stride, angle)
		angle -= math.Copysign(min(math.Abs(turn)/float64(stride), 16*roundoff), turn)
	}
	offset := offsetAt(s.grown, angle)
	gain := s.g.at(offset)
	v := s.contact(gain)
	slack := real(v) / math.Abs(imag(v))
	// Near a root of unity, λ depends on the last digits of the ζ that is recorded.
	level, turn := powerLogarithm(offset, stride)
	if !(slack > 0) || !s.fit.solveBy(stride, turn, math.Abs(level)/float64(stride), angle, slack) {
		return nil
	}
	w := &Witness{Kind: KindSpiral, Rate: modulusBelow(offset), Offset: complexOf(offset), Stride: stride}
	const spare = 1e-4 // the bands that the fit has sampled tell λ only for a T within this share of the least
	w.Tilt = s.fit.centredTilt(min((slack+s.fit.slack)/2, s.fit.slack*(1+spare)))
	if s.level > 0 { // 1/ζ turns the other way
		w.Tilt = -w.Tilt
	}
	if s.delta > 0 {
		w.Noise = complexOf(onCircle(s.delta, cmplx.Phase((complex(s.kappa, 0)+v)/((1+v)*gain)-1)))
	}
	return w
}
