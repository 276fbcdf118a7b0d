package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Rows is a small matrix stored by rows, as sdp takes its forms. Its operations
// use no fused instructions of their own, and skip the zeros of a left factor.
type Rows [][]float64

// NewRows returns a matrix of zeros.
func NewRows(rows, columns int) Rows {
	entries, m := make([]float64, rows*columns), make(Rows, rows)
	for i := range m {
		m[i] = entries[i*columns : (i+1)*columns]
	}
	return m
}

// Identity returns the identity of order n.
func Identity(n int) Rows {
	m := NewRows(n, n)
	for i := range m {
		m[i][i] = 1
	}
	return m
}

// Times returns m·right.
func (m Rows) Times(right Rows) Rows { return NewRows(len(m), len(right[0])).AddProduct(m, right) }

// SetProduct sets m to left·right, and returns m.
func (m Rows) SetProduct(left, right Rows) Rows {
	for _, row := range m {
		clear(row)
	}
	return m.AddProduct(left, right)
}

// AddProduct adds left·right to m, and returns m.
func (m Rows) AddProduct(left, right Rows) Rows {
	for i, row := range left {
		for k, x := range row {
			if x == 0 {
				continue
			}
			sum := m[i]
			if n := len(right[k]); n >= 2*Lanes {
				floats.AddScaled(sum[:n], x, right[k])
				continue
			}
			for j, y := range right[k] {
				sum[j] += x * y
			}
		}
	}
	return m
}

// Transposed returns mᵀ.
func (m Rows) Transposed() Rows {
	t := NewRows(len(m[0]), len(m))
	for i, row := range m {
		for j, x := range row {
			t[j][i] = x
		}
	}
	return t
}

// Root returns a lower triangular R with RRᵀ near the symmetric m. A pivot that
// falls to floor times its diagonal entry is set to restored times that entry,
// so R is invertible whatever m is.
func (m Rows) Root(floor, restored float64) Rows {
	r := NewRows(len(m), len(m))
	for i, row := range m {
		for j := range i + 1 {
			rest := row[j] - Inner(r[i][:j], r[j][:j])
			switch {
			case j < i:
				r[i][j] = rest / r[j][j]
			case !(row[i] > 0):
				r[i][i] = 1
			case rest > floor*row[i]:
				r[i][i] = math.Sqrt(rest)
			default:
				r[i][i] = math.Sqrt(restored * row[i])
			}
		}
	}
	return r
}

// LowerInverse returns the inverse of the lower triangular m.
func (m Rows) LowerInverse() Rows {
	inverse := Identity(len(m))
	for i, row := range inverse {
		for k, x := range m[i][:i] {
			for j := range k + 1 {
				row[j] -= x * inverse[k][j]
			}
		}
		for j := range i + 1 {
			row[j] /= m[i][i]
		}
	}
	return inverse
}

// Largest returns the largest magnitude of an entry.
func (m Rows) Largest() float64 {
	largest := 0.0
	for _, row := range m {
		for _, x := range row {
			largest = max(largest, math.Abs(x))
		}
	}
	return largest
}

// Finite reports whether every entry is finite.
func (m Rows) Finite() bool { return m.Largest() <= math.MaxFloat64 }

// Bilinear returns uᵀ·m·v.
func (m Rows) Bilinear(u, v []float64) float64 {
	sum := 0.0
	for i, x := range u {
		sum += x * Inner(m[i], v)
	}
	return sum
}

// Inner returns Σ uᵢvᵢ, summed in order.
func Inner(u, v []float64) float64 {
	sum := 0.0
	for i, x := range u {
		sum += x * v[i]
	}
	return sum
}

// RowsOf returns a copy of source.
func RowsOf(source *mat.SymDense) Rows {
	m := NewRows(source.SymmetricDim(), source.SymmetricDim())
	for i, row := range m {
		for j := range row {
			row[j] = source.At(i, j)
		}
	}
	return m
}

// LowerFactor returns the lower triangular R with RRᵀ = m·mᵀ. Reflecting m itself
// keeps the digits that forming that product would lose. A row that lies within the
// share floor of the span of those above it is moved that far out, so R is invertible.
func (m Rows) LowerFactor(floor float64) Rows {
	n := len(m)
	work, r := NewRows(n, n+len(m[0])), NewRows(n, n)
	for i, row := range m {
		copy(work[i][n:], row)
		if work[i][i] = floor * math.Sqrt(Inner(row, row)); work[i][i] == 0 && floor > 0 {
			work[i][i] = 1
		}
	}
	work.Triangularize()
	for i, row := range work {
		copy(r[i], row)
	}
	return r
}

// Triangularize reflects the columns of m, which keeps m·mᵀ, until m is lower triangular.
func (m Rows) Triangularize() {
	for i := range m {
		pivot := m[i][i:]
		diagonal := -math.Copysign(math.Sqrt(Inner(pivot, pivot)), pivot[0])
		pivot[0] -= diagonal
		for k := i + 1; k < len(m) && diagonal != 0; k++ {
			row := m[k][i:]
			weight := Inner(pivot, row) / (diagonal * pivot[0])
			for j, x := range pivot {
				row[j] += weight * x
			}
		}
		clear(pivot)
		pivot[0] = diagonal
	}
}

// GramianFactor returns R with RRᵀ near Σ mᵏ·BBᵀ·(mᵀ)ᵏ, by doubling the number of terms.
func (m Rows) GramianFactor(b Rows) Rows {
	const (
		maxDoublings = 60   // 2⁶⁰ terms outlast any pole that a float64 tells from 1
		settled      = 1e-3 // the share that the last doubling may add to each row's square
	)
	n, width := len(m), len(b[0])
	r, later, powers := NewRows(n, 2*max(width, 2*n)), make(Rows, n), NewRows(2*n, n)
	for i := range r {
		r[i] = append(r[i][:0], b[i]...)
	}
	for k, growing := 0, true; growing && k < maxDoublings; k++ {
		for i := range r {
			later[i] = r[i][width : 2*width]
		}
		later.SetProduct(m, r)
		growing, width = false, 2*width
		for i := range r {
			growing = growing || Inner(later[i], later[i]) > settled*Inner(r[i], r[i])
			r[i] = r[i][:width]
		}
		m = powers[k%2*n:][:n].SetProduct(m, m)
		if width > 2*n {
			r.Triangularize()
			width = n
			for i := range r {
				r[i] = r[i][:n]
			}
		}
	}
	return r
}

// Gram returns m·mᵀ.
func (m Rows) Gram() Rows { return m.Times(m.Transposed()) }

// Beside returns the matrices, which have the same number of rows, side by side.
func Beside(parts ...Rows) Rows {
	joined := make(Rows, len(parts[0]))
	for _, part := range parts {
		for i, row := range part {
			joined[i] = append(joined[i], row...)
		}
	}
	return joined
}
