package witness

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/internal/estimate"
	"github.com/lureopt/lureopt/internal/slice"
	"github.com/lureopt/lureopt/lure"
)

// startingState returns the eigenvector of A + gain·BC for the eigenvalue 1 + offset.
// It has y₀ = (1, 0), unless y does not see that mode.
func startingState(system *lure.System, offset, gain complex128) (*mat.Dense, error) {
	n, c := system.Order(), system.C()
	output := func(state []complex128) (y complex128) {
		for i, x := range state {
			y += estimate.Scaled(x, c[i])
		}
		return y
	}
	// A mode that the loop moves is the response to u = ζᵏ. Any other is found by
	// one step of inverse iteration, from a vector of no special direction.
	const negligible = 1e-6 // as a share: far above rounding, and far below any gain that matters
	// Inverse iteration moves off the eigenvalue by a growing share of it, until the matrix is not singular.
	const longestNudge, leastOffset = 1e-3, 1e-9
	state := resolve(system, offset, 0, system.B())
	unit := output(state)
	if !(cmplx.Abs(1-gain*unit) < negligible) {
		seed := slice.Make(n, func(i int) float64 { return 1 / (math.Pi + float64(i)) })
		state = nil
		for nudge := 0.0; state == nil && nudge < longestNudge; nudge = 16*nudge + 4*roundoff {
			state = resolve(system, offset+complex(nudge*max(estimate.Taxicab(offset), leastOffset), 0), gain, seed)
		}
		if state == nil {
			return nil, errStartingState
		}
		largest := slices.MaxFunc(state, func(x, y complex128) int { return cmp.Compare(estimate.Taxicab(x), estimate.Taxicab(y)) })
		if unit = output(state); estimate.Taxicab(unit) <= negligible*estimate.Taxicab(largest)*floats.Norm(c, 1) {
			unit = largest
		}
	}
	start := mat.NewDense(n, 2, nil)
	for i, x := range state {
		start.SetRow(i, []float64{real(x / unit), imag(x / unit)})
	}
	return start, nil
}

// resolve solves ((1 + offset)I − A − gain·BC)x = rhs, or returns nil.
func resolve(system *lure.System, offset, gain complex128, rhs []float64) []complex128 {
	a, b, c := system.A(), system.B(), system.C()
	side := slice.Map(rhs, func(x float64) complex128 { return complex(x, 0) })
	return solveComplex(side, func(i, j int) complex128 {
		entry := complex(-a.At(i, j), 0)
		if i == j {
			entry = entry + 1 + offset
		}
		return entry - estimate.Scaled(estimate.Scaled(gain, b[i]), c[j])
	})
}

// solveComplex solves the equations with the given entries as real ones of twice the order, or returns nil.
func solveComplex(side []complex128, at func(i, j int) complex128) []complex128 {
	n := len(side)
	matrix, column := mat.NewDense(2*n, 2*n, nil), mat.NewVecDense(2*n, nil)
	for i := range n {
		for j := range n {
			entry := at(i, j)
			matrix.Set(i, j, real(entry))
			matrix.Set(n+i, n+j, real(entry))
			matrix.Set(i, n+j, -imag(entry))
			matrix.Set(n+i, j, imag(entry))
		}
		column.SetVec(i, real(side[i]))
		column.SetVec(n+i, imag(side[i]))
	}
	raw, pivots := matrix.RawMatrix(), make([]int, 2*n)
	if !lapack64.Getrf(raw, pivots) { // mat.LU would refuse the ill-conditioned matrices that inverse iteration needs
		return nil
	}
	lapack64.Getrs(blas.NoTrans, raw, blas64.General{Rows: 2 * n, Cols: 1, Stride: 1, Data: column.RawVector().Data}, pivots)
	x := make([]complex128, n)
	for i := range x {
		if x[i] = complex(column.AtVec(i), column.AtVec(n+i)); estimate.NotFinite(x[i]) {
			return nil
		}
	}
	return x
}
