package problem

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LeastSquares returns the problem of minimising the mean of (⟨x_i, w⟩ − y_i)²/2
// over the rows x_i of x, started at 0. The columns are standardised to mean 0 and
// population deviation 1, a constant column becomes 0, and there is no intercept.
// The data is factorised once, so the cost of a gradient does not grow with the
// number of rows.
func LeastSquares(ctx context.Context, x mat.Matrix, y []float64, opts Regression) (*Problem, error) {
	s, err := newSamples(x, y, opts)
	if err != nil {
		return nil, err
	}
	s.slope = func(prediction, label float64) float64 { return prediction - label }
	h, err := covariance(ctx, s.x)
	if err != nil {
		return nil, err
	}
	h.floor = s.ridge
	dim := s.x.columns
	meanSquare := func(w []float64) float64 {
		return s.mean(w, func(i int, prediction float64) float64 { return (prediction - y[i]) * (prediction - y[i]) })
	}

	origin := &quadratic{hessian: h, samples: s, centre: make([]float64, dim), slope: make([]float64, dim)}
	origin.level = meanSquare(origin.centre) / 2
	s.gradient(origin.slope, origin.centre)

	// One Newton step solves the problem, and the others remove its rounding errors.
	w, g, decrement := make([]float64, dim), make([]float64, dim), 0.0
	for range 3 {
		s.gradient(g, w)
		step := h.solve(g)
		floats.Sub(w, step)
		decrement = floats.Dot(g, step)
	}
	residual := meanSquare(w)
	q := &quadratic{hessian: h, samples: s, centre: w, level: residual/2 + s.penalty(w), atOrigin: origin}
	p := newQuadratic("least squares", h.class(), make([]float64, dim), q)
	p.note, p.optimum.Error = s.optimumNote(h, w, residual, origin.level)
	p.optimum.Error += decrement / 2
	return p, nil
}
