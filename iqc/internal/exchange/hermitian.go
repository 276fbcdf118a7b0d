package exchange

import (
	"math"
	"math/cmplx"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/frequency"
)

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// largestEigenvalue returns that of the Hermitian h, of order n and stored by rows, which
// it overwrites. Unless vector is nil, it sets that to a unit eigenvector.
func largestEigenvalue(h []complex128, n int, vector []complex128) float64 {
	if n == 2 && vector == nil {
		half := (real(h[0]) - real(h[3])) / 2
		return real(h[3]) + half + math.Sqrt(half*half+squared(h[1]))
	}
	var storage [frequency.MaxChannels * frequency.MaxChannels]complex128
	var vectors []complex128
	if vector != nil {
		vectors = storage[:n*n]
		for i := range n {
			vectors[i*n+i] = 1
		}
	}
	const maxSweeps = 30 // Jacobi's method converges quadratically, so this only ends a run on NaN
	for range maxSweeps {
		if !jacobiSweep(h, vectors, n) {
			break
		}
	}
	top := 0
	for i := range n {
		if real(h[i*n+i]) > real(h[top*n+top]) {
			top = i
		}
	}
	for i := range vector {
		vector[i] = vectors[i*n+top]
	}
	return real(h[top*n+top])
}

// jacobiSweep rotates each entry off the diagonal to 0 in turn, applies the rotations to the
// columns of vectors, and reports whether there was any to make.
func jacobiSweep(h, vectors []complex128, n int) (rotated bool) {
	const negligible = 1e-15 // beside the diagonal: a few roundings
	for p := range n {
		for q := p + 1; q < n; q++ {
			a, b, size := real(h[p*n+p]), real(h[q*n+q]), math.Sqrt(squared(h[p*n+q]))
			if !(size > negligible*(math.Abs(a)+math.Abs(b))) {
				continue
			}
			rotated = true
			half := (b - a) / (2 * size)
			tangent := math.Copysign(1, half) / (math.Abs(half) + math.Sqrt(half*half+1))
			cos := 1 / math.Sqrt(1+tangent*tangent)
			sin := estimate.Scaled(h[p*n+q], tangent*cos/size)
			rotate := func(row []complex128) {
				row[p], row[q] = estimate.Scaled(row[p], cos)-row[q]*cmplx.Conj(sin), row[p]*sin+estimate.Scaled(row[q], cos)
			}
			for k := range n {
				if k != p && k != q {
					rotate(h[k*n:])
					h[p*n+k], h[q*n+k] = cmplx.Conj(h[k*n+p]), cmplx.Conj(h[k*n+q])
				}
				if vectors != nil {
					rotate(vectors[k*n:])
				}
			}
			h[p*n+p], h[q*n+q] = complex(a-tangent*size, 0), complex(b+tangent*size, 0)
			h[p*n+q], h[q*n+p] = 0, 0
		}
	}
	return rotated
}
