package problem

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// matrix is a dense matrix stored by rows. Its products take four rows at a time,
// in vector instructions where those exist. With gonum's BLAS, which takes one, a
// logistic gradient is slower than NumPy's.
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
	m.dense().Copy(a)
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
	dst, x = dst[:m.rows], x[:m.columns]
	i := 0
	for ; i+4 <= m.rows; i += 4 {
		dot4((*[4]float64)(dst[i:]), m.four(i), m.stride, x)
	}
	for ; i < m.rows; i++ {
		dst[i] = floats.Dot(m.row(i), x)
	}
}

// addTransposed adds Mᵀx to dst.
func (m matrix) addTransposed(dst, x []float64) {
	dst, x = dst[:m.columns], x[:m.rows]
	i := 0
	for ; i+4 <= m.rows; i += 4 {
		axpy4(dst, m.four(i), m.stride, (*[4]float64)(x[i:]))
	}
	for ; i < m.rows; i++ {
		floats.AddScaled(dst, x[i], m.row(i))
	}
}

// four returns the storage of four rows from i on, which checks the kernels' bounds.
func (m matrix) four(i int) []float64 { return m.data[i*m.stride : (i+3)*m.stride+m.columns] }

// bandRows is the number of rows that are worked on while they are in the cache.
// The assembly fetches as many rows ahead.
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

// portableDot4 sets dst to the products of four rows with x.
func portableDot4(dst *[4]float64, rows []float64, stride int, x []float64) {
	a, b, c, d := rows[:len(x)], rows[stride:][:len(x)], rows[2*stride:][:len(x)], rows[3*stride:][:len(x)]
	var sa, sb, sc, sd float64
	for j, v := range x {
		sa += a[j] * v
		sb += b[j] * v
		sc += c[j] * v
		sd += d[j] * v
	}
	*dst = [4]float64{sa, sb, sc, sd}
}

// portableAxpy4 adds a combination of four rows to dst.
func portableAxpy4(dst, rows []float64, stride int, weights *[4]float64) {
	a, b, c, d := rows[:len(dst)], rows[stride:][:len(dst)], rows[2*stride:][:len(dst)], rows[3*stride:][:len(dst)]
	wa, wb, wc, wd := weights[0], weights[1], weights[2], weights[3]
	for j := range dst {
		dst[j] += (wa*a[j] + wb*b[j]) + (wc*c[j] + wd*d[j])
	}
}
