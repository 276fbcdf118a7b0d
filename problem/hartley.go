package problem

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// hartley returns v in the orthonormal basis (cos + sin)(2πjk/n)/√n.
func hartley(v []float64) []float64 {
	n := len(v)
	var half []complex128 // the Fourier coefficients up to n/2; the others are their conjugates
	if isSmooth(n, maxRadix) {
		half = fourier.NewFFT(n).Coefficients(nil, v)
	} else {
		half = bluestein(v)[:n/2+1]
	}
	coordinates, root := make([]float64, n), math.Sqrt(float64(n))
	for j, c := range half {
		coordinates[(n-j)%n], coordinates[j] = (real(c)+imag(c))/root, (real(c)-imag(c))/root
	}
	return coordinates
}

// maxRadix is the largest prime factor p of a length that is transformed directly, at a
// cost of n·p and with an error that grows with p.
const maxRadix = 13

// isSmooth reports whether n has no prime factor above the limit.
func isSmooth(n, limit int) bool {
	for p := 2; p <= limit; p++ {
		for n%p == 0 {
			n /= p
		}
	}
	return n == 1
}

// bluestein returns the Fourier transform as a convolution with the chirp exp(iπk²/n).
// The integer k² is reduced mod 2n first, as rounding an angle near πn costs log₁₀ n digits.
func bluestein(v []float64) []complex128 {
	n, length := int64(len(v)), 2*len(v)-1
	for !isSmooth(length, 5) {
		length++
	}
	chirp := func(k int) complex128 { return cmplx.Rect(1, math.Pi*float64(int64(k)*int64(k)%(2*n))/float64(n)) }
	signal, filter := make([]complex128, length), make([]complex128, length)
	for k, x := range v {
		c := chirp(k)
		signal[k], filter[k], filter[(length-k)%length] = complex(x/float64(length), 0)*cmplx.Conj(c), c, c
	}
	fft := fourier.NewCmplxFFT(length)
	fft.Coefficients(signal, signal)
	for j, c := range fft.Coefficients(filter, filter) {
		signal[j] *= c
	}
	fft.Sequence(signal, signal)
	for k := range v {
		signal[k] *= cmplx.Conj(chirp(k))
	}
	return signal[:n]
}
