package analysis

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lureopt/lureopt/iqc"
	"github.com/lureopt/lureopt/lure"
	"github.com/lureopt/lureopt/methods"
	"github.com/lureopt/lureopt/witness"
)

// NoiseBracket encloses the largest relative noise under which a method converges.
type NoiseBracket struct {
	// Lower is a δ up to which the method is proved to converge, if Converges is set.
	Lower float64
	// Upper is a δ from which on the method has a witness that does not converge.
	Upper float64
	// Converges says that the method is proved to converge at least with exact gradients.
	Converges bool
}

// NoiseLimitOf brackets the largest δ under which a method converges. It ignores
// options.Delta, and reads the tolerance as a share of δ. Above κ = 10⁵, Auto is content
// with a bracket whose width is the share 4e-5.
func NoiseLimitOf(ctx context.Context, method methods.Method, options Options) (NoiseBracket, error) {
	q, err := questionOf(method, 1)
	if err != nil {
		return NoiseBracket{}, err
	}
	return q.noiseLimit(ctx, options)
}

func (q question) noiseLimit(ctx context.Context, options Options) (NoiseBracket, error) {
	options.Delta = 0
	if err := cmp.Or(q.under(1).check(), options.Check()); err != nil {
		return NoiseBracket{}, err
	}
	if !q.oneGradient() {
		return NoiseBracket{}, errors.New("a noise limit is for one gradient a step of a function in F(m, L) with m > 0")
	}
	s := limitSearch{ctx: ctx, q: q, share: options.tolerance() / 4}
	// At the limit a spiral is a cycle of some √κ steps or more, and each search for one is long.
	s.stiff = options.closesGaps() && q.class().Kappa() > 1e5
	b := NoiseBracket{} // with δ = 1 the noise can cancel every gradient
	if s.quadraticsConverge(0) {
		_, b.Upper = s.edge(0, 1, s.quadraticsConverge)
	}
	spiralsLeft := options.usesSpirals()
	for _, prover := range options.provers(q.model.Calls(), q.oneGradient()) {
		proved := func(delta float64) bool { return s.proves(prover, delta) }
		if b.Upper > 0 && !s.closed(b) && (b.Converges || proved(0)) {
			b.Converges = true
			b.Lower, _ = s.edge(b.Lower, b.Upper, proved)
		}
		if spiralsLeft && b.Upper > 0 && !s.closed(b) {
			spiralsLeft = false
			if b.Converges || s.spiralsConverge(0) {
				b.Upper = s.spiralEdge(b.Lower, b.Upper)
			} else {
				b.Upper = 0
			}
		}
	}
	// At the limit the worst run is most often a short cycle, which the lifts have met.
	if options.closesGaps() && b.Upper > 0 && !s.closed(b) && s.err == nil {
		s.closeGap(&b, options)
	}
	if err := cmp.Or(s.err, ctx.Err()); err != nil {
		return NoiseBracket{}, err
	}
	return b, nil
}

// limitSearch asks yes-or-no questions about one δ after another, and keeps the first error.
type limitSearch struct {
	ctx   context.Context
	q     question
	share float64
	stiff bool
	err   error
}

func (s *limitSearch) closed(b NoiseBracket) bool {
	return b.Converges && b.Upper-b.Lower <= 4*s.spiralShare()*b.Upper
}

// spiralShare is the share to which the upper end is sought.
func (s *limitSearch) spiralShare() float64 {
	if s.stiff {
		return max(s.share, 1e-5)
	}
	return s.share
}

// closeGap narrows the bracket with long multipliers and sums of spirals.
func (s *limitSearch) closeGap(b *NoiseBracket, options Options) {
	options.Tolerance = max(options.tolerance(), 1e-4)
	noiseless, err := s.q.under(0).rate(s.ctx, options)
	s.err = cmp.Or(s.err, err)
	if noiseless.Verdict != Converges {
		if noiseless.Verdict == Diverges {
			b.Upper = 0
		}
		return
	}
	b.Converges = true
	b.Lower, b.Upper, err = iqc.NoiseLimit(s.ctx, s.q.model, noiseless.Upper, b.Lower, b.Upper, 4*s.share)
	s.err = cmp.Or(s.err, err)
}

// edge narrows the interval in which holds turns false. It looks just inside the
// two ends first, since the edge is most often there.
func (s *limitSearch) edge(low, high float64, holds func(delta float64) bool) (lastTrue, firstFalse float64) {
	const negligible = 1e-15
	guesses := []float64{high * (1 - 2*s.share), low * (1 + 2*s.share)}
	for high-low > max(2.5*s.share*high, negligible) && s.err == nil && s.ctx.Err() == nil {
		delta := (low + high) / 2
		if len(guesses) > 0 {
			delta, guesses = guesses[0], guesses[1:]
		}
		switch {
		case delta <= low || delta >= high:
		case holds(delta):
			low = delta
		default:
			high = delta
		}
	}
	return low, high
}

// spiralEdge returns the least δ at which it finds a spiral that does not converge, or high. Where
// each search is long, it bisects the logarithm of the distance from low, and only to within a third.
func (s *limitSearch) spiralEdge(low, high float64) float64 {
	if !s.stiff || low == 0 {
		_, high = s.edge(low, high, s.spiralsConverge)
		return high
	}
	near := 2 * s.spiralShare() * low
	for distance := near; high-low > 1.5*near && s.err == nil; distance = math.Sqrt(near * (high - low)) {
		if s.spiralsConverge(low + distance) {
			near = distance
		} else {
			high = low + distance
		}
	}
	return high
}

// lower returns a witness's rate, or 1 after an error.
func (s *limitSearch) lower(bound witness.Bound, err error) float64 {
	s.err = cmp.Or(s.err, err)
	if err != nil {
		return 1
	}
	return bound.Lower()
}

func (s *limitSearch) quadraticsConverge(delta float64) bool {
	return s.lower(witness.SlowestLinear(s.ctx, s.q.model, delta)) < 1
}

func (s *limitSearch) spiralsConverge(delta float64) bool {
	return s.lower(witness.Slower(s.ctx, nil, s.q.model, delta, witness.Options{Growing: s.stiff})) < 1
}

// proves tries one rate just below 1.
func (s *limitSearch) proves(p prover, delta float64) bool {
	lower := s.lower(witness.SlowestLinear(s.ctx, s.q.model, delta))
	proof, err := p.prove(s.ctx, s.q.under(delta), lure.RateSearch{Tolerance: 1, Lower: lower, Upper: 1})
	s.err = cmp.Or(s.err, err)
	return proof != nil
}

// NoiseCurve holds a method's bracket at each of some rising δ.
type NoiseCurve struct {
	Delta, Lower, Upper []float64
}

// RateCurveOf returns the brackets at the given δ and, so that a drawing reaches the
// rate 1, at the two ends of the method's noise limit where they lie among them.
// It ignores options.Delta.
func RateCurveOf(ctx context.Context, method methods.Method, deltas []float64, options Options) (NoiseCurve, error) {
	q, err := questionOf(method, 1)
	if err != nil {
		return NoiseCurve{}, err
	}
	return q.rateCurve(ctx, deltas, options)
}

func (q question) rateCurve(ctx context.Context, deltas []float64, options Options) (NoiseCurve, error) {
	limit, err := q.noiseLimit(ctx, options)
	if err != nil || len(deltas) == 0 {
		return NoiseCurve{}, err
	}
	c := NoiseCurve{Delta: slices.Clone(deltas)}
	for _, delta := range []float64{limit.Lower, limit.Upper} {
		if delta > slices.Min(deltas) && delta < slices.Max(deltas) {
			c.Delta = append(c.Delta, delta)
		}
	}
	slices.Sort(c.Delta)
	c.Delta = slices.Compact(c.Delta)
	for _, delta := range c.Delta {
		b, err := q.under(delta).rate(ctx, options)
		if err != nil {
			return NoiseCurve{}, err
		}
		c.Lower, c.Upper = append(c.Lower, b.Lower), append(c.Upper, b.Upper)
	}
	return c, nil
}
