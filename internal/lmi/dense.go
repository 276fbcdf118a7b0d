package lmi

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// dense is a small matrix stored by rows, as sdp takes its forms. At the orders
// met here gonum's checks and allocations would cost more than the whole solve.
type dense [][]float64

func newDense(rows, columns int) dense {
	entries, m := make([]float64, rows*columns), make(dense, rows)
	for i := range m {
		m[i] = entries[i*columns : (i+1)*columns]
	}
	return m
}

func identity(n int) dense {
	m := newDense(n, n)
	for i := range m {
		m[i][i] = 1
	}
	return m
}

// rounded returns the forms as the rows of a matrix.
func rounded(signals int, forms ...Form) dense {
	m := newDense(len(forms), signals)
	for i, f := range forms {
		for j, x := range f {
			m[i][j] = x.Float()
		}
	}
	return m
}

func (m dense) times(right dense) dense { return newDense(len(m), len(right[0])).addProduct(m, right) }

// setProduct sets m to left·right, and returns m.
func (m dense) setProduct(left, right dense) dense {
	for _, row := range m {
		clear(row)
	}
	return m.addProduct(left, right)
}

// addProduct adds left·right to m, and returns m.
func (m dense) addProduct(left, right dense) dense {
	for i, row := range left {
		for k, x := range row {
			if x == 0 {
				continue
			}
			sum := m[i]
			for j, y := range right[k] {
				sum[j] += x * y
			}
		}
	}
	return m
}

func (m dense) transposed() dense {
	t := newDense(len(m[0]), len(m))
	for i, row := range m {
		for j, x := range row {
			t[j][i] = x
		}
	}
	return t
}

// root returns a lower triangular R with RRᵀ near the symmetric m. A pivot that
// has lost all but the share lost of its diagonal entry is set to the share
// restored of it, so R is invertible whatever m is.
func (m dense) root(lost, restored float64) dense {
	r := newDense(len(m), len(m))
	for i, row := range m {
		for j := range i + 1 {
			rest := row[j] - dot(r[i][:j], r[j][:j])
			switch {
			case j < i:
				r[i][j] = rest / r[j][j]
			case !(row[i] > 0):
				r[i][i] = 1
			case rest > lost*row[i]:
				r[i][i] = math.Sqrt(rest)
			default:
				r[i][i] = math.Sqrt(restored * row[i])
			}
		}
	}
	return r
}

// lowerInverse returns the inverse of the lower triangular m.
func (m dense) lowerInverse() dense {
	inverse := identity(len(m))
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

func (m dense) largest() float64 {
	largest := 0.0
	for _, row := range m {
		for _, x := range row {
			largest = max(largest, math.Abs(x))
		}
	}
	return largest
}

func (m dense) finite() bool { return m.largest() <= math.MaxFloat64 }

// bilinear returns uᵀ·m·v.
func (m dense) bilinear(u, v []float64) float64 {
	sum := 0.0
	for i, x := range u {
		sum += x * dot(m[i], v)
	}
	return sum
}

func dot(u, v []float64) float64 {
	sum := 0.0
	for i, x := range u {
		sum += x * v[i]
	}
	return sum
}

func denseOf(source *mat.SymDense) dense {
	m := newDense(source.SymmetricDim(), source.SymmetricDim())
	for i, row := range m {
		for j := range row {
			row[j] = source.At(i, j)
		}
	}
	return m
}
