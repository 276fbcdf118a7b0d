package problem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MaxEntries is the largest number of entries of a data matrix. The shorter of its
// two sides may be up to [MaxDenseDim]. A sparse matrix may have any shape, and only its
// entries that are not zero count.
const MaxEntries = 200_000_000

// Regression holds the options of [LeastSquares] and [Logistic].
type Regression struct {
	// Ridge adds Ridge·‖w‖²/2 to the mean loss.
	Ridge float64
}

// samples are the data of f(w) = mean loss(⟨x_i, w⟩, y_i) + ridge·‖w‖²/2.
type samples struct {
	x      matrix // the x_i, by rows, unless they are sparse
	sparse *sparseMatrix
	y      []float64
	ridge  float64
	// slope is the derivative of the loss in its first argument.
	slope func(prediction, label float64) float64
}

// samples returns the data of a regression problem, and otherwise nil.
func (p *Problem) samples() *samples {
	switch f := p.objective.(type) {
	case *quadratic:
		return f.samples
	case *logistic:
		return f.samples
	}
	return nil
}

// features returns the x_i, however they are stored.
func (s *samples) features() interface {
	multiply(dst, w []float64)
	gram(weights []float64) *mat.SymDense
} {
	if s.sparse != nil {
		return s.sparse
	}
	return s.x
}

// A regressionModel is a loss, with its two ways to find the class and the optimum.
type regressionModel struct {
	// prepare sets the slope, and checks the labels.
	prepare   func(*samples) error
	factorize func(context.Context, *samples) (*Problem, error)
	iterate   func(ctx context.Context, s *samples, columns int) (*Problem, error)
}

// Sparse data is made dense if it has up to smallEntries entries, zeros included, or if at
// least one in denseShare is not zero.
const (
	smallEntries = 200_000
	denseShare   = 4
)

func fitsDense(rows, columns int) bool {
	return min(rows, columns) <= MaxDenseDim && rows <= MaxEntries/columns
}

// fit checks the data and returns its problem. Sparse data is factorised only if it is
// small, or if iteration cannot confirm the optimum and a factorisation is within the limits.
func (model regressionModel) fit(ctx context.Context, x mat.Matrix, y []float64, opts Regression) (*Problem, error) {
	if d, ok := x.(*mat.Dense); x == nil || ok && d == nil {
		return nil, errors.New("the data matrix is missing")
	}
	rows, columns := x.Dims()
	sparse, isSparse := x.(mat.RowNonZeroDoer)
	switch {
	case rows < 2 || columns < 1:
		return nil, fmt.Errorf("the data is %d×%d: it needs at least 2 rows and 1 column", rows, columns)
	case columns > MaxDim || !isSparse && !fitsDense(rows, columns):
		return nil, fmt.Errorf("the data is %d×%d: it may have %d columns and, unless it is sparse, %d entries and %d on its shorter side", rows, columns, MaxDim, MaxEntries, MaxDenseDim)
	}
	if err := cmp.Or(checkSize("ridge", opts.Ridge), checkVector("the label vector", y, rows)); err != nil {
		return nil, err
	}
	if isSparse {
		entries, err := checkSparse(sparse, rows)
		if err != nil {
			return nil, err
		}
		if !fitsDense(rows, columns) || rows*columns > max(smallEntries, denseShare*entries) {
			p, err := model.fitSparse(ctx, sparse, columns, y, opts)
			if err != nil || p.optimum != nil || !fitsDense(rows, columns) {
				return p, err
			}
		}
	}
	return model.fitDense(ctx, matrixOf(x), y, opts)
}

var errConstant = errors.New("every column of the data is constant: at least one must vary")

func entryError(i, j int, v float64) error {
	return fmt.Errorf("row %d, column %d of the data is %g: it must be a finite number within ±%g", i+1, j+1, v, maxEntry)
}

// checkSparse returns the number of entries that are not zero.
func checkSparse(x mat.RowNonZeroDoer, rows int) (entries int, err error) {
	eachEntry(x, rows, func(i, j int, v float64) {
		entries++
		if !(math.Abs(v) <= maxEntry) && err == nil {
			err = entryError(i, j, v)
		}
	})
	if entries > MaxEntries {
		err = fmt.Errorf("the data has %d entries that are not zero: it may have %d", entries, MaxEntries)
	}
	return entries, err
}

func (model regressionModel) fitSparse(ctx context.Context, x mat.RowNonZeroDoer, columns int, y []float64, opts Regression) (*Problem, error) {
	s := &samples{sparse: standardizeSparse(x, len(y), columns), y: slices.Clone(y), ridge: opts.Ridge}
	if s.sparse.columns == 0 {
		return nil, errConstant
	}
	if err := model.prepare(s); err != nil {
		return nil, err
	}
	return model.iterate(ctx, s, columns)
}

func (model regressionModel) fitDense(ctx context.Context, x matrix, y []float64, opts Regression) (*Problem, error) {
	for k, v := range x.data {
		if !(math.Abs(v) <= maxEntry) {
			return nil, entryError(k/x.columns, k%x.columns, v)
		}
	}
	if standardize(x) == 0 {
		return nil, errConstant
	}
	s := &samples{x: x, y: slices.Clone(y), ridge: opts.Ridge}
	if err := model.prepare(s); err != nil {
		return nil, err
	}
	return model.factorize(ctx, s)
}

// standardize gives each column mean 0 and population deviation 1, and returns
// the number of columns that vary. One that is constant up to rounding becomes 0.
func standardize(x matrix) (varying int) {
	column, view := make([]float64, x.rows), x.dense()
	for j := range x.columns {
		mat.Col(column, j, view)
		least, greatest := floats.Min(column), floats.Max(column)
		if isConstant(least, greatest) {
			clear(column)
		} else {
			for range 2 { // the second pass removes the rounding error of a large mean
				floats.AddConst(-floats.SumCompensated(column)/float64(x.rows), column)
			}
			normalize(column)
			floats.Scale(math.Sqrt(float64(x.rows)), column)
			varying++
		}
		view.SetCol(j, column)
	}
	return varying
}

// isConstant reports whether a column with these extremes varies by no more than rounding.
func isConstant(least, greatest float64) bool {
	return greatest-least <= 2*epsilon*max(greatest, -least)
}

// gramCondition is the largest condition ratio at which the eigenvalues of XᵀX
// are as good as the singular values of X, which cost several times more.
const gramCondition = 1e7

// covariance returns XᵀX/n by its positive eigenvalues, which may be none.
func covariance(ctx context.Context, x matrix) (*dense, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// A factorisation cannot be interrupted, so a cancelled one is left to finish.
	done := make(chan *dense, 1)
	go func() { done <- factorize(x) }()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case d := <-done:
		if d == nil {
			return nil, errors.New("the singular values of the data did not converge")
		}
		return d, nil
	}
}

func factorize(x matrix) *dense {
	if x.rows >= x.columns {
		weights := slices.Repeat([]float64{1 / float64(x.rows)}, x.rows)
		if d, err := decompose(x.gram(weights)); err == nil && d.resolves(x) {
			return d
		}
	}
	var svd mat.SVD
	if !svd.Factorize(x.dense(), mat.SVDThinV) {
		return nil
	}
	var vectors mat.Dense
	svd.VTo(&vectors)
	d, values := &dense{vectors: matrixOf(vectors.T())}, svd.Values(nil) // descending
	for _, sigma := range values {
		if sigma > nullShare(x)*values[0] {
			d.excess = append(d.excess, sigma*sigma/float64(x.rows))
		}
	}
	d.vectors.rows = len(d.excess)
	return d
}

// nullShare is the share of ‖X‖ below which Xv, for a unit v, is a rounding error.
func nullShare(x matrix) float64 {
	return 16 * math.Sqrt(float64(x.rows+x.columns)) * epsilon
}

// resolves reports whether d, found from XᵀX, has lost nothing to the squaring:
// its eigenvalues are not small, and X vanishes outside the span of its vectors.
func (d *dense) resolves(x matrix) bool {
	largest := floats.Max(d.excess)
	if largest > gramCondition*floats.Min(d.excess) {
		return false
	}
	if len(d.excess) == x.columns {
		return true
	}
	rest, outside := make([]float64, x.columns), 0.0
	along := make([]float64, len(d.excess))
	for i := range x.rows {
		d.reject(rest, x.row(i), along)
		outside += floats.Dot(rest, rest)
	}
	return math.Sqrt(outside/float64(x.rows)/largest) <= nullShare(x)
}

// optimumNote returns the note of a regression problem with the minimiser w, at which
// the slope of the loss has at most the given mean square, and the uncertainty in f*.
func (s *samples) optimumNote(covariance *dense, w []float64, meanSquare, scale float64) (note string, uncertainty float64) {
	var notes []string
	if rank := len(covariance.excess); rank < s.x.columns && s.ridge == 0 {
		notes = append(notes, fmt.Sprintf("the standardised data has rank %d with %d columns, so m = 0 and x* is the minimiser of least norm", rank, s.x.columns))
	}
	// Rounding the data moves each prediction by about ε‖X‖‖w‖, and f in proportion.
	uncertainty = epsilon * math.Sqrt(floats.Max(covariance.excess)*meanSquare) * norm(w)
	if uncertainty > negligibleGap*scale {
		notes = append(notes, fmt.Sprintf("columns are so nearly dependent that f* is known only to about %.1g", uncertainty))
	}
	return strings.Join(notes, "; "), uncertainty
}

// gradient sets dst = ∇f(w), in one pass over the data.
func (s *samples) gradient(dst, w []float64) {
	if s.sparse != nil {
		s.sparse.addMean(floats.ScaleTo(dst, s.ridge, w), w, func(i int, prediction float64) float64 { return s.slope(prediction, s.y[i]) })
		return
	}
	var scratch [bandRows]float64
	clear(dst)
	for first := 0; first < s.x.rows; first += bandRows {
		band := s.x.band(first, bandRows)
		slopes := scratch[:band.rows]
		band.multiply(slopes, w)
		for i, prediction := range slopes {
			slopes[i] = s.slope(prediction, s.y[first+i])
		}
		band.addTransposed(dst, slopes)
	}
	floats.Scale(1/float64(s.x.rows), dst)
	floats.AddScaled(dst, s.ridge, w)
}

// mean returns the mean of term(i, ⟨x_i, w⟩) over the rows.
func (s *samples) mean(w []float64, term func(i int, prediction float64) float64) float64 {
	var total sum
	if s.sparse != nil {
		offset := s.sparse.offset(w)
		for i := range s.y {
			total.add(term(i, s.sparse.dot(i, w, offset)))
		}
	}
	var scratch [bandRows]float64
	for first := 0; first < s.x.rows; first += bandRows {
		band := s.x.band(first, bandRows)
		band.multiply(scratch[:], w)
		for i, prediction := range scratch[:band.rows] {
			total.add(term(first+i, prediction))
		}
	}
	return total.total() / float64(len(s.y))
}

// penalty returns ridge·‖w‖²/2.
func (s *samples) penalty(w []float64) float64 {
	if s.ridge == 0 {
		return 0
	}
	return s.ridge * floats.Dot(w, w) / 2
}
