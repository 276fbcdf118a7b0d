package witness

import (
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/lure"
)

// members maps a few numbers in [0, 1] to the linear members of a term's class among which a
// slowest one lies. For a function that is every curvature. For an operator it is the edge of
// the complex numbers in its class, since a spectral radius is subharmonic in each of them.
type members struct {
	term      lure.Term
	shift     exact.Number
	m, l      float64 // the shift; the constant L, or +Inf
	beta      float64
	low, high float64 // the range of the curvatures that the method can tell apart
	// planar admits every matrix of order 2 in the class, and lets a subspace be a line.
	planar bool
}

// shape is a member less the shift. The real parts are the eigenvalues of its symmetric part, of
// which the first is along the angle π·angle, and the common imaginary part is its skew part.
// If the two are equal, it is the product with that complex number.
type shape struct {
	along, across complex128
	angle         float64
}

func newMembers(term lure.Term, low, high float64, planar bool) members {
	f := members{term: term, shift: term.Conditions().Shift, l: math.Inf(1), low: low, high: high}
	f.m, f.planar = f.shift.Float(), planar
	if term.L != nil {
		f.l, _ = term.L.Float64()
	}
	if term.Beta != nil {
		f.beta, _ = term.Beta.Float64()
	}
	return f
}

func (f members) complex() bool {
	return f.term.Kind == lure.OperatorTerm || f.term.Kind == lure.MapTerm
}

// axes returns the numbers that pick a member, for a term whose calls make the given number of peaks likely.
func (f members) axes(peaks int) []axis {
	a := axis{starts: 5, samples: 14 + 6*peaks}
	switch {
	case f.complex() && f.planar:
		return []axis{a, a, angleAxis, angleAxis}
	case f.complex():
		a = axis{starts: 9, samples: 4 * a.samples}
	case f.term.Kind == lure.SetTerm:
		a = axis{starts: 2}
	}
	if f.planar {
		return []axis{a, a, angleAxis}
	}
	return []axis{a}
}

func (f members) at(x []float64) shape {
	if f.complex() && !f.planar {
		z := f.onEdge(2*x[0] - 1)
		return shape{along: z, across: z}
	}
	least, greatest := 0.0, f.l-f.m
	if f.complex() {
		least, greatest = real(f.onEdge(0)), real(f.onEdge(1))
	}
	eigenvalue := func(x float64) float64 {
		if isSet(f.term) && x < 1 {
			return 0
		}
		return least + f.upTo(greatest-least, x)
	}
	a := eigenvalue(x[0])
	if !f.planar {
		return shape{along: complex(a, 0), across: complex(a, 0)}
	}
	b, skew := eigenvalue(x[1]), 0.0
	if f.complex() && !math.IsInf(a+b, 1) {
		skew = math.Copysign(f.upTo(f.greatestSkew(a, b), math.Abs(2*x[3]-1)), x[3]-0.5)
	}
	return shape{complex(a, skew), complex(b, skew), x[2]}
}

// greatestSkew returns the largest skew part that an operator can have with the eigenvalues a and b.
// Each bound on it says that ‖S − centre‖ ≤ radius, where that norm is |(a + b)/2 − centre + i·skew| + |a − b|/2.
func (f members) greatestSkew(a, b float64) float64 {
	within := func(centre, radius float64) float64 {
		room, offset := radius-math.Abs(a-b)/2, math.Abs((a+b)/2-centre)
		return math.Sqrt(max((room-offset)*(room+offset), 0))
	}
	if f.term.Kind == lure.MapTerm {
		return within(0, f.l)
	}
	skew := 64 * f.high // where nothing bounds it
	if f.term.L != nil {
		skew = within(-f.m, f.l)
	}
	if f.beta > 0 {
		skew = min(skew, within(0.5/f.beta-f.m, 0.5/f.beta))
	}
	return skew
}

// upTo runs from 0 to top, which may be +Inf: evenly below low, geometrically above it, and slowly at both ends.
func (f members) upTo(top, x float64) float64 {
	share := (1 - math.Cos(math.Pi*x)) / 2
	switch {
	case x == 1:
		return top
	case top > 8*f.high: // far above high all curvatures act as ∞ does
		rise := f.low * math.Expm1(share*math.Log1p(f.high/f.low))
		return rise / (1 - share*share*(1-f.high/top))
	}
	return f.low * math.Expm1(share*math.Log1p(top/f.low))
}

// onEdge goes round the edge, from its leftmost real point at 0 to its rightmost at ±1:
// first along Re s = m, and then along the smaller of the circles |s| = L and Re s = β|s|².
func (f members) onEdge(x float64) complex128 {
	switch {
	case x < 0:
		return cmplx.Conj(f.onEdge(-x))
	case f.term.Kind == lure.MapTerm || f.term.M == nil && f.beta == 0:
		return estimate.Scaled(halfTurns(1-x), f.l)
	case !f.term.SingleValued() && x == 1:
		return complex(math.Inf(1), 0)
	case !f.term.SingleValued():
		return complex(0, f.upTo(math.Inf(1), x))
	}
	corner := f.l
	if f.beta > 0 {
		corner = min(corner, math.Sqrt(f.m/f.beta))
	}
	height, angle := math.Sqrt(max((corner-f.m)*(corner+f.m), 0)), math.Pi/2
	if x <= 0.5 {
		return complex(0, f.upTo(height, 2*x))
	}
	if corner > 0 {
		angle = math.Atan2(height, f.m)
	}
	angle *= math.Sin(math.Pi * (1 - x))
	s := cmplx.Rect(min(f.l, math.Cos(angle)/f.beta), angle)
	return complex(max(real(s)-f.m, 0), imag(s))
}

// halfTurns returns e^(iπx), exactly on the axes.
func halfTurns(x float64) complex128 {
	z := cmplx.Rect(1, math.Pi*x)
	if 2*x == math.Round(2*x) {
		return complex(math.Round(real(z)), math.Round(imag(z)))
	}
	return z
}

// gain is [Member.gain] in floating point, on the plane.
func (f members) gain(s shape, d float64) [2][2]float64 {
	one := func(p complex128) complex128 {
		if p += complex(f.m, 0); cmplx.IsInf(p) {
			return complex(-1/d, 0)
		}
		return p * estimate.Reciprocal(1-estimate.Scaled(p, d))
	}
	along := one(s.along)
	if s.along == s.across {
		return [2][2]float64{{real(along), -imag(along)}, {imag(along), real(along)}}
	}
	a, b, skew := real(along), real(one(s.across)), imag(s.along)
	if skew != 0 { // S(I − dS)⁻¹ = (S − d·det S)/det(I − dS)
		a, b = real(s.along)+f.m, real(s.across)+f.m
		determinant := a*b + skew*skew
		divisor := 1 - d*(a+b) + d*d*determinant
		a, b, skew = (a-d*determinant)/divisor, (b-d*determinant)/divisor, skew/divisor
	}
	sin, cos := math.Sincos(math.Pi * s.angle)
	return [2][2]float64{{a*cos*cos + b*sin*sin, (a-b)*cos*sin - skew}, {(a-b)*cos*sin + skew, a*sin*sin + b*cos*cos}}
}

// member returns the shape exactly, drawn towards the shift as far as rounding has left it outside the class.
func (f members) member(s shape, dim int) Member {
	for _, inward := range []float64{0, 0x1p-52, 0x1p-48, 0x1p-40, 0x1p-30, 0x1p-15} {
		if m := f.scaled(s, dim, 1-inward); m.check(f.term, dim) == nil {
			return m
		}
	}
	return f.scaled(shape{}, dim, 1)
}

func (f members) scaled(s shape, dim int, factor float64) Member {
	var matrix, normals exact.Matrix
	value := func(p complex128, directions ...[]exact.Number) exact.Complex {
		switch {
		case cmplx.IsInf(p):
			normals, p = append(normals, directions...), 0
		case !f.complex() && real(p) == f.l-f.m:
			return exact.Complex{Re: exact.Rat(f.term.L)}
		}
		return exact.ComplexOf(estimate.Scaled(p, factor)).Add(exact.Complex{Re: f.shift})
	}
	if s.along == s.across {
		matrix = turning(value(s.along, exact.Identity(dim)...), dim)
		return Member{matrix.Rats(), normals.Rats()}
	}
	matrix = turning(exact.ComplexOf(complex(0, imag(s.along)*factor)), dim)
	direction := exact.ComplexOf(halfTurns(s.angle))
	for i, axis := range turning(direction.Conj(), 2) {
		curvature := value([]complex128{s.along, s.across}[i], axis).Re
		matrix = matrix.PlusTimes(curvature.Quo(direction.Norm()), exact.Identity(1).Congruence(exact.Matrix{axis}))
	}
	return Member{matrix.Rats(), normals.Rats()}
}
