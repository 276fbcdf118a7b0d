package problem

// The infimum of a logistic loss, with rows a_i and p_i = errorProbability(⟨a_i, w⟩).
//
// Without a ridge, the dual points are the q in [0, 1]ⁿ with Σ q_i a_i = 0. A Newton
// step Δ gives one, q_i = p_i − p_i(1 − p_i)⟨a_i, Δ⟩, provided that it moves no margin
// by as much as 1. Then every q_i is positive, so by Stiemke's lemma no direction
// raises some margins and lowers none: the minimum is attained, and the duality
// gap is below the Newton decrement.
//
// If instead the steps stay long while f stops falling, some margins tend
// to infinity. Leaving out those rows can only lower f, so the infimum over
// the other rows is a lower bound. It is the infimum itself if a direction raises
// the margins left out and moves no other.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

const (
	maxNewtonSteps = 300
	// flatDecrement, as a share of f, is where f has stopped falling.
	flatDecrement = 1e-13
	// shortStep is the largest change of a margin in a step that proves convergence.
	shortStep = 0.25
	// damping, as a share of the largest curvature of the loss, hides rounding errors
	// in the Hessian. Curvature must be well above it for a Newton step to be trusted.
	damping          = 1e-15
	trustedCurvature = 1e-12
)

// logisticFit is what is known of the infimum.
type logisticFit struct {
	value, excess float64   // the infimum lies between value − excess and value
	w             []float64 // a minimiser, or nil
	separated     int       // the number of rows that were shown to be separable
}

// fitLogistic minimises the mean of logLoss(⟨a_i, w⟩) plus the ridge, given the
// covariance of the rows.
func fitLogistic(ctx context.Context, a matrix, cov *dense, ridge float64) (logisticFit, error) {
	if len(cov.excess) == 0 {
		return logisticFit{value: math.Ln2, w: make([]float64, a.columns)}, nil
	}
	n := newNewton(a, cov, ridge)
	for steps, flatSteps := 0, 0; steps < maxNewtonSteps && flatSteps < 2; steps++ {
		if err := ctx.Err(); err != nil {
			return logisticFit{}, err
		}
		if ridge == 0 && floats.Min(n.margins) > 1 {
			return logisticFit{separated: a.rows}, nil
		}
		if !n.findStep() {
			break
		}
		if n.decrement <= flatDecrement*n.value {
			flatSteps++
		}
		n.advance()
	}
	switch {
	case n.converged():
		return logisticFit{value: n.value, excess: n.decrement, w: n.original(n.c)}, nil
	case ridge > 0:
		w, g := n.original(n.c), make([]float64, a.columns)
		(&samples{x: a, y: n.margins, ridge: ridge, slope: logisticSlope}).gradient(g, w)
		return logisticFit{value: n.value, excess: min(dualityGap(ridge, nil, w, g), n.value), w: w}, nil
	}
	return n.bracketInfimum(ctx, a)
}

// newton is Newton's method in coordinates c in which the rows have covariance I.
// They leave out the null space, and keep the data's conditioning out of the Hessian.
type newton struct {
	basis   matrix    // w = basisᵀc
	z       matrix    // the rows in these coordinates
	ridge   []float64 // the penalty is Σ ridge_j c_j²/2
	c       []float64
	margins []float64
	value   float64

	// The latest step, which is to be subtracted.
	step, change []float64 // in c and in the margins
	decrement    float64
	hessian      *mat.SymDense
	curvature    float64 // the largest diagonal entry that the loss gives the Hessian
}

func newNewton(a matrix, cov *dense, ridge float64) *newton {
	rank := len(cov.excess)
	n := &newton{
		basis: newMatrix(rank, a.columns), z: newMatrix(a.rows, rank), ridge: make([]float64, rank),
		c: make([]float64, rank), margins: make([]float64, a.rows), value: math.Ln2,
		step: make([]float64, rank), change: make([]float64, a.rows), decrement: math.Inf(1),
	}
	for j, variance := range cov.excess {
		floats.ScaleTo(n.basis.row(j), 1/math.Sqrt(variance), cov.vectors.row(j))
		n.ridge[j] = ridge / variance
	}
	for i := range a.rows {
		n.basis.multiply(n.z.row(i), a.row(i))
	}
	return n
}

// original returns the w whose coordinates are c.
func (n *newton) original(c []float64) []float64 {
	w := make([]float64, n.basis.columns)
	n.basis.addTransposed(w, c)
	return w
}

// findStep finds the step, and reports whether it could.
func (n *newton) findStep() bool {
	rows, rank := float64(n.z.rows), n.z.columns
	slopes, weights := make([]float64, n.z.rows), make([]float64, n.z.rows)
	for i, margin := range n.margins {
		slopes[i] = -errorProbability(margin) / rows
		weights[i] = -slopes[i] * errorProbability(-margin)
	}
	g := floats.MulTo(make([]float64, rank), n.ridge, n.c)
	n.z.addTransposed(g, slopes)
	n.hessian, n.curvature = n.z.gram(weights), 0
	for j, ridge := range n.ridge {
		n.curvature = max(n.curvature, n.hessian.At(j, j))
		n.hessian.SetSym(j, j, n.hessian.At(j, j)+ridge)
	}
	for share := damping; share < 1; share *= 10 {
		if factor, ok := n.shifted(share); ok {
			copy(n.step, g)
			lapack64.Potrs(factor, blas64.General{Rows: rank, Cols: 1, Stride: 1, Data: n.step})
			n.z.multiply(n.change, n.step)
			n.decrement = floats.Dot(g, n.step)
			return true
		}
	}
	return false
}

// shifted returns the Cholesky factor of the Hessian plus a share of its curvature
// times I, if that is positive definite.
func (n *newton) shifted(share float64) (blas64.Triangular, bool) {
	h := n.hessian.RawSymmetric()
	h.Data = slices.Clone(h.Data)
	for j := range h.N {
		h.Data[j*h.Stride+j] += share * n.curvature
	}
	return lapack64.Potrf(h)
}

// advance takes as much of the step as lowers f. A short step always does.
func (n *newton) advance() {
	c, margins := make([]float64, len(n.c)), make([]float64, len(n.margins))
	largestChange := floats.Norm(n.change, math.Inf(1))
	for length := 1.0; ; length /= 2 {
		floats.AddScaledTo(c, n.c, -length, n.step)
		n.z.multiply(margins, c)
		var loss sum
		for _, margin := range margins {
			loss.add(logLoss(margin))
		}
		value := loss.total() / float64(len(margins))
		for j, ridge := range n.ridge {
			value += ridge * c[j] * c[j] / 2
		}
		if value <= n.value-length*n.decrement/4 || !(length*largestChange > shortStep) {
			n.c, n.margins, n.value = c, margins, value
			return
		}
	}
}

func (n *newton) converged() bool {
	if !(n.decrement <= flatDecrement*n.value && floats.Norm(n.change, math.Inf(1)) <= shortStep) {
		return false
	}
	_, definite := n.shifted(-trustedCurvature)
	return definite
}

// bracketInfimum brackets the infimum when Newton's method has not converged.
func (n *newton) bracketInfimum(ctx context.Context, a matrix) (logisticFit, error) {
	bracket := logisticFit{value: n.value, excess: n.value}
	negligible := 1e3 * flatDecrement * float64(a.rows)
	var kept []int
	for i, margin := range n.margins {
		if errorProbability(margin) > negligible {
			kept = append(kept, i)
		}
	}
	if len(kept) == 0 {
		return bracket, nil
	}
	span, err := covariance(ctx, a.pick(kept))
	if err != nil {
		return logisticFit{}, err
	}

	// A row in the span of those kept cannot diverge, however large its margin.
	var diverging []int
	kept = kept[:0]
	rest, along := make([]float64, a.columns), make([]float64, len(span.excess))
	for i, margin := range n.margins {
		span.reject(rest, a.row(i), along)
		if errorProbability(margin) > negligible || norm(rest) <= outOfSpan*norm(a.row(i)) {
			kept = append(kept, i)
		} else {
			diverging = append(diverging, i)
		}
	}
	if len(diverging) == 0 {
		return bracket, nil
	}
	others := a.pick(kept)
	span, err = covariance(ctx, others)
	if err != nil {
		return logisticFit{}, err
	}
	fit, err := fitLogistic(ctx, others, span, 0)
	if err != nil {
		return logisticFit{}, err
	}
	share := float64(len(kept)) / float64(a.rows)
	fit.value, fit.excess, fit.w = share*fit.value, share*fit.excess, nil

	recession := floats.ScaleTo(make([]float64, len(n.step)), -1, n.step)
	for _, c := range [][]float64{n.c, recession} {
		if raisesAll(a, diverging, span, n.original(c)) {
			fit.separated += len(diverging)
			return fit, nil
		}
	}
	bracket.excess = max(n.value-fit.value, 0) + fit.excess
	return bracket, nil
}

// outOfSpan is the share of a vector that is clearly more than a rounding error.
const outOfSpan = 1e-10

// raisesAll reports whether the part of w outside the span raises the margins of
// all these rows.
func raisesAll(a matrix, rows []int, span *dense, w []float64) bool {
	direction := make([]float64, len(w))
	span.reject(direction, w, make([]float64, len(span.excess)))
	for _, i := range rows {
		if !(floats.Dot(a.row(i), direction) > outOfSpan*norm(a.row(i))*norm(w)) {
			return false
		}
	}
	return true
}
