package witness

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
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

// exactTransfer is G = N/D. D is a positive multiple of det(zI − A): nothing is cancelled.
type exactTransfer struct {
	numerator, denominator polynomial
}

// closedLoop returns D − (1 + d)sN, whose roots are the eigenvalues of A + (1 + d)sBC.
func (g exactTransfer) closedLoop(s float64, d complex128) polynomial {
	gain, p := gaussianOf(d).plusOne().scale(exact.Float(s)), slices.Clone(g.denominator)
	for i, coefficient := range g.numerator {
		p[i] = p[i].sub(gain.mul(coefficient))
	}
	return p
}

func newExactTransfer(system *lure.System) (exactTransfer, error) {
	a, b, c := system.Rational()
	n := len(a)
	rows, scale, err := clearDenominators(append(a, b, c), n)
	if err != nil {
		return exactTransfer{}, err
	}
	// With q the scale and M = q(A − I), G = (qC)(qwI − M)⁻¹(qB)/q.
	m, column, row := rows[:n], rows[n], rows[n+1]
	for i := range m {
		m[i][i] = m[i][i].Sub(scale)
	}
	denominator := []exact.Number{exact.One()}
	for k := range n {
		// Berkowitz: bordering a matrix by a row, a column and a corner multiplies its
		// determinant by w − corner − row·(wI − M)⁻¹·column.
		border := make([]exact.Number, k)
		for i := range border {
			border[i] = m[i][k]
		}
		coupling := numeratorOf(m, border, m[k][:k], denominator)
		denominator = append(denominator, exact.Number{})
		for i := k + 1; i > 0; i-- {
			denominator[i] = denominator[i].Sub(m[k][k].Mul(denominator[i-1]))
			if i >= 2 {
				denominator[i] = denominator[i].Sub(coupling[i-2])
			}
		}
	}
	numerator := numeratorOf(m, column, row, denominator)
	g, power := exactTransfer{make(polynomial, n), make(polynomial, n+1)}, exact.One()
	for i := range n + 1 {
		if i < n {
			g.numerator[i].re = numerator[n-1-i].Mul(power)
		}
		power = power.Mul(scale)
		g.denominator[i].re = denominator[n-i].Mul(power)
	}
	return g, nil
}

// numeratorOf returns row·adj(wI − M)·column for the leading block of M that fits
// them, given that block's det(wI − M). Both have the highest power first.
func numeratorOf(m exact.Matrix, column, row, determinant []exact.Number) []exact.Number {
	n := len(column)
	numerator := make([]exact.Number, n)
	for k := range n {
		markov := exact.Dot(row, column)
		for i := k; i < n; i++ {
			numerator[i] = numerator[i].Add(markov.Mul(determinant[i-k]))
		}
		if k+1 < n {
			image := make([]exact.Number, n)
			for i := range image {
				image[i] = exact.Dot(column, m[i])
			}
			column = image
		}
	}
	return numerator
}

// maxSystemSize bounds order² × the length in bits of the entries over their
// common denominator. Any system of float64 entries is within it.
const maxSystemSize = 1 << 21

// clearDenominators returns the entries times the least odd scale that leaves only
// powers of two below them, so that no later step takes a greatest common divisor.
func clearDenominators(rows [][]*big.Rat, order int) (exact.Matrix, exact.Number, error) {
	common, above, twos := big.NewInt(1), 0, 0
	var odd, divisor big.Int
	for _, row := range rows {
		for _, x := range row {
			zeros := int(x.Denom().TrailingZeroBits())
			above, twos = max(above, x.Num().BitLen()-x.Denom().BitLen()), max(twos, zeros)
			if x.Denom().BitLen() > zeros+1 {
				odd.Rsh(x.Denom(), uint(zeros))
				common.Mul(common, odd.Quo(&odd, divisor.GCD(nil, nil, common, &odd)))
			}
			if limit := min(maxSystemSize/(order*order), 1<<16); common.BitLen()+above+twos > limit {
				return nil, exact.Number{}, fmt.Errorf("the entries of A, B and C are too long for an exact check: at order %d they may have %d bits over their common denominator", order, limit)
			}
		}
	}
	scale, scaled := new(big.Rat).SetInt(common), make(exact.Matrix, len(rows))
	for i, row := range rows {
		scaled[i] = make([]exact.Number, len(row))
		for j, x := range row {
			if common.BitLen() > 1 {
				x.Mul(x, scale)
			}
			scaled[i][j] = exact.Rat(x)
		}
	}
	return scaled, exact.Rat(scale), nil
}
