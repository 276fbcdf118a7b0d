package problem

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/lureopt/lureopt/lure"
)

// iterateLeastSquares is [LeastSquares] on sparse data with the given number of columns.
func iterateLeastSquares(ctx context.Context, s *samples, columns int) (*Problem, error) {
	x, gram := s.sparse, newGramProduct(s.sparse)
	// Centred rows span fewer dimensions than there are rows.
	singular := x.columns < columns || columns >= x.rows
	small := columns <= maxModelDim
	ends, err := lanczos(ctx, x, gram, !singular && !small)
	if err != nil {
		return nil, err
	}
	// No w predicts the mean of the labels, so it is left out of the search and its rounding.
	mean := floats.SumCompensated(s.y) / float64(x.rows)
	n := newNewtonCG(x, gram, s.ridge, ends.greatest, func(i int, prediction float64) (float64, float64, float64) {
		residual := prediction - (s.y[i] - mean)
		return residual * residual / 2, residual, 1
	})
	scale := n.value
	if err := n.minimize(ctx, func(float64) float64 { return 0 }, nil); err != nil {
		return nil, err
	}
	x.widen(columns)

	var d *dense
	if small {
		if d = smallCovariance(x); d == nil && !singular {
			ends, err = lanczos(ctx, x, gram, true)
			if err != nil {
				return nil, err
			}
		}
	}
	var h hessian = newGramHessian(x, s.ridge)
	class, classNote := lure.Class{M: ends.least + s.ridge, L: ends.greatest + s.ridge}, ""
	if d != nil {
		d.floor = s.ridge
		h, class = d, d.class()
	} else if ends.leastBelow > 0 {
		classNote = fmt.Sprintf("m = %g is only a lower bound: the search for the Hessian's least eigenvalue stopped at %.6g", class.M, ends.leastBelow+s.ridge)
	}

	origin := s.quadraticAtOrigin(h, columns)
	value, excess := n.value+mean*mean/2, n.excess()
	if !(excess <= negligibleGap*scale) {
		return &Problem{name: leastSquaresName, class: class, classNote: classNote, start: make([]float64, columns), objective: origin, note: unknownMinimum(value, excess)}, nil
	}
	q := &quadratic{hessian: h, samples: s, centre: x.widened(n.w, columns), level: value, atOrigin: origin}
	if !n.stationary() {
		q.slope = x.widened(n.gradient, columns)
	}
	p := newQuadratic(leastSquaresName, class, make([]float64, columns), q)
	p.classNote, p.optimum.Error = classNote, excess
	if class.M == 0 && classNote == "" {
		p.note = fmt.Sprintf("the %d columns of the standardised data are dependent, so m = 0 and x* is the minimiser of least norm", columns)
	}
	return p, nil
}

// smallCovariance returns XᵀX/n by its eigenvalues, if they are accurate.
// A gradient then makes no pass over the rows.
func smallCovariance(x *sparseMatrix) *dense {
	d, err := decompose(x.gram(slices.Repeat([]float64{1 / float64(x.rows)}, x.rows)))
	if err != nil || floats.Max(d.excess) > gramCondition*floats.Min(d.excess) {
		return nil
	}
	return d
}

// gramHessian is floor·I + XᵀX/n for sparse X.
type gramHessian struct {
	x     *sparseMatrix
	floor float64
	// factorised is the same matrix by its eigenvalues, which only a [Spectrum] needs.
	factorised func() *dense
}

func newGramHessian(x *sparseMatrix, floor float64) *gramHessian {
	return &gramHessian{x, floor, sync.OnceValue(func() *dense {
		full := newMatrix(x.rows, x.columns)
		for i := range x.rows {
			x.row(full.row(i), i)
		}
		d := factorize(full)
		if d == nil { // the singular values did not converge
			return &dense{vectors: newMatrix(0, x.columns), floor: math.NaN()}
		}
		d.floor = floor
		return d
	})}
}

func (h *gramHessian) scratch() int { return h.x.columns }

func (h *gramHessian) apply(dst, x, centre, work []float64) {
	e := floats.SubTo(work, x, centre)
	h.x.addMean(floats.ScaleTo(dst, h.floor, e), e, func(_ int, prediction float64) float64 { return prediction })
}

func (h *gramHessian) form(x, centre, work []float64) float64 {
	e := floats.SubTo(work, x, centre)
	offset, squares := h.x.offset(e), 0.0
	for i := range h.x.rows {
		prediction := h.x.dot(i, e, offset)
		squares += prediction * prediction
	}
	return squares/float64(h.x.rows) + h.floor*floats.Dot(e, e)
}

// addNoise draws one number for each row.
func (h *gramHessian) addNoise(dst []float64, tau float64, rng *rand.Rand) {
	if h.floor > 0 {
		addWhiteNoise(dst, tau*math.Sqrt(h.floor), rng)
	}
	centring, deviation := 0.0, tau/math.Sqrt(float64(h.x.rows))
	for i := range h.x.rows {
		centring += h.x.addRow(dst, deviation*rng.NormFloat64(), i)
	}
	floats.AddScaled(dst, centring, h.x.shift)
}

func (h *gramHessian) eigenvalues() []float64            { return h.factorised().eigenvalues() }
func (h *gramHessian) coordinates(v []float64) []float64 { return h.factorised().coordinates(v) }
