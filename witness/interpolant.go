package witness

// Write f = m‖y‖²/2 + (L − m)h. Each sample (y_k, p_k, h_k) of h gives the corner
// x_k = y_k − p_k at the height g_k = h_k − ‖p_k‖²/2, and the minimiser gives the corner
// 0 at the height 0. As for a spiral, h is the Moreau envelope of their lower hull:
//
//	h(y) = min over weights θ of Σθ_k g_k + ‖y − Σθ_k x_k‖²/2,   ∇h(y) = y − Σθ_k x_k.

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/lureopt/lureopt/lure"
)

// Interpolant is a function of a class that is built from samples. It is safe from many goroutines.
type Interpolant struct {
	class   lure.Class
	corners [][]float64
	heights []float64
}

// NewInterpolant returns f = m‖y‖²/2 + (L − m)h, for a convex and 1-smooth h that is
// built from the given points, gradients and values. Whatever these are, f is in
// the class. If they obey the interpolation inequalities, among themselves and with
// a minimum of 0 at the origin, then h passes through them all.
func NewInterpolant(class lure.Class, points, gradients [][]float64, values []float64) (*Interpolant, error) {
	if err := class.CheckConvex(); err != nil {
		return nil, err
	}
	if len(points) == 0 || len(points[0]) == 0 {
		return nil, errors.New("the samples are missing: an interpolant needs at least one point")
	}
	if len(gradients) != len(points) || len(values) != len(points) {
		return nil, fmt.Errorf("there are %d gradients and %d values: there must be one of each for the %d points", len(gradients), len(values), len(points))
	}
	dim := len(points[0])
	f := &Interpolant{class: class, corners: [][]float64{make([]float64, dim)}, heights: []float64{0}}
	for k, y := range points {
		p := gradients[k]
		if len(y) != dim || len(p) != dim {
			return nil, fmt.Errorf("sample %d has a point of %d entries and a gradient of %d: both must have %d", k+1, len(y), len(p), dim)
		}
		corner, height := floats.SubTo(make([]float64, dim), y, p), values[k]-floats.Dot(p, p)/2
		if !finite(height, floats.Dot(corner, corner)) {
			return nil, fmt.Errorf("sample %d is not finite, or too large to square", k+1)
		}
		f.corners, f.heights = append(f.corners, corner), append(f.heights, height)
	}
	return f, nil
}

// Dim returns the number of entries of a point.
func (f *Interpolant) Dim() int { return len(f.corners[0]) }

// Value returns f(y).
func (f *Interpolant) Value(y []float64) float64 {
	h, _ := f.envelope(y)
	return f.class.M*floats.Dot(y, y)/2 + (f.class.L-f.class.M)*h
}

// Gradient sets gradient to ∇f(y). The two may be the same slice.
func (f *Interpolant) Gradient(gradient, y []float64) {
	_, p := f.envelope(y)
	floats.AddScaledTo(gradient, floats.ScaleTo(gradient, f.class.M, y), f.class.L-f.class.M, p)
}

// blend is the corners that carry weight.
type blend struct {
	corners []int
	weights []float64
}

// envelope returns h(y) and ∇h(y), by Wolfe's method: it takes in the corner that lies
// furthest below the supporting plane, and moves to the best weights on the new face.
func (f *Interpolant) envelope(y []float64) (value float64, p []float64) {
	costs := make([]float64, len(f.corners))
	for k, x := range f.corners {
		costs[k] = f.heights[k] + math.Pow(floats.Distance(y, x, 2), 2)/2
	}
	b := blend{[]int{floats.MinIdx(costs)}, []float64{1}}
	value, p = f.at(b, y)
	for range 8 * len(f.corners) {
		next := f.furthestBelow(b, p)
		if next < 0 {
			break
		}
		b.corners, b.weights = append(b.corners, next), append(b.weights, 0)
		for blocked := true; blocked; {
			blocked = f.descend(&b, p)
			value, p = f.at(b, y)
		}
		if !slices.Contains(b.corners, next) { // it was below by rounding only
			break
		}
	}
	return value, p
}

func (f *Interpolant) at(b blend, y []float64) (value float64, p []float64) {
	p = slices.Clone(y)
	for i, k := range b.corners {
		floats.AddScaled(p, -b.weights[i], f.corners[k])
		value += b.weights[i] * f.heights[k]
	}
	return value + floats.Dot(p, p)/2, p
}

// plane returns the corner's term in the conjugate of h at the slope p, and its rounding error.
func (f *Interpolant) plane(k int, p []float64) (level, rounding float64) {
	size := floats.Norm(f.corners[k], 2)
	return floats.Dot(f.corners[k], p) - f.heights[k], 4 * roundoff * (size*floats.Norm(p, 2) + math.Abs(f.heights[k]))
}

// furthestBelow returns the corner whose plane is furthest above those of the blend, or −1.
func (f *Interpolant) furthestBelow(b blend, p []float64) int {
	next, highest := -1, math.Inf(-1)
	for _, k := range b.corners {
		level, rounding := f.plane(k, p)
		highest = max(highest, level+rounding)
	}
	for k := range f.corners {
		if level, rounding := f.plane(k, p); level-rounding > highest {
			next, highest = k, level-rounding
		}
	}
	return next
}

// descend takes Newton's step on the blend's face. If a weight reaches 0 on the
// way, it stops there, drops that corner and reports so.
func (f *Interpolant) descend(b *blend, p []float64) (blocked bool) {
	const ridge = 1e-13 // on a flat face this makes the step long, so that it ends at an edge
	n := len(b.corners) - 1
	if n == 0 {
		return false
	}
	base := b.corners[0]
	edges, pull := mat.NewDense(n, len(p), nil), mat.NewVecDense(n, nil)
	for i, k := range b.corners[1:] {
		edge := floats.SubTo(edges.RawRowView(i), f.corners[k], f.corners[base])
		pull.SetVec(i, floats.Dot(edge, p)-(f.heights[k]-f.heights[base]))
	}
	var gram mat.SymDense
	gram.SymOuterK(1, edges)
	for i := range n {
		gram.SetSym(i, i, gram.At(i, i)*(1+ridge)+ridge*math.Abs(pull.AtVec(i))+math.SmallestNonzeroFloat64)
	}
	factor, ok := lapack64.Potrf(gram.RawSymmetric()) // mat.Cholesky would refuse so flat a face
	if !ok {
		return false
	}
	move := pull.RawVector().Data
	lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: move})
	move = slices.Insert(move, 0, -floats.Sum(move))

	length, first := 1.0, -1
	for i, weight := range b.weights {
		if weight+length*move[i] < 0 {
			length, first = -weight/move[i], i
		}
	}
	floats.AddScaled(b.weights, length, move)
	if first >= 0 {
		b.corners, b.weights = slices.Delete(b.corners, first, first+1), slices.Delete(b.weights, first, first+1)
	}
	return first >= 0
}
