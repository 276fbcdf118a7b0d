package problem

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LeastSquares returns the problem of minimising the mean of (⟨x_i, w⟩ − y_i)²/2
// over the rows x_i of x, started at 0. The columns are standardised to mean 0 and
// population deviation 1, a constant column becomes 0, and there is no intercept.
//
// Dense data is factorised once, so the cost of a gradient does not grow with the number
// of rows. A large x that is a [mat.RowNonZeroDoer], as that of a LIBSVM file is, stays
// sparse: L, m and f* are then found by iteration, and [Problem.Note] says if m is only a
// lower bound. It must visit each entry at most once.
func LeastSquares(ctx context.Context, x mat.Matrix, y []float64, opts Regression) (*Problem, error) {
	return leastSquaresModel().fit(ctx, x, y, opts)
}

const leastSquaresName = "least squares"

func leastSquaresModel() regressionModel {
	return regressionModel{factorize: factorizeLeastSquares, iterate: iterateLeastSquares, prepare: func(s *samples) error {
		s.slope = func(prediction, label float64) float64 { return prediction - label }
		return nil
	}}
}

func (s *samples) meanSquare(w []float64) float64 {
	return s.mean(w, func(i int, prediction float64) float64 { return (prediction - s.y[i]) * (prediction - s.y[i]) })
}

// quadraticAtOrigin returns the least-squares objective with the Hessian h, centred at 0.
func (s *samples) quadraticAtOrigin(h hessian, dim int) *quadratic {
	q := &quadratic{hessian: h, samples: s, centre: make([]float64, dim), slope: make([]float64, dim)}
	q.level = s.meanSquare(q.centre) / 2
	s.gradient(q.slope, q.centre)
	return q
}

func factorizeLeastSquares(ctx context.Context, s *samples) (*Problem, error) {
	h, err := covariance(ctx, s.x)
	if err != nil {
		return nil, err
	}
	h.floor = s.ridge
	dim := s.x.columns
	origin := s.quadraticAtOrigin(h, dim)

	// One Newton step solves the problem, and the others remove its rounding errors.
	w, g, decrement := make([]float64, dim), make([]float64, dim), 0.0
	for range 3 {
		s.gradient(g, w)
		step := h.solve(g)
		floats.Sub(w, step)
		decrement = floats.Dot(g, step)
	}
	residual := s.meanSquare(w)
	q := &quadratic{hessian: h, samples: s, centre: w, level: residual/2 + s.penalty(w), atOrigin: origin}
	p := newQuadratic(leastSquaresName, h.class(), make([]float64, dim), q)
	p.note, p.optimum.Error = s.optimumNote(h, w, residual, origin.level)
	p.optimum.Error += decrement / 2
	return p, nil
}
