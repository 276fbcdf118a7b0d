package witness

import (
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/interpolation"
	"github.com/lureopt/lureopt/lure"
)

// members maps a few numbers in [0, 1] to the linear members of a term's class among which a
// slowest one lies. For a function that is every curvature. For an operator it is the edge of
// the complex numbers in its class, since a spectral radius is subharmonic in each of them.
type members struct {
	class interpolation.Class
	shift float64
	// The real slopes that all sectors share, and the sectors that are discs, less the shift.
	slopes    diameter
	discs     []diameter
	low, high float64 // the range of the curvatures that the method can tell apart
	// planar admits every matrix of order 2 in the class, and lets a subspace be a line.
	planar bool
}

// diameter is a sector less the shift, which lies in it: left ≤ 0 ≤ right, and right may be +Inf.
type diameter struct{ left, right float64 }

// reach returns how far a ray from the shift stays within a disc, given the cosine of its angle.
// That is the root r ≥ 0 of r² − (left + right)·cos·r + left·right.
func (d diameter) reach(cos float64) float64 {
	along, upwards := cos*(d.left+d.right)/2, 0.0
	if d.right > 0 {
		upwards = d.right * math.Sqrt(-d.left/d.right) // exact for a disc about the shift
	}
	return along + math.Hypot(along, upwards)
}

// shape is a member less the shift. The real parts are the eigenvalues of its symmetric part, of
// which the first is along the angle π·angle, and the common imaginary part is its skew part.
// If the two are equal, it is the product with that complex number.
type shape struct {
	along, across complex128
	angle         float64
}

func newMembers(term lure.Term, low, high float64, planar bool) members {
	class := term.Conditions()
	rounded := func(s interpolation.Sector) diameter {
		if s.High == nil {
			return diameter{s.Low.Sub(class.Shift).Float(), math.Inf(1)}
		}
		return diameter{s.Low.Sub(class.Shift).Float(), s.High.Sub(class.Shift).Float()}
	}
	f := members{class: class, shift: class.Shift.Float(), slopes: rounded(class.Slopes()), low: low, high: high, planar: planar}
	for _, sector := range class.Sectors {
		if sector.High != nil {
			f.discs = append(f.discs, rounded(sector))
		}
	}
	return f
}

func (f members) complex() bool { return f.class.Members == interpolation.Matrices }

func (f members) subspaces() bool { return f.class.Members == interpolation.Subspaces }

// axes returns the numbers that pick a member, for a term whose calls make the given number of peaks likely.
func (f members) axes(peaks int) []axis {
	const leastSamples, samplesPerPeak = 14, 6 // so that two peaks are unlikely to share an interval
	curvature := axis{starts: 5, samples: leastSamples + samplesPerPeak*peaks}
	if f.subspaces() {
		curvature = axis{starts: 2} // 0 and ∞
	}
	switch {
	case f.complex() && f.planar:
		return []axis{curvature, curvature, angleAxis, angleAxis}
	case f.complex(): // the edge has four arcs, and a start at each one's ends and middle
		return []axis{{starts: 9, samples: 4 * curvature.samples}}
	case f.planar:
		return []axis{curvature, curvature, angleAxis}
	}
	return []axis{curvature}
}

func (f members) at(x []float64) shape {
	if f.complex() && !f.planar {
		z := f.onEdge(2*x[0] - 1)
		return shape{along: z, across: z}
	}
	eigenvalue := func(x float64) float64 {
		switch {
		case x == 1:
			return f.slopes.right
		case f.subspaces():
			return 0
		}
		return f.slopes.left + f.upTo(f.slopes.right-f.slopes.left, x)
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
// Each disc says that ‖S − centre‖ ≤ radius, where that norm is |(a + b)/2 − centre + i·skew| + |a − b|/2.
func (f members) greatestSkew(a, b float64) float64 {
	const asInfinite = 64 // times high: the method cannot tell a larger skew part from this one
	if len(f.discs) == 0 {
		return asInfinite * f.high
	}
	skew := math.Inf(1)
	for _, d := range f.discs {
		room, offset := (d.right-d.left)/2-math.Abs(a-b)/2, math.Abs((a+b)/2-(d.left+d.right)/2)
		skew = min(skew, math.Sqrt(max((room-offset)*(room+offset), 0)))
	}
	return skew
}

// upTo runs from 0 to top, which may be +Inf: evenly below low, geometrically above it, and slowly at both ends.
func (f members) upTo(top, x float64) float64 {
	share := (1 - math.Cos(math.Pi*x)) / 2
	const far = 8 // from so many times high on, all curvatures act as ∞ does
	switch {
	case x == 1:
		return top
	case top > far*f.high:
		rise := f.low * math.Expm1(share*math.Log1p(f.high/f.low))
		return rise / (1 - share*share*(1-f.high/top))
	}
	return f.low * math.Expm1(share*math.Log1p(top/f.low))
}

// onEdge goes round the edge, from its leftmost real point at 0 to its rightmost at ±1. A half-plane
// that bounds the class does so at the shift: then it goes up that line first, and on along the discs.
func (f members) onEdge(x float64) complex128 {
	switch {
	case x < 0:
		return cmplx.Conj(f.onEdge(-x))
	case x == 0:
		return complex(f.slopes.left, 0)
	case x == 1:
		return complex(f.slopes.right, 0)
	case len(f.discs) == 0:
		return complex(f.slopes.left, f.upTo(math.Inf(1), x))
	case f.slopes.left < 0:
		return f.onRay(halfTurns(1 - x))
	case x <= 0.5:
		return complex(0, f.upTo(imag(f.onRay(1i)), 2*x))
	}
	return f.onRay(halfTurns(math.Sin(math.Pi*(1-x)) / 2)) // slowly near the corner
}

// onRay returns the point at which a ray from the shift, with a direction of modulus 1, leaves the class.
func (f members) onRay(direction complex128) complex128 {
	reach := math.Inf(1)
	if real(direction) < 0 {
		reach = f.slopes.left / real(direction)
	}
	for _, d := range f.discs {
		reach = min(reach, d.reach(real(direction)))
	}
	return estimate.Scaled(direction, reach)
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
		p += complex(f.shift, 0)
		if cmplx.IsInf(p) {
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
		a, b = real(s.along)+f.shift, real(s.across)+f.shift
		determinant := a*b + skew*skew
		divisor := 1 - d*(a+b) + d*d*determinant
		a, b, skew = (a-d*determinant)/divisor, (b-d*determinant)/divisor, skew/divisor
	}
	sin, cos := math.Sincos(math.Pi * s.angle)
	return [2][2]float64{{a*cos*cos + b*sin*sin, (a-b)*cos*sin - skew}, {(a-b)*cos*sin + skew, a*sin*sin + b*cos*cos}}
}

// member returns the shape exactly, drawn towards the shift as far as rounding has left it outside the class.
func (f members) member(s shape, dim int) Member {
	// One rounding error is most often enough. Where the ray from the shift grazes the edge, it takes far more.
	for _, inward := range []float64{0, 0x1p-52, 0x1p-48, 0x1p-40, 0x1p-30, 0x1p-15} {
		if m := f.scaled(s, dim, 1-inward); m.check(f.class, dim) == nil {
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
		case p == complex(f.slopes.right, 0) && factor == 1:
			return exact.Complex{Re: *f.class.Slopes().High}
		case p == complex(f.slopes.left, 0) && factor == 1:
			return exact.Complex{Re: f.class.Slopes().Low}
		}
		return exact.ComplexOf(estimate.Scaled(p, factor)).Add(exact.Complex{Re: f.class.Shift})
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
