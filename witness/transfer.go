package witness

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
)

const roundoff = estimate.Roundoff

var errRange = errors.New("the method's loop gain is beyond the range of a float64: scale down its step, L or δ")

// transfer is L·G in floating point, so that its feedback t = (1 + d)s/L has no
// unit. It is kept as a product over roots in w = z − 1, which is accurate at any
// order and however near 1 they crowd; a sum over coefficients is not.
type transfer struct {
	gain         float64
	poles, zeros []complex128
}

func (c *oneGradient) rounded() (transfer, error) {
	numerator, denominator := c.Numerator.Trim(), c.Denominator
	gain := exact.Complex{Re: numerator[len(numerator)-1].Mul(exact.Float(c.class.L))}.Over(exact.Complex{Re: denominator[len(denominator)-1]})
	g := transfer{real(gain), estimate.Roots(denominator), estimate.Roots(numerator)}
	if !limit.Finite(g.gain) || slices.ContainsFunc(g.poles, estimate.NotFinite) || slices.ContainsFunc(g.zeros, estimate.NotFinite) {
		return transfer{}, errRange
	}
	return g, nil
}

func (g transfer) at(w complex128) complex128 {
	value := complex(g.gain, 0)
	for i, pole := range g.poles {
		value *= estimate.Reciprocal(w - pole)
		if i < len(g.zeros) {
			value *= w - g.zeros[i]
		}
	}
	return value
}

// closedLoop overwrites roots with those of D − tN. It starts from what roots
// holds, if that is the answer for another t.
func (g transfer) closedLoop(t complex128, roots []complex128) []complex128 {
	t *= complex(g.gain, 0)
	n := len(g.poles)
	switch {
	case t == 0:
		return append(roots[:0], g.poles...)
	case n == 1:
		return append(roots[:0], g.poles[0]+t)
	case n == 2:
		linear, constant := -g.poles[0]-g.poles[1], g.poles[0]*g.poles[1]
		if len(g.zeros) == 1 {
			linear, t = linear-t, -t*g.zeros[0]
		}
		large, small := estimate.SolveQuadratic(linear, constant-t)
		return append(roots[:0], large, small)
	case len(roots) != n || slices.ContainsFunc(roots, estimate.NotFinite):
		roots = estimate.Ring(n, 1+math.Pow(cmplx.Abs(t), 1/float64(n-len(g.zeros))))
	default:
		const nudge = 1e-4 // in radians, and unequal, so that real roots can leave the axis and equal ones part
		for i := range roots {
			roots[i] *= complex(1, nudge*float64(i+1)/float64(n))
		}
	}
	estimate.Aberth(roots, func(w complex128) complex128 {
		var poleSum, zeroSum complex128
		loop := t
		for i, pole := range g.poles {
			inverse := estimate.Reciprocal(w - pole)
			loop, poleSum = loop*inverse, poleSum+inverse
			if i < len(g.zeros) {
				loop, zeroSum = loop*(w-g.zeros[i]), zeroSum+estimate.Reciprocal(w-g.zeros[i])
			}
		}
		return (1 - loop) * estimate.Reciprocal(poleSum-loop*zeroSum)
	})
	return roots
}

// excess returns |1 + w| − 1, accurately for a small w.
func excess(w complex128) float64 {
	if estimate.Taxicab(w) > 0.5 {
		return cmplx.Abs(1+w) - 1
	}
	return (2*real(w) + estimate.Dot(w, w)) / (1 + math.Sqrt(estimate.Dot(1+w, 1+w)))
}
