package witness

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

const (
	roundoff       = 0x1p-53
	maxAberthSweep = 150
)

var errRange = errors.New("the method's loop gain is beyond the range of a float64: scale down its step, L or δ")

// transfer is L·G in floating point, so that its feedback t = (1 + d)s/L has no
// unit. It is kept as a product over roots in w = z − 1, which is accurate at any
// order and however near 1 they crowd; a sum over coefficients is not.
type transfer struct {
	gain         float64
	poles, zeros []complex128
}

func (c *checker) rounded() (transfer, error) {
	numerator := c.numerator
	for len(numerator) > 1 && numerator[len(numerator)-1].isZero() {
		numerator = numerator[:len(numerator)-1]
	}
	gain := numerator[len(numerator)-1].scale(exact.Float(c.class.L)).over(c.denominator[len(c.denominator)-1])
	g := transfer{real(gain), c.denominator.roots(), numerator.roots()}
	if !finite(g.gain) || slices.ContainsFunc(g.poles, lost) || slices.ContainsFunc(g.zeros, lost) {
		return transfer{}, errRange
	}
	return g, nil
}

func (g transfer) at(w complex128) complex128 {
	value := complex(g.gain, 0)
	for i, pole := range g.poles {
		value *= reciprocal(w - pole)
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
	switch n := len(g.poles); {
	case t == 0:
		return append(roots[:0], g.poles...)
	case n == 1:
		return append(roots[:0], g.poles[0]+t)
	case n == 2:
		linear, constant := -g.poles[0]-g.poles[1], g.poles[0]*g.poles[1]
		if len(g.zeros) == 1 {
			linear, t = linear-t, -t*g.zeros[0]
		}
		large, small := solveQuadratic(linear, constant-t)
		return append(roots[:0], large, small)
	case len(roots) != n || slices.ContainsFunc(roots, lost):
		roots = ring(n, 1+math.Pow(cmplx.Abs(t), 1/float64(n-len(g.zeros))))
	default: // a nudge lets real roots leave the axis
		for i := range roots {
			roots[i] *= complex(1, 1e-4*float64(i+1)/float64(n))
		}
	}
	aberth(roots, func(w complex128) complex128 {
		var poleSum, zeroSum complex128
		loop := t
		for i, pole := range g.poles {
			inverse := reciprocal(w - pole)
			loop, poleSum = loop*inverse, poleSum+inverse
			if i < len(g.zeros) {
				loop, zeroSum = loop*(w-g.zeros[i]), zeroSum+reciprocal(w-g.zeros[i])
			}
		}
		return (1 - loop) * reciprocal(poleSum-loop*zeroSum)
	})
	return roots
}

// roots returns the roots of p, each to nearly full precision, since p is evaluated exactly.
func (p polynomial) roots() []complex128 {
	var found []complex128
	for len(p) > 1 && p[0].isZero() {
		found, p = append(found, 0), p[1:]
	}
	for len(p) > 3 && p.at(gaussianOf(-1)).isZero() { // a delay: divide by z
		quotient := slices.Clone(p[1:])
		for i := len(quotient) - 2; i >= 0; i-- {
			quotient[i] = quotient[i].sub(quotient[i+1])
		}
		found, p = append(found, -1), quotient
	}
	switch n := len(p) - 1; n {
	case 0:
		return found
	case 1:
		return append(found, -p[0].over(p[1]))
	case 2:
		large, small := solveQuadratic(p[1].over(p[2]), p[0].over(p[2]))
		return append(found, large, small)
	default:
		roots, terms := ring(n, 1+cmplx.Abs(p[n-1].over(p[n])-complex(float64(n), 0))/float64(n)), make([]gaussian, 2)
		aberth(roots, func(w complex128) complex128 {
			if lost(w) {
				return 0
			}
			p.expand(gaussianOf(shorten(w)), terms)
			return terms[0].over(terms[1])
		})
		return append(found, roots...)
	}
}

// polish returns the outermost root of p in the cluster at w. It solves the local
// quadratic, so a double root, of which floating point gives half the digits, is
// found in one step.
func (p polynomial) polish(w complex128) complex128 {
	const steps, cluster = 60, 1e-4
	terms := make([]gaussian, 3)
	for i := range steps {
		p.expand(gaussianOf(w), terms)
		step := -terms[0].over(terms[1])
		if !terms[2].isZero() {
			far, near := solveQuadratic(terms[1].over(terms[2]), terms[0].over(terms[2]))
			if step = near; i < steps/2 && cmplx.Abs(far) < cluster*cmplx.Abs(w) && excess(w+far) > excess(w+near) {
				step = far
			}
		}
		if lost(w + step) {
			break
		}
		if w = shorten(w + step); len(p) <= 3 || cmplx.Abs(step) <= 4*roundoff*cmplx.Abs(w) {
			break
		}
	}
	return w
}

// aberth moves all the roots at once, given Newton's step p/p′.
func aberth(roots []complex128, newton func(complex128) complex128) {
	var settled uint64
	for sweep := 0; sweep < maxAberthSweep && settled != 1<<len(roots)-1; sweep++ {
		for i, w := range roots {
			if settled>>i&1 == 1 {
				continue
			}
			var repulsion complex128
			for _, other := range roots {
				if other != w {
					repulsion += reciprocal(w - other)
				}
			}
			step := newton(w)
			if step *= reciprocal(1 - step*repulsion); !lost(step) {
				roots[i] -= step
			}
			if lost(step) || taxicab(step) <= 1e-14*taxicab(w) {
				settled |= 1 << i
			}
		}
	}
}

// ring returns n starting points about z = 0, with no symmetry in the real axis.
func ring(n int, radius float64) []complex128 {
	points := make([]complex128, n)
	for i := range points {
		points[i] = cmplx.Rect(radius, (2*math.Pi*float64(i)+1)/float64(n)) - 1
	}
	return points
}

// solveQuadratic returns the roots of w² + bw + c.
func solveQuadratic(b, c complex128) (large, small complex128) {
	if taxicab(b) > 1e150 {
		return -b, -c / b
	}
	root := cmplx.Sqrt(b*b - 4*c)
	if dot(root, b) < 0 {
		root = -root
	}
	if large = (b + root) * -0.5; large == 0 {
		return 0, 0
	}
	return large, c * reciprocal(large)
}

// excess returns |1 + w| − 1, accurately for a small w.
func excess(w complex128) float64 {
	if taxicab(w) > 0.5 {
		return cmplx.Abs(1+w) - 1
	}
	return (2*real(w) + dot(w, w)) / (1 + math.Sqrt(dot(1+w, 1+w)))
}

// shorten drops a part that is lost beside the other, and would only lengthen exact sums.
func shorten(w complex128) complex128 {
	if math.Abs(imag(w)) < roundoff*roundoff*math.Abs(real(w)) {
		return complex(real(w), 0)
	}
	return w
}

// reciprocal is 1/z, several times faster than complex division.
func reciprocal(z complex128) complex128 {
	norm := dot(z, z)
	if norm < 1e-300 || norm > 1e300 {
		return 1 / z
	}
	return scaled(cmplx.Conj(z), 1/norm)
}

func dot(z, w complex128) float64               { return real(z)*real(w) + imag(z)*imag(w) }
func scaled(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }
func taxicab(z complex128) float64              { return math.Abs(real(z)) + math.Abs(imag(z)) }

// lost reports whether z has overflowed or is not a number.
func lost(z complex128) bool { return !(taxicab(z) <= math.MaxFloat64) }
