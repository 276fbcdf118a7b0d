package witness

import (
	"cmp"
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
	"github.com/lureopt/lureopt/lure"
)

// Instance is a witness as something to run: a function on the plane, its noise
// and a starting state. The function is in F(m, L), with its minimum 0 at 0.
// Points and gradients have two entries. No method but Start allocates.
type Instance struct {
	curvature float64 // of the quadratic part: s, or m for a spiral
	spread    float64 // L − m
	spiral    *hull   // the rest of a spiral, in F(0, 1); nil for a quadratic
	noise     complex128
	start     *mat.Dense
}

// Instance checks the witness, as Check does, and builds it.
func (w *Witness) Instance(system *lure.System, class lure.Class, delta float64) (*Instance, error) {
	c, err := w.verified(system, class, delta)
	if err != nil {
		return nil, err
	}
	instance := &Instance{curvature: w.Curvature, noise: w.Noise.value()}
	offset, s := w.Offset.value(), complex(w.Curvature, 0)
	if w.Kind == KindSpiral {
		above, below := c.spiralCurvature(w)
		s = above.Over(below)
		instance.curvature, instance.spread = class.M, class.L-class.M
		instance.spiral = newHull(w, class, above, below)
	} else if offset, err = c.slowestPole(w); err != nil {
		return nil, err
	}
	instance.start, err = startingState(system, offset, s*(1+instance.noise))
	if err != nil {
		return nil, err
	}
	return instance, nil
}

// Value returns f(y).
func (in *Instance) Value(y []float64) float64 {
	point := complex(y[0], y[1])
	mean := in.curvature / 2
	if in.spiral != nil {
		ratio, _ := in.spiral.at(point)
		mean += in.spread * ratio
	}
	size := cmplx.Abs(point)
	return mean * size * size
}

// Gradient sets gradient to ∇f(y). The two may be the same slice.
func (in *Instance) Gradient(gradient, y []float64) {
	point, factor := complex(y[0], y[1]), complex(in.curvature, 0)
	if in.spiral != nil {
		_, ratio := in.spiral.at(point)
		factor += estimate.Scaled(ratio, in.spread)
	}
	point *= factor
	gradient[0], gradient[1] = real(point), imag(point)
}

// Perturb replaces a gradient g by the (1 + d)g that the method receives.
func (in *Instance) Perturb(gradient []float64) {
	g := complex(gradient[0], gradient[1]) * (1 + in.noise)
	gradient[0], gradient[1] = real(g), imag(g)
}

// Start returns the starting state ξ₀, with a row for each state of the system and
// a column for each coordinate. It has y₀ = (1, 0), unless y does not see the slowest mode.
func (in *Instance) Start() *mat.Dense { return mat.DenseCopyOf(in.start) }

// slowestPole returns the pole, less 1, that a quadratic's ζ stands for.
func (c *checker) slowestPole(w *Witness) (complex128, error) {
	g, err := c.rounded()
	if err != nil {
		return 0, err
	}
	search := quadraticSearch{g: g, class: c.class}
	pole := search.slowest(w.Curvature, w.Noise.value()).offset
	if estimate.NotFinite(pole) {
		return 0, errRange
	}
	return c.closedLoop(w.Curvature, w.Noise.value()).polish(pole), nil
}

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
		seed := make([]float64, n)
		for i := range seed {
			seed[i] = 1 / (math.Pi + float64(i))
		}
		state = nil
		for nudge := 0.0; state == nil && nudge < 1e-3; nudge = 16*nudge + 4*roundoff {
			state = resolve(system, offset+complex(nudge*max(estimate.Taxicab(offset), 1e-9), 0), gain, seed)
		}
		if state == nil {
			return nil, errors.New("the witness's starting state is beyond the range of a float64: scale the state more evenly")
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
	n, a, b, c := system.Order(), system.A(), system.B(), system.C()
	matrix, column := mat.NewDense(2*n, 2*n, nil), mat.NewVecDense(2*n, nil)
	for i := range n {
		for j := range n {
			entry := complex(-a.At(i, j), 0)
			if i == j {
				entry = entry + 1 + offset
			}
			entry -= estimate.Scaled(estimate.Scaled(gain, b[i]), c[j])
			matrix.Set(i, j, real(entry))
			matrix.Set(n+i, n+j, real(entry))
			matrix.Set(i, n+j, -imag(entry))
			matrix.Set(n+i, j, imag(entry))
		}
		column.SetVec(i, rhs[i])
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
