package exchange

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/exact"
	"github.com/lureopt/lureopt/internal/frequency"
)

// Loop is a loop together with its rounded form.
type Loop struct {
	*frequency.Loop
	response response
}

// NewLoop rounds a loop for the search.
func NewLoop(l *frequency.Loop) *Loop { return &Loop{l, newResponse(l)} }

// response is a loop in floating point. Its signals are p and b of each pair, scaled to like
// sizes, and then the channels themselves.
type response struct {
	channels, signals int
	// The numerators by channel and signal, and last the denominator. Powers of z − 1 keep
	// the digits of the poles that crowd near 1, and powers of z those of the others.
	aboutZero, aboutOne [][]float64
}

func newResponse(l *frequency.Loop) response {
	signals := l.PairSignals()
	r := response{channels: l.Channels, signals: len(signals) + l.Channels}
	add := func(inZ, inW exact.Polynomial, scale float64) {
		round := func(p exact.Polynomial) (rounded []float64) {
			for _, c := range p.Trim() {
				rounded = append(rounded, c.Float()*scale)
			}
			return rounded
		}
		r.aboutZero, r.aboutOne = append(r.aboutZero, round(inZ)), append(r.aboutOne, round(inW))
	}
	for k := range l.Channels {
		for _, s := range signals {
			add(s.Numerators[k], frequency.AboutOne(s.Numerators[k]), s.Scale)
		}
		for channel := range l.Channels {
			if channel == k {
				add(l.Denominator, l.Nominal, 1)
			} else {
				add(nil, nil, 0)
			}
		}
	}
	add(l.Denominator, l.Nominal, 1)
	return r
}

// size is the length of a basis.
func (r *response) size() int { return r.channels * r.signals }

// numerators sets basis to the signals that each channel drives at z = ρe^(iω), times the denominator.
func (r *response) numerators(basis []complex128, rho, omega float64) {
	sin, cos := math.Sincos(omega / 2)
	z := complex(rho*(cos-sin)*(cos+sin), 2*rho*sin*cos)
	polynomials, last := r.aboutZero, len(r.aboutZero)-1
	w := complex(rho-1-2*rho*sin*sin, imag(z)) // z − 1, without cancellation
	if roundingBound(r.aboutOne[last], math.Sqrt(squared(w))) < roundingBound(r.aboutZero[last], rho) {
		polynomials, z = r.aboutOne, w
	}
	for i, coefficients := range polynomials[:last] {
		var value complex128
		for _, c := range slices.Backward(coefficients) {
			value = value*z + complex(c, 0)
		}
		basis[i] = value
	}
}

// roundingBound returns Σ|c_k|·radiusᵏ.
func roundingBound(coefficients []float64, radius float64) (bound float64) {
	for _, c := range slices.Backward(coefficients) {
		bound = bound*radius + math.Abs(c)
	}
	return bound
}

// orthonormalise turns the numerators into an orthonormal basis of the signals that the loop
// allows, which is smooth even at a pole. The channels are carried along, and not measured.
func (r *response) orthonormalise(basis []complex128) {
	measured := r.signals - r.channels
	for k := range r.channels {
		vector := basis[k*r.signals : (k+1)*r.signals]
		for earlier := range slices.Chunk(basis[:k*r.signals], r.signals) {
			var overlap complex128
			for i, x := range earlier[:measured] {
				overlap += cmplx.Conj(x) * vector[i]
			}
			for i, x := range earlier {
				vector[i] -= overlap * x
			}
		}
		norm := 0.0
		for _, x := range vector[:measured] {
			norm += squared(x)
		}
		scale := 1 / math.Sqrt(max(norm, math.SmallestNonzeroFloat64))
		for i, x := range vector {
			vector[i] = estimate.Scaled(x, scale)
		}
	}
}

func (r *response) basisAt(basis []complex128, rho, omega float64) {
	r.numerators(basis, rho, omega)
	r.orthonormalise(basis)
}

// combine sets signals to those of a direction in the basis.
func (r *response) combine(signals, basis, direction []complex128) {
	clear(signals)
	for k, amount := range direction {
		for i := range signals {
			signals[i] += amount * basis[k*r.signals+i]
		}
	}
}

// change returns the largest relative change of a signal between two sets of numerators.
func (r *response) change(from, to []complex128) float64 {
	largest := 0.0
	for i := range r.signals {
		var difference, size float64
		for j := i; j < len(from); j += r.signals {
			difference, size = difference+squared(to[j]-from[j]), size+squared(from[j])
		}
		if difference > largest*size {
			largest = difference / size
		}
	}
	return math.Sqrt(largest)
}
