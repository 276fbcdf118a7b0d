package nyquist

import (
	"cmp"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"github.com/mjibson/go-dsp/fft"
	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/limit"
)

// sample is F at z = e^(iω).
type sample struct {
	omega float64
	f     complex128 // infinite at a pole
}

// At returns F(e^(iω)), which is infinite at a pole. The real part keeps its
// accuracy however large the imaginary part is.
func (c Curve) At(omega float64) complex128 {
	if c.loop == nil || !limit.Finite(omega) {
		return cmplx.NaN()
	}
	top, bottom := big.NewInt(1), new(big.Int) // t = tan(ω/2)
	if math.Abs(omega) != math.Pi {
		t := new(big.Rat).SetFloat64(math.Tan(omega / 2))
		top, bottom = t.Num(), t.Denom()
	}
	above, below := new(big.Int).Mul(top, top), new(big.Int).Mul(bottom, bottom)
	size := c.response.size.AtRatio(above, below)
	if size.IsZero() {
		return cmplx.Inf()
	}
	im := c.response.im.AtRatio(above, below).Mul(exact.Rat(new(big.Rat).SetInt(new(big.Int).Mul(top, bottom)))) // im has one degree less
	f := complex(0-c.response.re.AtRatio(above, below).Over(size), 0-im.Over(size))
	if c.long {
		f *= c.multiplier(omega)
	}
	return f
}

// Limits of sampling.
const (
	fftSize    = 512
	maxStep    = 0.04  // between neighbours, as a share of |F| or of 1, whichever is larger
	farAway    = 1e4   // the |F| beyond which the way to a pole is not followed
	maxSamples = 8000  // that refinement adds, on half the circle
	leastOmega = 1e-30 // a smaller angle stands for 0
)

// Sample returns values of F for drawing, with ω rising from −π to π. They are dense
// wherever F moves fast, as it does near ω = 1/√κ, and include the peak of Re F.
func (c Curve) Sample() (omegas []float64, values []complex128) {
	if c.loop == nil {
		return nil, nil
	}
	seeds := c.evenSamples()
	// Near ω = 0 the curve turns on the scale of 1 − ρ, which equal steps miss.
	const leastScale, parts = 1e-12, 100
	for omega := 2 * math.Pi / fftSize; omega > max(1-c.Rho, leastScale)/parts; omega /= 2 {
		seeds = append(seeds, c.sampleAt(omega))
	}
	for _, omega := range c.features {
		if omega > leastOmega {
			seeds = append(seeds, c.sampleAt(omega))
		}
	}
	slices.SortFunc(seeds, func(p, q sample) int { return cmp.Compare(p.omega, q.omega) })
	seeds = slices.CompactFunc(seeds, func(p, q sample) bool { return p.omega == q.omega })

	half := []sample{seeds[0]}
	for _, next := range seeds[1:] {
		half = c.extend(half, next, len(seeds)+maxSamples)
	}
	for _, s := range slices.Backward(half[1:]) {
		omegas, values = append(omegas, -s.omega), append(values, cmplx.Conj(s.f))
	}
	for _, s := range half {
		omegas, values = append(omegas, s.omega), append(values, s.f)
	}
	return omegas, values
}

func (c Curve) sampleAt(omega float64) sample { return sample{omega, c.At(omega)} }

// extend appends next to points, after as many points between as it takes to
// follow the curve. A step that no float64 can split hides a pole, and breaks the line.
func (c Curve) extend(points []sample, next sample, limit int) []sample {
	last := points[len(points)-1]
	nearer := min(cmplx.Abs(last.f), cmplx.Abs(next.f))
	toPole := cmplx.IsInf(last.f) || cmplx.IsInf(next.f)
	if len(points) >= limit || toPole && nearer > farAway || cmplx.Abs(next.f-last.f) <= maxStep*max(nearer, 1) {
		return append(points, next)
	}
	middle := (last.omega + next.omega) / 2
	if middle == last.omega || middle == next.omega || middle < leastOmega {
		if !toPole {
			next.f = cmplx.Inf()
		}
		return append(points, next)
	}
	return c.extend(c.extend(points, c.sampleAt(middle), limit), next, limit)
}

// evenSamples returns F at equal steps from ω = 0 to π. An FFT gives both
// polynomials at once; At replaces it where they are small enough to have lost digits.
func (c Curve) evenSamples() []sample {
	if c.long {
		return c.lagSamples()
	}
	rho := max(c.Rho, smallestRate)
	steep, steepFloor := spectrum(c.loop.steep, rho)
	flat, flatFloor := spectrum(c.loop.flat, rho)
	points := make([]sample, fftSize/2+1)
	for k := range points {
		omega := 2 * math.Pi * float64(k) / fftSize
		f := -(1 - cmplx.Rect(c.Weight, -omega)) * steep[k] / flat[k]
		// The line of a marginal curve is only straight with its pole put on the circle.
		if c.Stability == Marginal || !(cmplx.Abs(steep[k]) > steepFloor && cmplx.Abs(flat[k]) > flatFloor) {
			f = c.At(omega)
		}
		points[k] = sample{omega, f}
	}
	return points
}

// spectrum returns p(ρz) over its leading term at the roots of unity,
// and the modulus above which a value has about 11 correct digits.
func spectrum(p exact.Polynomial, rho float64) (values []complex128, floor float64) {
	p, d := p.InZ(), len(p)-1
	coefficients := make([]float64, fftSize) // of the powers of 1/z
	for k := range p {
		coefficients[k] = p[d-k].Over(p[d]) / math.Pow(rho, float64(k))
	}
	return fft.FFTReal(coefficients), 1e-4 * floats.Norm(coefficients, 1)
}
