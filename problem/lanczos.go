package problem

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// ritzTolerance is the residual, as a share of an eigenvalue, at which it is found.
	ritzTolerance = 1e-9
	// ritzRounding, as a share of the greatest eigenvalue, allows for the rounding of all steps.
	ritzRounding = 256 * epsilon
	// leastEigenvalueWork, in entries, ends the search for the least eigenvalue after some seconds.
	leastEigenvalueWork = 1_000_000_000
	// maxLanczosSteps is enough for the least eigenvalue up to a condition ratio of 10⁵.
	maxLanczosSteps = 10_000
)

// spectralRange holds the ends of the spectrum of XᵀX/n, each moved outwards by its residual.
type spectralRange struct {
	least, greatest float64
	// leastBelow is 0 if the least eigenvalue was found. Otherwise it lies between 0 and this.
	leastBelow float64
}

// lanczos finds the greatest eigenvalue of XᵀX/n and, if asked, the least. It keeps only
// three vectors: their loss of orthogonality repeats Ritz values but moves no extreme one
// (Paige 1980). The start is random, so it misses an eigenvector with negligible probability.
func lanczos(ctx context.Context, x *sparseMatrix, gram gramProduct, wantLeast bool) (spectralRange, error) {
	v := randomUnit(x.columns, newGenerator(0, problemStream))
	next := make([]float64, x.columns) // starts each step as −β times the vector before v
	var t tridiagonal
	var found spectralRange
	limit, nextCheck, greatestFound := maxLanczosSteps, 1, false
	for step := 1; ; step++ {
		if err := ctx.Err(); err != nil {
			return found, err
		}
		gram(next, v, nil)
		alpha := floats.Dot(next, v)
		floats.AddScaled(next, -alpha, v)
		beta := norm(next)
		t.diagonal, t.beside = append(t.diagonal, alpha), append(t.beside, beta)
		// The columns have variance 1, so a small β means that the subspace is invariant.
		if last := step >= limit || beta <= epsilon; last || step >= nextCheck || beta <= math.Sqrt(epsilon)*found.greatest {
			nextCheck = step + 1 + step/24
			if !greatestFound {
				value, residual := t.extreme(1)
				found.greatest = value*(1+ritzRounding) + residual
				if greatestFound = residual <= ritzTolerance*value; greatestFound {
					limit = min(limit, max(2*step, leastEigenvalueWork/x.cost()))
				}
			}
			if wantLeast {
				value, residual := t.extreme(-1)
				found.leastBelow = 0
				switch {
				case value <= rankTolerance(x.columns)*found.greatest:
					wantLeast = false
				case residual <= ritzTolerance*value+ritzRounding*found.greatest:
					found.least, wantLeast = max(value-residual-ritzRounding*found.greatest, 0), false
				default:
					found.leastBelow = value
				}
			}
			if last || greatestFound && !wantLeast {
				return found, nil
			}
		}
		floats.Scale(1/beta, next)
		floats.Scale(-beta, v)
		v, next = next, v
	}
}

// tridiagonal is the Lanczos matrix T. The last entry of beside lies outside it.
type tridiagonal struct {
	diagonal, beside []float64
}

// extreme returns the greatest eigenvalue of T for the sign 1, and the least for −1, with
// the residual of its Ritz vector. It bisects for the least θ at which θI − sign·T has
// positive pivots, which taken from the last row up also give the eigenvector.
func (t tridiagonal) extreme(sign float64) (value, residual float64) {
	order := len(t.diagonal)
	pivots := make([]float64, order)
	definite := func(theta float64) bool {
		for j := order - 1; j >= 0; j-- {
			pivots[j] = theta - sign*t.diagonal[j]
			if j+1 < order {
				pivots[j] -= t.beside[j] * t.beside[j] / pivots[j+1]
			}
			if !(pivots[j] > 0) {
				return false
			}
		}
		return true
	}
	size := 2 * (floats.Norm(t.diagonal, math.Inf(1)) + floats.Max(t.beside))
	low, high := -size, size
	for range 64 {
		if middle := (low + high) / 2; definite(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	definite(high)
	component, squares := 1.0, 1.0
	for j := 1; j < order; j++ {
		component *= t.beside[j-1] / pivots[j]
		squares += component * component
	}
	return sign * high, t.beside[order-1] * component / math.Sqrt(squares)
}
