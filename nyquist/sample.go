package nyquist

import (
	"cmp"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"github.com/mjibson/go-dsp/fft"
	"gonum.org/v1/gonum/floats"
)

// Point is F at z = e^(iω).
type Point struct {
	Omega float64
	F     complex128 // infinite at a pole
}

// At returns F(e^(iω)), which is infinite at a pole. The real part keeps its
// accuracy however large the imaginary part is.
func (c Curve) At(omega float64) complex128 {
	if c.loop == nil || math.IsNaN(omega) || math.IsInf(omega, 0) {
		return cmplx.NaN()
	}
	top, bottom := big.NewInt(1), new(big.Int) // t = tan(ω/2)
	if math.Abs(omega) != math.Pi {
		top, bottom = fraction(math.Tan(omega / 2))
	}
	at := func(p polynomial) *big.Int { return p.at(product(top, top), product(bottom, bottom)) }
	size := at(c.response.size)
	if size.Sign() == 0 {
		return cmplx.Inf()
	}
	im := product(at(c.response.im), product(top, bottom)) // im has one degree less
	return complex(0-quotient(at(c.response.re), size), 0-quotient(im, size))
}

// Limits of sampling.
const (
	fftSize    = 512
	maxStep    = 0.04 // between neighbours, as a share of |F| or of 1, whichever is larger
	farAway    = 1e4  // the |F| beyond which the way to a pole is not followed
	maxSamples = 8000 // that refinement adds, on half the circle
)

// Sample returns points for drawing, with ω rising from −π to π. They are dense
// wherever F moves fast, as it does near ω = 1/√κ, and include the peak of Re F.
func (c Curve) Sample() []Point {
	if c.loop == nil {
		return nil
	}
	seeds := c.evenSamples()
	for omega := 2 * math.Pi / fftSize; omega > max(1-c.Rho, 1e-12)/100; omega /= 2 {
		seeds = append(seeds, c.point(omega))
	}
	for _, omega := range c.features {
		if omega > 1e-30 {
			seeds = append(seeds, c.point(omega))
		}
	}
	slices.SortFunc(seeds, func(p, q Point) int { return cmp.Compare(p.Omega, q.Omega) })
	seeds = slices.CompactFunc(seeds, func(p, q Point) bool { return p.Omega == q.Omega })

	half := []Point{seeds[0]}
	for _, next := range seeds[1:] {
		half = c.extend(half, next, len(seeds)+maxSamples)
	}
	whole := make([]Point, 0, 2*len(half)-1)
	for _, p := range slices.Backward(half[1:]) {
		whole = append(whole, Point{-p.Omega, cmplx.Conj(p.F)})
	}
	return append(whole, half...)
}

func (c Curve) point(omega float64) Point { return Point{omega, c.At(omega)} }

// extend appends next to points, after as many points between as it takes to
// follow the curve. A step that no float64 can split hides a pole, and breaks the line.
func (c Curve) extend(points []Point, next Point, limit int) []Point {
	last := points[len(points)-1]
	nearer := min(cmplx.Abs(last.F), cmplx.Abs(next.F))
	toPole := cmplx.IsInf(last.F) || cmplx.IsInf(next.F)
	if len(points) >= limit || toPole && nearer > farAway || cmplx.Abs(next.F-last.F) <= maxStep*max(nearer, 1) {
		return append(points, next)
	}
	middle := (last.Omega + next.Omega) / 2
	if middle == last.Omega || middle == next.Omega || middle < 1e-30 {
		if !toPole {
			next.F = cmplx.Inf()
		}
		return append(points, next)
	}
	return c.extend(c.extend(points, c.point(middle), limit), next, limit)
}

// evenSamples returns F at equal steps from ω = 0 to π. An FFT gives both
// polynomials at once; At replaces it where they are small enough to have lost digits.
func (c Curve) evenSamples() []Point {
	rho := max(c.Rho, smallestRate)
	steep, steepFloor := spectrum(c.loop.steep, rho)
	flat, flatFloor := spectrum(c.loop.flat, rho)
	points := make([]Point, fftSize/2+1)
	for k := range points {
		omega := 2 * math.Pi * float64(k) / fftSize
		f := -(1 - cmplx.Rect(c.Weight, -omega)) * steep[k] / flat[k]
		// The line of a marginal curve is only straight with its pole put on the circle.
		if c.Stability == Marginal || !(cmplx.Abs(steep[k]) > steepFloor && cmplx.Abs(flat[k]) > flatFloor) {
			f = c.At(omega)
		}
		points[k] = Point{omega, f}
	}
	return points
}

// spectrum returns p(ρz) over its leading term at the roots of unity,
// and the modulus above which a value has about 11 correct digits.
func spectrum(p polynomial, rho float64) (values []complex128, floor float64) {
	d := len(p) - 1
	coefficients := make([]float64, fftSize) // of the powers of 1/z
	for k := range p {
		coefficients[k] = quotient(p[d-k], p[d]) / math.Pow(rho, float64(k))
	}
	return fft.FFTReal(coefficients), 1e-4 * floats.Norm(coefficients, 1)
}
