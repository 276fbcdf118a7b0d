package problem

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// An iteration may make minPasses passes over the data, or as many as passWork entries allow.
	minPasses = 3000
	passWork  = 1_000_000_000
	// A gradient within stationaryWithin times its rounding error is taken for zero.
	stationaryWithin = 1000
)

// newtonCG minimises the mean loss on sparse data by Newton's method, with each step found
// by conjugate gradients. All steps lie in the span of the rows, so a minimiser is the one
// of least norm.
type newtonCG struct {
	x        *sparseMatrix
	gram     gramProduct
	ridge    float64
	greatest float64 // the greatest eigenvalue of XᵀX/n
	// loss returns the loss of row i, and its two derivatives.
	loss   func(i int, prediction float64) (value, slope, curvature float64)
	passes int // that are left

	// At w: each row's prediction and curvature, f, its gradient, and the gradient's rounding error.
	w, predictions, curvatures []float64
	value                      float64
	gradient                   []float64
	rounding                   float64

	// The latest step, which is to be subtracted.
	step      []float64
	decrement float64
}

func newNewtonCG(x *sparseMatrix, gram gramProduct, ridge, greatest float64, loss func(int, float64) (float64, float64, float64)) *newtonCG {
	n := &newtonCG{
		x: x, gram: gram, ridge: ridge, greatest: greatest, loss: loss, passes: max(minPasses, passWork/max(x.cost(), 10_000)),
		w: make([]float64, x.columns), gradient: make([]float64, x.columns), step: make([]float64, x.columns),
		predictions: make([]float64, x.rows), curvatures: make([]float64, x.rows),
	}
	n.evaluate()
	return n
}

// evaluate updates all that depends on w.
func (n *newtonCG) evaluate() {
	var total sum
	var slopes, curvatures float64 // sums of squares
	n.x.addMean(floats.ScaleTo(n.gradient, n.ridge, n.w), n.w, func(i int, prediction float64) float64 {
		value, slope, curvature := n.loss(i, prediction)
		total.add(value)
		n.predictions[i], n.curvatures[i] = prediction, curvature
		slopes, curvatures = slopes+slope*slope, curvatures+curvature*curvature
		return slope
	})
	rows, size := float64(n.x.rows), norm(n.w)
	n.value = total.total()/rows + n.ridge*size*size/2
	// Each prediction is off by about ε‖w‖, and each slope by ε of itself.
	n.rounding = epsilon * (math.Sqrt(n.greatest/rows)*(math.Sqrt(slopes)+math.Sqrt(curvatures)*size) + n.ridge*size)
}

func (n *newtonCG) stationary() bool { return norm(n.gradient) <= stationaryWithin*n.rounding }

// minimize takes steps until the gradient is a rounding error or the passes run out. Each
// step reduces the residual by the factor that forcing gives. If afterStep is not nil, it
// may change the loss, and must then call evaluate.
func (n *newtonCG) minimize(ctx context.Context, forcing func(progress float64) float64, afterStep func() error) error {
	first, previous := norm(n.gradient), math.Inf(1)
	for range maxNewtonSteps {
		size := norm(n.gradient)
		if size <= 8*n.rounding || n.stationary() && size > previous/2 || n.passes <= 0 {
			break
		}
		if err := n.solve(ctx, n.step, n.gradient, n.curvatures, max(forcing(size/first)*size, 4*n.rounding)); err != nil {
			return err
		}
		previous, n.decrement = size, floats.Dot(n.gradient, n.step)
		n.advance()
		if afterStep != nil {
			if err := afterStep(); err != nil {
				return err
			}
		}
	}
	return nil
}

// solve sets dst to the solution of least norm of (ridge·I + Xᵀ·diag(weights)·X/n)·dst = b,
// until the residual is below the tolerance.
func (n *newtonCG) solve(ctx context.Context, dst, b, weights []float64, tolerance float64) error {
	residual, direction, product := slices.Clone(b), slices.Clone(b), slices.Clone(b)
	nullCurvature := epsilon * n.greatest * floats.Max(weights)
	clear(dst)
	for square := floats.Dot(residual, residual); square > tolerance*tolerance && n.passes > 0; n.passes-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		n.gram(floats.ScaleTo(product, n.ridge, direction), direction, weights)
		curvature := floats.Dot(direction, product)
		if !(curvature > nullCurvature*floats.Dot(direction, direction)) {
			break
		}
		floats.AddScaled(dst, square/curvature, direction)
		floats.AddScaled(residual, -square/curvature, product)
		previous := square
		square = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, square/previous, direction)
	}
	return nil
}

// advance takes as much of the step as lowers f, or leaves it unchanged but for rounding.
func (n *newtonCG) advance() {
	before, length := n.value, 1.0
	floats.Sub(n.w, n.step)
	for n.evaluate(); !(n.value <= before*(1+64*epsilon)-length*n.decrement/4) && length > 1e-9; n.evaluate() {
		length /= 2
		floats.AddScaled(n.w, length, n.step)
		n.passes--
	}
}

// excess bounds f(w) − f*, or is +Inf. A stationary w is the minimiser for data that differ
// from these by rounding, and is taken to lie within ‖w‖ of x*.
func (n *newtonCG) excess() float64 {
	gap := math.Inf(1)
	if n.ridge > 0 {
		gap = dualityGap(n.ridge, nil, n.w, n.gradient)
	}
	if n.stationary() {
		gap = min(gap, norm(n.gradient)*norm(n.w))
	}
	return gap
}
