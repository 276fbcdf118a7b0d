package nyquist

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// maxBits limits the order times the length of the entries over one denominator,
// which is about the length of the integers in the test. Entries of ordinary
// size stay below it at every order, even once the pole at 1 has been restored.
const maxBits = 100_000

// Loop is a method in feedback with the gradients of a class.
type Loop struct {
	// With G = N/D, these are one multiple of D − mN and of D − LN: the method's
	// characteristic polynomials on the two extreme quadratics. In their terms
	// (κ − 1)G̃ − 1 = −steep/flat.
	flat, steep polynomial
	radius      float64
}

// NewLoop prepares the test of a system on a class.
func NewLoop(ctx context.Context, system *lure.System, class lure.Class) (*Loop, error) {
	if system == nil {
		return nil, errors.New("the system is nil: the frequency-domain test needs a constant (A, B, C)")
	}
	if err := class.Check(); err != nil {
		return nil, err
	}
	numerator, denominator, err := transferFunction(ctx, system)
	if err != nil {
		return nil, err
	}
	mTop, mBottom := fraction(class.M)
	lTop, lBottom := fraction(class.L)
	scale := product(mBottom, lBottom)
	closed := reduce(
		combination(scale, denominator, product(mTop, lBottom), numerator),
		combination(scale, denominator, product(lTop, mBottom), numerator))
	loop := &Loop{flat: closed[0], steep: closed[1]}
	if loop.radius, err = spectralRadius(ctx, loop.flat); err != nil {
		return nil, err
	}
	return loop, nil
}

// Radius returns the largest modulus of a pole of G̃, rounded up, or +Inf if that
// is 2 or more. It is the method's rate on a quadratic of curvature m.
func (l *Loop) Radius() float64 { return l.radius }

// transferFunction returns G = N/D, with D a multiple of det(zI − A).
func transferFunction(ctx context.Context, system *lure.System) (numerator, denominator polynomial, err error) {
	a, b, c := system.Rational()
	for i := range a {
		a[i] = append(a[i], b[i])
	}
	matrix, scale, err := overOneDenominator(append(a, append(c, new(big.Rat))))
	if err != nil {
		return nil, nil, err
	}
	// Berkowitz's recursion. Bordering a leading block M with a column b, a row c
	// and a corner e turns D into (z − e)D − N, where N/D = c(zI − M)⁻¹b. The last
	// border is the system's own B and C.
	denominator = integers(1)
	for n := 0; ; n++ {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		numerator = borderNumerator(matrix, denominator)
		if n == system.Order() {
			break
		}
		one := big.NewInt(1)
		denominator = combination(one, denominator.times(polynomial{new(big.Int).Neg(matrix[n][n]), one}), one, numerator)
	}
	// The matrix was multiplied by scale, so its own transfer function is scale·G(z/scale).
	top, bottom := polynomial{new(big.Int), scale}, integers(1, 0)
	return numerator.substitute(top, bottom), denominator.substitute(top, bottom).times(polynomial{scale}), nil
}

// borderNumerator returns N for the leading block whose characteristic polynomial is D.
// It is the polynomial part of D·Σ cMᵏb/zᵏ⁺¹.
func borderNumerator(matrix [][]*big.Int, denominator polynomial) polynomial {
	n := len(denominator) - 1
	numerator, column := zeros(n), make([]*big.Int, n)
	for i := range column {
		column[i] = matrix[i][n]
	}
	var term big.Int
	for k := range n {
		image := zeros(n + 1) // M·column, and last c·column
		for i, sum := range image {
			for j, x := range column {
				sum.Add(sum, term.Mul(matrix[i][j], x))
			}
		}
		for i, d := range denominator[k+1:] {
			numerator[i].Add(numerator[i], term.Mul(d, image[n]))
		}
		column = image[:n]
	}
	return numerator
}

// overOneDenominator writes the entries as integers divided by one scale.
func overOneDenominator(entries [][]*big.Rat) (matrix [][]*big.Int, scale *big.Int, err error) {
	order := len(entries) - 1
	scale, longest := big.NewInt(1), 0
	for _, x := range slices.Concat(entries...) {
		common := new(big.Int).GCD(nil, nil, scale, x.Denom())
		scale.Mul(scale, common.Quo(x.Denom(), common))
		longest = max(longest, x.Num().BitLen()-x.Denom().BitLen())
		if order*(scale.BitLen()+longest) > maxBits {
			return nil, nil, fmt.Errorf("the entries of A, B and C need over %d bits on a common denominator, the most that the exact test takes at order %d: round them", maxBits/order, order)
		}
	}
	matrix = make([][]*big.Int, len(entries))
	for i, row := range entries {
		for _, x := range row {
			matrix[i] = append(matrix[i], product(x.Num(), new(big.Int).Quo(scale, x.Denom())))
		}
	}
	return matrix, scale, nil
}

// onCircle returns a multiple of (1 − s)ᵈp(ρz) with z = (1 + s)/(1 − s). The unit
// disc becomes the left half-plane, and z = e^(iω) becomes s = i·tan(ω/2).
func (p polynomial) onCircle(rho float64) polynomial {
	top, bottom := fraction(rho)
	return p.substitute(polynomial{top, top}, polynomial{bottom, new(big.Int).Neg(bottom)})
}

// smallestRate stands in for the rate 0, at which the circle is a point.
const smallestRate = 0x1p-100

// spectralRadius returns 0 if all roots are 0, or else the least float64 inside
// which they are proved to lie strictly.
func spectralRadius(ctx context.Context, p polynomial) (float64, error) {
	if !slices.ContainsFunc(p[:len(p)-1], func(c *big.Int) bool { return c.Sign() != 0 }) {
		return 0, nil
	}
	low, high := 0.0, 2.0
	if !p.onCircle(high).hurwitz() {
		return math.Inf(1), nil
	}
	for middle := high / 2; low < middle && middle < high && high > smallestRate; middle = (low + high) / 2 {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if p.onCircle(middle).hurwitz() {
			high = middle
		} else {
			low = middle
		}
	}
	return high, nil
}

// hurwitz reports whether all d roots are proved to lie in the open left
// half-plane. By Hermite's criterion they do exactly when H is positive definite, where
//
//	p(s)p(w) − p(−s)p(−w) = 2(s + w)·Σ H[i][j]sⁱwʲ.
func (p polynomial) hurwitz() bool {
	d := len(p) - 1
	h := exact.NewMatrix(d)
	for i := range d {
		for j := i; j < d; j += 2 {
			entry := exact.Rat(new(big.Rat).SetInt(product(p[i], p[j+1])))
			if i > 0 && j+1 < d {
				entry = entry.Sub(h[i-1][j+1])
			}
			h[i][j], h[j][i] = entry, entry
		}
	}
	// A matrix that is still too close to call is singular, or as good as.
	for bits := 128; bits <= 8192; bits *= 4 {
		if verdict := h.DefiniteWithin(bits); verdict != exact.TooClose {
			return verdict == exact.Definite
		}
	}
	return false
}
