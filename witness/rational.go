package witness

import (
	"math"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
)

// gaussian is a complex number with rational parts.
type gaussian struct {
	re, im exact.Number
}

func gaussianOf(z complex128) gaussian { return gaussian{exact.Float(real(z)), exact.Float(imag(z))} }

func (z gaussian) add(w gaussian) gaussian       { return gaussian{z.re.Add(w.re), z.im.Add(w.im)} }
func (z gaussian) sub(w gaussian) gaussian       { return gaussian{z.re.Sub(w.re), z.im.Sub(w.im)} }
func (z gaussian) scale(x exact.Number) gaussian { return gaussian{z.re.Mul(x), z.im.Mul(x)} }
func (z gaussian) plusOne() gaussian             { return gaussian{z.re.Add(exact.One()), z.im} }
func (z gaussian) conj() gaussian                { return gaussian{z.re, z.im.Neg()} }
func (z gaussian) isZero() bool                  { return z.re.IsZero() && z.im.IsZero() }

// dot returns Re(z·conj(w)).
func (z gaussian) dot(w gaussian) exact.Number { return z.re.Mul(w.re).Add(z.im.Mul(w.im)) }

// norm returns |z|².
func (z gaussian) norm() exact.Number { return z.dot(z) }

func (z gaussian) mul(w gaussian) gaussian {
	return gaussian{z.re.Mul(w.re).Sub(z.im.Mul(w.im)), z.re.Mul(w.im).Add(z.im.Mul(w.re))}
}

// over returns z/w in floating point, however large or small both are. It is for
// the searches, not for a check.
func (z gaussian) over(w gaussian) complex128 {
	const stride = 900 // bits
	for !w.isZero() {
		divisor := complex(w.re.Float(), w.im.Float())
		shift := stride
		if size := max(math.Abs(real(divisor)), math.Abs(imag(divisor))); size > 0x1p500 {
			shift = -stride
		} else if size > 0x1p-500 {
			return complex(z.re.Float(), z.im.Float()) / divisor
		}
		z, w = z.scale(exact.One().Shift(shift)), w.scale(exact.One().Shift(shift))
	}
	return complex(math.Inf(1), 0)
}

// polynomial is a polynomial in w = z − 1, with the constant coefficient first.
type polynomial []gaussian

// expand returns p(w), p′(w), p″(w)/2 and so on, as many as terms holds.
func (p polynomial) expand(w gaussian, terms []gaussian) []gaussian {
	clear(terms)
	for _, coefficient := range slices.Backward(p) {
		for i := len(terms) - 1; i > 0; i-- {
			terms[i] = terms[i].mul(w).add(terms[i-1])
		}
		terms[0] = terms[0].mul(w).add(coefficient)
	}
	return terms
}

func (p polynomial) at(w gaussian) gaussian { return p.expand(w, make([]gaussian, 1))[0] }

// hasRootBeyond reports whether p is proved to have a root z with |z| ≥ |ζ|, where
// ζ = 1 + offset. Each root with |z| < |ζ| has Re ζ/(ζ − z) > 1/2, and over the n
// roots these sum to Re ζp′/p; so Re ζp′/p ≤ n/2, or p = 0, is a proof. It holds
// just inside any root, simple or not.
func (p polynomial) hasRootBeyond(offset complex128) bool {
	w := gaussianOf(offset)
	terms := p.expand(w, make([]gaussian, 2))
	value, slope := terms[0], terms[1]
	return w.plusOne().mul(slope).dot(value).Shift(1).Cmp(exact.Int(len(p)-1).Mul(value.norm())) <= 0
}
