package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

// quadratic is f(x) = level + ⟨slope, e⟩ + ½eᵀHe, with e = x − centre.
type quadratic struct {
	hessian hessian
	centre  []float64
	slope   []float64 // nil for zero
	level   float64
	samples *samples // the data of a least-squares problem, or nil
	// atOrigin, if not nil, is the same function centred at 0, which is the more
	// accurate form on a set that is far from the centre.
	atOrigin *quadratic
}

// quadratic returns the objective if it is quadratic, and otherwise nil.
func (p *Problem) quadratic() *quadratic {
	q, _ := p.objective.(*quadratic)
	return q
}

func (q *quadratic) evaluator() evaluator {
	return &quadraticEvaluator{q, make([]float64, q.hessian.scratch())}
}

func (q *quadratic) centredAt(x []float64) objective {
	f := q.evaluator()
	moved := *q
	moved.centre, moved.level, moved.slope = x, f.value(x), make([]float64, len(x))
	f.gradient(moved.slope, x)
	return &moved
}

type quadraticEvaluator struct {
	*quadratic
	work []float64
}

func (q *quadraticEvaluator) value(x []float64) float64 { return q.level + q.rise(x) }

func (q *quadraticEvaluator) rise(x []float64) float64 {
	rise := q.hessian.form(x, q.centre, q.work) / 2
	for i, slope := range q.slope {
		rise += slope * (x[i] - q.centre[i])
	}
	return rise
}

func (q *quadraticEvaluator) gradient(dst, x []float64) {
	q.hessian.apply(dst, x, q.centre, q.work)
	if q.slope != nil {
		floats.Add(dst, q.slope)
	}
}

// newQuadratic returns the problem whose minimiser is the centre of q.
func newQuadratic(name string, class lure.Class, start []float64, q *quadratic) *Problem {
	return &Problem{name: name, class: class, start: start, objective: q, optimum: &Optimum{Value: q.level, Point: q.centre}}
}

// Diagonal returns f(x) = ½Σ λ_i x_i², started at (1, …, 1). The minimiser is 0,
// so iterates can approach it to the limit of the floating-point range.
func Diagonal(eigenvalues []float64) (*Problem, error) {
	dim := len(eigenvalues)
	if err := cmp.Or(checkDim(dim, 1, MaxDim), checkVector("the spectrum", eigenvalues, dim)); err != nil {
		return nil, err
	}
	class := lure.Class{M: floats.Min(eigenvalues), L: floats.Max(eigenvalues)}
	if class.M < 0 {
		return nil, fmt.Errorf("eigenvalue %g is negative: f must be convex", class.M)
	}
	if err := class.CheckConvex(); err != nil {
		return nil, err
	}
	start := slices.Repeat([]float64{1}, dim)
	return newQuadratic("quadratic", class, start, &quadratic{hessian: append(diagonal(nil), eigenvalues...), centre: make([]float64, dim)}), nil
}

// Spanning returns the [Diagonal] quadratic whose eigenvalues run from m to L in
// equal ratios. If m = 0 they are L(i/(dim−1))², which crowd towards 0 as those of
// hard convex problems do. In one dimension the eigenvalue is L.
func Spanning(class lure.Class, dim int) (*Problem, error) {
	if err := cmp.Or(class.CheckConvex(), checkDim(dim, 1, MaxDim)); err != nil {
		return nil, err
	}
	eigenvalues := make([]float64, dim)
	eigenvalues[0] = class.M
	for i := 1; i < dim-1; i++ {
		t := float64(i) / float64(dim-1)
		eigenvalues[i] = class.L * t * t
		if class.M > 0 {
			eigenvalues[i] = min(max(math.Pow(class.M, 1-t)*math.Pow(class.L, t), class.M), class.L)
		}
	}
	eigenvalues[dim-1] = class.L
	p, err := Diagonal(eigenvalues)
	if err != nil {
		return nil, err
	}
	p.class = class
	return p, nil
}

// Quadratic returns f(x) = ½xᵀAx − bᵀx for a positive semidefinite A, started at 0.
// A nil b stands for 0, and then the start is (1, …, 1). Eigenvalues that are
// rounding errors count as 0. If A is singular, x* is the minimiser of least norm;
// if b is then outside its range, f has a minimum only over a set.
func Quadratic(a mat.Symmetric, b []float64) (*Problem, error) {
	if a == nil {
		return nil, errors.New("matrix A is missing")
	}
	dim := a.SymmetricDim()
	if err := checkDim(dim, 1, MaxDenseDim); err != nil {
		return nil, err
	}
	start := make([]float64, dim)
	if b == nil {
		b, start = start, slices.Repeat([]float64{1}, dim)
	}
	if err := checkVector("b", b, dim); err != nil {
		return nil, err
	}
	h, err := decompose(a)
	if err != nil {
		return nil, err
	}
	class := h.class()
	if err := class.CheckConvex(); err != nil {
		return nil, err
	}
	q := &quadratic{hessian: h, centre: h.solve(b)}
	q.level = -floats.Dot(b, q.centre) / 2
	q.atOrigin = &quadratic{hessian: h, centre: make([]float64, dim), slope: floats.ScaleTo(make([]float64, dim), -1, b)}
	if err := checkVector("the minimiser", q.centre, dim); err != nil {
		return nil, err
	}
	p := newQuadratic("quadratic", class, start, q)
	if rank := len(h.excess); rank < dim {
		p.note = fmt.Sprintf("A has rank %d of %d, so m = 0 and x* is the minimiser of least norm", rank, dim)
		if h.coordinates(b)[rank] > rankTolerance(dim)*(norm(b)+class.L*norm(q.centre)) {
			p.objective = q.atOrigin
			p.optimum, p.note = nil, "f is unbounded below, as b is outside the range of A"
		}
	}
	return p, nil
}

// rankTolerance is the share of the largest eigenvalue or singular value below
// which another is taken for a rounding error.
func rankTolerance(dim int) float64 { return 4 * float64(dim) * epsilon }

// decompose returns the positive eigenvalues of a, with their vectors.
func decompose(a mat.Symmetric) (*dense, error) {
	dim := a.SymmetricDim()
	row := make([]float64, dim)
	for i := range dim {
		if err := checkVector(fmt.Sprintf("row %d of A", i+1), mat.Row(row, i, a), dim); err != nil {
			return nil, err
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(a, true) {
		return nil, errors.New("the eigenvalues of A did not converge")
	}
	values := eigen.Values(nil) // ascending
	zero := rankTolerance(dim) * max(values[dim-1], 0)
	if values[0] < -zero {
		return nil, fmt.Errorf("matrix A has the eigenvalue %g: it must be positive semidefinite", values[0])
	}
	if values[dim-1] <= 0 {
		return nil, errors.New("matrix A is zero: it must have a positive eigenvalue")
	}
	first := 0
	for values[first] <= zero {
		first++
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return &dense{vectors: matrixOf(vectors.Slice(0, dim, first, dim).T()), excess: values[first:]}, nil
}

func (d *dense) class() lure.Class {
	values := d.eigenvalues()
	return lure.Class{M: floats.Min(values), L: floats.Max(values)}
}

// Cycle returns the hard instance of Cohen, Diakonikolas and Orecchia:
// f(x) = ½xᵀAx − x₁ + x_n, where A is the Laplacian of a cycle of n vertices,
// started at 0. Its class is F(0, 4), and f* = −(n−1)/(2n). Adding a constant to x
// does not change f; x* is the minimiser whose mean is 0.
func Cycle(n int) (*Problem, error) {
	if err := checkDim(n, 3, MaxDim); err != nil {
		return nil, err
	}
	q := &quadratic{hessian: laplacian(n), centre: make([]float64, n), level: -float64(n-1) / float64(2*n)}
	for i := range q.centre {
		q.centre[i] = float64(n-1-2*i) / float64(2*n)
	}
	q.atOrigin = &quadratic{hessian: q.hessian, centre: make([]float64, n), slope: make([]float64, n)}
	q.atOrigin.slope[0], q.atOrigin.slope[n-1] = -1, 1
	return newQuadratic("cycle Laplacian", lure.Class{L: 4}, make([]float64, n), q), nil
}

// Synthetic returns the regression of Dieuleveut, Flammarion and Bach, who take
// dim = 25: the excess risk f(θ) = ½(θ − θ*)ᵀΣ(θ − θ*), where Σ has the eigenvalues
// 1/i³. The seed draws its eigenvectors, θ*, and a start at distance 1 from θ*.
// The noise that goes with it is [Hessian].
func Synthetic(dim int, seed uint64) (*Problem, error) {
	if err := checkDim(dim, 1, MaxDenseDim); err != nil {
		return nil, err
	}
	rng := newGenerator(seed, problemStream)
	h := &dense{vectors: randomFrame(dim, dim, rng), excess: make([]float64, dim)}
	for i := range h.excess {
		h.excess[i] = math.Pow(float64(i+1), -3)
	}
	q := &quadratic{hessian: h, centre: randomUnit(dim, rng)}
	start := randomUnit(dim, rng)
	floats.Add(start, q.centre)
	return newQuadratic("synthetic regression", h.class(), start, q), nil
}
