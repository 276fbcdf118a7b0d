package lure

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/exact"
)

// polynomial is in w = z − 1, with the constant coefficient first.
type polynomial struct {
	exact   []exact.Number
	rounded []float64
}

func newPolynomial(coefficients []exact.Number) polynomial {
	return polynomial{coefficients, mapped(coefficients, exact.Number.Float)}
}

// at evaluates in floating point, and again exactly if that cancelled many digits,
// as it does far from z = 1 at a high order.
func (p polynomial) at(w complex128) complex128 {
	const mostCancellation = 1e4
	var value complex128
	size, radius := 0.0, math.Abs(real(w))+math.Abs(imag(w))
	for _, coefficient := range slices.Backward(p.rounded) {
		value, size = value*w+complex(coefficient, 0), size*radius+math.Abs(coefficient)
	}
	if size <= mostCancellation*(math.Abs(real(value))+math.Abs(imag(value))) {
		return value
	}
	x, y := exact.Float(real(w)), exact.Float(imag(w))
	var re, im exact.Number
	for _, coefficient := range slices.Backward(p.exact) {
		re, im = re.Mul(x).Sub(im.Mul(y)).Add(coefficient), re.Mul(y).Add(im.Mul(x))
	}
	return complex(re.Float(), im.Float())
}

// roots returns the roots in z, or nil if they are beyond a float64.
func (p polynomial) roots() []complex128 {
	coefficients := p.exact
	for len(coefficients) > 0 && coefficients[len(coefficients)-1].IsZero() {
		coefficients = coefficients[:len(coefficients)-1]
	}
	var found []complex128
	for len(coefficients) > 1 && coefficients[0].IsZero() {
		found, coefficients = append(found, 1), coefficients[1:]
	}
	if len(coefficients) > 1 {
		others, ok := centredRoots(slices.Clone(coefficients))
		if !ok {
			return nil
		}
		found = append(found, others...)
	}
	slices.SortStableFunc(found, func(p, q complex128) int { return cmp.Compare(cmplx.Abs(q), cmplx.Abs(p)) })
	return found
}

// centredRoots moves the origin to the mean of the roots before it rounds, which
// keeps them apart wherever they crowd. It overwrites the coefficients.
func centredRoots(coefficients []exact.Number) (roots []complex128, ok bool) {
	degree := len(coefficients) - 1
	leading := coefficients[degree]
	centre := coefficients[degree-1].Quo(leading).Float() / -float64(degree)
	if math.IsInf(centre, 0) {
		return nil, false
	}
	companion := mat.NewDense(degree, degree, nil)
	for i := range degree {
		for j := degree - 1; j >= i; j-- {
			coefficients[j] = coefficients[j].Add(coefficients[j+1].Mul(exact.Float(centre)))
		}
		entry := -coefficients[i].Quo(leading).Float()
		if math.IsInf(entry, 0) {
			return nil, false
		}
		if companion.Set(0, degree-1-i, entry); i > 0 {
			companion.Set(i, i-1, 1)
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return nil, false
	}
	return mapped(eigen.Values(nil), func(root complex128) complex128 { return 1 + (complex(centre, 0) + root) }), true
}
