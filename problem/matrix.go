package problem

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	kernel "github.com/lureopt/lureopt/internal/dense"
)

// matrix is a dense matrix stored by rows.
type matrix struct {
	rows, columns int
	stride        int
	data          []float64
}

func newMatrix(rows, columns int) matrix {
	return matrix{rows, columns, columns, make([]float64, rows*columns)}
}

// matrixOf returns a copy of a.
func matrixOf(a mat.Matrix) matrix {
	m := newMatrix(a.Dims())
	if sparse, ok := a.(mat.RowNonZeroDoer); ok {
		eachEntry(sparse, m.rows, func(i, j int, v float64) { m.row(i)[j] = v })
	} else {
		m.dense().Copy(a)
	}
	return m
}

// dense returns a view of a whole matrix, which must not be empty.
func (m matrix) dense() *mat.Dense { return mat.NewDense(m.rows, m.columns, m.data) }

func (m matrix) row(i int) []float64 { return m.data[i*m.stride:][:m.columns] }

// band returns a view of count rows from first on, or of as many as there are.
func (m matrix) band(first, count int) matrix {
	return matrix{min(count, m.rows-first), m.columns, m.stride, m.data[first*m.stride:]}
}

// pick returns a copy of some rows.
func (m matrix) pick(rows []int) matrix {
	picked := newMatrix(len(rows), m.columns)
	for k, i := range rows {
		copy(picked.row(k), m.row(i))
	}
	return picked
}

// multiply sets dst = Mx.
func (m matrix) multiply(dst, x []float64) {
	whole := m.rows &^ (kernel.Lanes - 1)
	kernel.MulVec(dst[:whole], kernel.Matrix{Data: m.data, Stride: m.stride}, x[:m.columns])
	for i := whole; i < m.rows; i++ {
		dst[i] = floats.Dot(m.row(i), x[:m.columns])
	}
}

// addTransposed adds Mᵀx to dst.
func (m matrix) addTransposed(dst, x []float64) {
	kernel.AddVecMul(dst[:m.columns], x[:m.rows], kernel.Matrix{Data: m.data, Stride: m.stride})
}

// bandRows is the number of rows that are worked on while they are in the cache.
// The kernels fetch as many rows ahead.
const bandRows = 16

// gram returns Mᵀ·diag(weights)·M.
func (m matrix) gram(weights []float64) *mat.SymDense {
	gram := newMatrix(m.columns, m.columns)
	var column [bandRows]float64
	for first := 0; first < m.rows; first += bandRows {
		right := m.band(first, bandRows)
		for j := range m.columns {
			for i := range right.rows {
				column[i] = weights[first+i] * right.data[i*m.stride]
			}
			right.addTransposed(gram.row(j)[j:], column[:])
			right.columns, right.data = right.columns-1, right.data[1:]
		}
	}
	return mat.NewSymDense(m.columns, gram.data)
}
