package witness

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/lure"
)

// maxNoise is the largest |d| that a search uses, whatever δ allows. A larger one could overflow the loop gain.
const maxNoise = 1e12

// mode is the slowest pole of the method on one quadratic with one noise.
type mode struct {
	curvature float64
	noise     complex128
	offset    complex128 // the pole − 1
	excess    float64    // its modulus − 1
	rounding  float64    // the likely rounding error of the pole
	crowded   bool       // another pole is so near that digits are lost
}

// quadraticSearch collects the local maxima of the spectral radius. That is
// subharmonic in the gain (1 + d)s, so they lie on the edge of the set of gains:
// an arc about m, a tangent from 0, and an arc about L, or their mirror image.
type quadraticSearch struct {
	g      transfer
	class  lure.Class
	roots  []complex128
	maxima []mode
}

// slowestQuadratic maximises the spectral radius of A + (1 + d)sBC over m ≤ s ≤ L and complex |d| ≤ δ.
func (c *oneGradient) slowestQuadratic(g transfer) (*Witness, error) {
	search := quadraticSearch{g: g, class: c.class, maxima: make([]mode, 0, 6)}
	search.run(min(c.delta, maxNoise))
	top := search.maxima[0]
	for _, candidate := range search.maxima {
		if estimate.NotFinite(candidate.offset) {
			return nil, errRange
		}
		if candidate.excess > top.excess {
			top = candidate
		}
	}
	best := c.prove(top)
	// Rounding may have hidden the true maximum among near ties.
	const maxTies = 4 // each costs an exact proof
	ties := slices.DeleteFunc(search.maxima, func(m mode) bool {
		highest := m.excess + m.rounding
		losesDigits, mayChangeVerdict := m.crowded || top.crowded, best.Rate < 1 && highest >= 0
		return m == top || highest < best.Rate-1 || !losesDigits && !mayChangeVerdict
	})
	for _, tie := range ties[:min(len(ties), maxTies)] {
		if w := c.prove(tie); w.Rate > best.Rate {
			best = w
		}
	}
	if c.delta >= 1 && best.Rate < 1 { // the noise cancels the gradient
		best = &Witness{Kind: KindQuadratic, Rate: 1, Noise: Complex{Re: -1}, Curvature: c.class.M}
	}
	return best, quadratic{best}.checkOn(c)
}

func (q *quadraticSearch) run(delta float64) {
	m, L, order := q.class.M, q.class.L, len(q.g.poles)
	if order == 1 || order == 2 && delta == 0 {
		// The gains that keep the poles within a radius form a disc, or an interval.
		q.maxima = append(q.maxima, q.slowest(m, complex(-delta, 0)), q.slowest(L, complex(delta, 0)), q.slowest(L, complex(-delta, 0)))
		return
	}
	// The intervals of a scan along each arc, and along each four e-folds of the tangent. With two poles the
	// radius has few peaks. With more, each pole may lead in turn.
	const forTwoPoles, forMorePoles = 6, 24
	density := forTwoPoles
	if order > 2 {
		density = forMorePoles + order
	}
	tangent := math.Acos(-min(delta, 1))
	if delta > 0 {
		q.scan(2*density, func(x float64) mode { return q.slowest(L, onCircle(delta, x*tangent)) })
	}
	if delta >= 1 {
		return
	}
	if delta > 0 {
		q.scan(density, func(x float64) mode { return q.slowest(m, -cmplx.Conj(onCircle(delta, x*(math.Pi-tangent)))) })
	}
	span, d := math.Log(L/m), onCircle(delta, tangent)
	q.scan(density+int(span*float64(density)/4), func(x float64) mode {
		if x == 1 {
			return q.slowest(L, d)
		}
		return q.slowest(min(m*math.Exp(x*span), L), d)
	})
}

// onCircle returns δe^(iφ), pulled in so that rounding leaves it within δ.
func onCircle(delta, angle float64) complex128 {
	const leastTurned = 1e-290 // the parts of a smaller d may be subnormal, and round by more than the pull
	if angle == 0 || delta < leastTurned {
		return complex(delta, 0)
	}
	return cmplx.Rect(delta*(1-8*roundoff), angle)
}

// scan adds the local maxima along a path from 0 to 1.
func (q *quadraticSearch) scan(intervals int, path func(float64) mode) {
	const endProbe = 1e-4    // a sample this near each end shows whether the path rises from it
	const resolution = 1e-13 // of a peak's height, as a share of it: about what floating point tells of a pole
	height := func(x float64) float64 { return path(x).excess }
	step := 1 / float64(intervals)
	first := path(0)
	p := estimate.Peak{Top: estimate.Sample{At: 0, Value: first.excess}, Right: estimate.Sample{At: endProbe * step, Value: height(endProbe * step)}}
	q.maxima = append(q.maxima, first)
	for i := 1; i <= intervals+1; i++ {
		x := float64(i) * step
		if i >= intervals {
			x = 1 - float64(intervals+1-i)*endProbe*step
		}
		next := path(x)
		if x == 1 {
			q.maxima = append(q.maxima, next)
		}
		p = p.Advance(estimate.Sample{At: x, Value: next.excess})
		if p.IsPeak() {
			top := p.Narrow(height, func(p estimate.Peak) bool { return p.Headroom() <= resolution*math.Abs(p.Top.Value) }).Top
			q.maxima = append(q.maxima, path(top.At))
		}
	}
}

func (q *quadraticSearch) slowest(s float64, d complex128) mode {
	q.roots = q.g.closedLoop(estimate.Scaled(1+d, s/q.class.L), q.roots)
	slowest, index := mode{curvature: s, noise: d, excess: math.Inf(-1)}, 0
	for i, w := range q.roots {
		if e := excess(w); e > slowest.excess || estimate.NotFinite(w) {
			slowest.offset, slowest.excess, index = w, e, i
		}
	}
	size := estimate.Taxicab(slowest.offset)
	separation := size
	for i, w := range q.roots {
		if i != index {
			separation = min(separation, estimate.Taxicab(w-slowest.offset))
		}
	}
	// A pole's error grows as the inverse of its distance from the next, until the two act as a double pole.
	const near, double, errorsOfOne = 1.0 / 64, 1e-9, 16 // the first two as shares of its size
	if size > 0 {
		slowest.crowded = separation < near*size
		slowest.rounding = errorsOfOne * roundoff * size / max(separation/size, double)
	}
	return slowest
}

// prove returns the witness for a mode, pulling ζ in from the pole until the proof holds.
func (c *oneGradient) prove(m mode) *Witness {
	p, pole := c.closedLoop(m.curvature, m.noise), m.offset
	if m.crowded || p.degree() > 2 { // else a closed form has given all its digits
		pole = p.polish(pole)
	}
	offset, rate := p.inside(pole)
	return &Witness{Kind: KindQuadratic, Rate: rate, Offset: complexOf(offset), Noise: complexOf(m.noise), Curvature: m.curvature}
}

// exactTurns holds ζ − 1 for ζ = 1, −1, i and −i, the only points of the unit circle that a record can hold.
var exactTurns = [...]complex128{0, -2, -1 + 1i, -1 - 1i}

// inside returns a ζ − 1 near the given root that passes hasRootBeyond, and |ζ| rounded down.
func (p closedLoop) inside(pole complex128) (offset complex128, rate float64) {
	const leastMargin = 1e-300 // for a pole at 1, of which no share would move ζ
	offset, radius := pole, cmplx.Abs(1+pole)
	for margin := max(2*roundoff*estimate.Taxicab(pole), leastMargin); !p.hasRootBeyond(offset); margin *= 4 {
		offset = pole - estimate.Scaled(1+pole, margin/radius)
		if !(margin < radius) {
			offset = -1 // every root is as far out as ζ = 0
		}
	}
	const nearCircle = 1e-9 // within it the pole may lie on the unit circle, which changes the verdict
	rate = modulusBelow(offset)
	if rate < 1 && rate > 1-nearCircle {
		if i := slices.IndexFunc(exactTurns[:], p.hasRootBeyond); i >= 0 {
			return exactTurns[i], 1
		}
	}
	return offset, rate
}
