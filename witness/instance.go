package witness

import (
	"cmp"
	"context"
	"errors"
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

// Instance is a witness as something to run: a function, its noise and a starting state.
// The function is in F(m, L), with its minimum 0 at 0. Points and gradients have Dim
// entries. Where those are two, Value, Gradient and Perturb do not allocate.
type Instance struct {
	system    *lure.System
	class     lure.Class
	rate      float64
	zeta      complex128 // of the first plane
	curvature float64    // of the quadratic part: s, or m for a spiral
	hull      *hull      // the rest, over L − m; nil for a quadratic
	noise     noise
	start     *mat.Dense
}

// noise replaces a gradient by what the method receives.
type noise interface {
	perturb(gradient []float64)
}

// scaling is the noise that multiplies a gradient in the plane by 1 + d.
type scaling complex128

func (g scaling) perturb(gradient []float64) {
	setPoint(gradient, 0, pointIn(gradient, 0)*complex128(g))
}

// Instance is FullInstance for code that takes a point to have two entries. A sum of spirals
// does not fit in the plane, so it gives way to the slowest single spiral or quadratic, whose
// [Instance.Rate] is lower.
func (w *Witness) Instance(system *lure.System, class lure.Class, delta float64) (*Instance, error) {
	if w != nil && w.Kind == KindSum {
		err := w.Check(system, class, delta)
		if err != nil {
			return nil, err
		}
		if w, err = Spiral(context.Background(), system, class, delta, Options{}); err != nil {
			return nil, err
		}
	}
	return w.FullInstance(system, class, delta)
}

// FullInstance checks the witness, as Check does, and builds it in as many planes as it has.
func (w *Witness) FullInstance(system *lure.System, class lure.Class, delta float64) (*Instance, error) {
	c, err := w.verified(system, class, delta)
	if err != nil {
		return nil, err
	}
	instance := &Instance{system: system, class: class, rate: w.Rate, zeta: w.Zeta(), curvature: class.M, noise: scaling(1 + w.Noise.value())}
	if err := kinds[w.Kind].build(c, w, instance); err != nil {
		return nil, err
	}
	return instance, nil
}

// Dim returns the number of entries of a point: two for each plane.
func (in *Instance) Dim() int { return in.start.RawMatrix().Cols }

// System returns the method for which the witness was checked.
func (in *Instance) System() *lure.System { return in.system }

// Class returns the class for which the witness was checked.
func (in *Instance) Class() lure.Class { return in.class }

// Rate returns the witness's lower bound.
func (in *Instance) Rate() float64 { return in.rate }

// Value returns f(y).
func (in *Instance) Value(y []float64) float64 {
	mean, size := in.curvature/2, floats.Norm(y, 2)
	if in.hull != nil {
		mean += (in.class.L - in.class.M) * in.hull.envelope(nil, y, 0, 0)
	}
	return mean * size * size
}

// Gradient sets gradient to ∇f(y). The two may be the same slice.
func (in *Instance) Gradient(gradient, y []float64) {
	if in.hull != nil {
		in.hull.envelope(gradient, y, in.class.M, in.class.L-in.class.M)
		return
	}
	setPoint(gradient, 0, estimate.Scaled(pointIn(y, 0), in.curvature))
}

// Perturb replaces a gradient g by the g + r that the method receives, with ‖r‖ ≤ δ‖g‖.
func (in *Instance) Perturb(gradient []float64) { in.noise.perturb(gradient) }

// Start returns the starting state ξ₀, with a row for each state of the system and a column
// for each coordinate. It has ‖y₀‖ = 1, and in the plane y₀ = (1, 0), unless y does not see the slowest mode.
func (in *Instance) Start() *mat.Dense { return mat.DenseCopyOf(in.start) }

var errStartingState = errors.New("the witness's starting state is beyond the range of a float64: scale the state more evenly")

// startingState returns the eigenvector of A + gain·BC for the eigenvalue 1 + offset.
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
	state := resolve(system, offset, 0, system.B())
	unit := output(state)
	if !(cmplx.Abs(1-gain*unit) < 1e-6) {
		seed := slice.Make(n, func(i int) float64 { return 1 / (math.Pi + float64(i)) })
		state = nil
		for nudge := 0.0; state == nil && nudge < 1e-3; nudge = 16*nudge + 4*roundoff {
			state = resolve(system, offset+complex(nudge*max(estimate.Taxicab(offset), 1e-9), 0), gain, seed)
		}
		if state == nil {
			return nil, errStartingState
		}
		largest := slices.MaxFunc(state, func(x, y complex128) int { return cmp.Compare(estimate.Taxicab(x), estimate.Taxicab(y)) })
		if unit = output(state); estimate.Taxicab(unit) <= 1e-6*estimate.Taxicab(largest)*floats.Norm(c, 1) {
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
