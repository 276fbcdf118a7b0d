package exact

import (
	"math/big"
	"slices"

	"github.com/lureopt/lureopt/internal/slice"
)

// Matrix is a matrix stored by rows.
type Matrix [][]Number

// NewMatrix returns the zero matrix of order n.
func NewMatrix(n int) Matrix {
	entries, m := make([]Number, n*n), make(Matrix, n)
	for i := range m {
		m[i] = entries[i*n : (i+1)*n : (i+1)*n]
	}
	return m
}

// MatrixFromRats converts rows of rationals, and reads nil as 0.
func MatrixFromRats(rows [][]*big.Rat) Matrix { return slice.Map(rows, FromRats) }

// Rats returns m as rows of new rationals.
func (m Matrix) Rats() [][]*big.Rat { return slice.Map(m, Rats) }

// Floats returns m, rounded.
func (m Matrix) Floats() [][]float64 { return slice.Map(m, ToFloats) }

// Clone returns a copy of m.
func (m Matrix) Clone() Matrix { return slice.Map(m, slices.Clone) }

// Column returns a copy of column j.
func (m Matrix) Column(j int) []Number {
	return slice.Map(m, func(row []Number) Number { return row[j] })
}

// Beside returns [m right].
func (m Matrix) Beside(right Matrix) Matrix {
	return slice.Make(len(m), func(i int) []Number { return slices.Concat(m[i], right[i]) })
}

// MinusIdentity returns m − I. Rows below the leading square stay as they are.
func (m Matrix) MinusIdentity() Matrix {
	m = m.Clone()
	for i, row := range m {
		if i < len(row) {
			row[i] = row[i].Sub(One())
		}
	}
	return m
}

// Apply returns m·x.
func (m Matrix) Apply(x []Number) []Number {
	return slice.Map(m, func(row []Number) Number { return Dot(row, x) })
}

// Determinant returns the determinant of the square m.
func (m Matrix) Determinant() Number {
	rows, scale := m.integersByRow()
	sign := triangulate(rows)
	if sign == 0 {
		return Number{}
	}
	determinant := scale.Mul(Int(sign))
	if last := len(m) - 1; last >= 0 {
		return determinant.Mul(integer(&rows[last][last]))
	}
	return determinant
}

// Solve returns x with m·x = b, or nil if the square m is singular.
func (m Matrix) Solve(b []Number) []Number {
	n := len(m)
	rows, _ := m.Beside(slice.Rows(b, 1)).integersByRow()
	if triangulate(rows) == 0 {
		return nil
	}
	// By Cramer's rule, x times the last pivot is a vector of integers.
	scaled, x := make([]big.Int, n), make([]Number, n)
	var term big.Int
	for i := n - 1; i >= 0; i-- {
		scaled[i].Mul(&rows[i][n], &rows[n-1][n-1])
		for j := i + 1; j < n; j++ {
			scaled[i].Sub(&scaled[i], term.Mul(&rows[i][j], &scaled[j]))
		}
		scaled[i].Quo(&scaled[i], &rows[i][i])
		x[i] = Rat(new(big.Rat).SetFrac(&scaled[i], &rows[n-1][n-1]))
	}
	return x
}

// triangulate eliminates below the diagonal, without fractions. It returns the
// sign of the row permutation, or 0 if the leading square is singular.
func triangulate(rows [][]big.Int) (sign int) {
	previous, sign := unit, 1
	for k := range rows {
		offset := slices.IndexFunc(rows[k:], func(row []big.Int) bool { return row[k].Sign() != 0 })
		if offset < 0 {
			return 0
		}
		if offset > 0 {
			rows[k], rows[k+offset], sign = rows[k+offset], rows[k], -sign
		}
		for _, row := range rows[k+1:] {
			for j := k + 1; j < len(row); j++ {
				bareiss(&row[j], &rows[k][k], &row[k], &rows[k][j], previous)
			}
		}
		previous = &rows[k][k]
	}
	return sign
}

// bareiss is one fraction-free update; its division leaves no remainder.
func bareiss(entry, pivot, inColumn, inRow, previousPivot *big.Int) {
	var cross big.Int
	entry.Sub(entry.Mul(entry, pivot), cross.Mul(inColumn, inRow))
	entry.Quo(entry, previousPivot)
}

// integersByRow scales each row on its own, so that one long entry does not lengthen
// them all. It returns the product of the scales.
func (m Matrix) integersByRow() (rows [][]big.Int, product Number) {
	product = One()
	for i := range m {
		row, scale := m[i : i+1].integers()
		rows, product = append(rows, row[0]), product.Mul(scale)
	}
	return rows, product
}

// Identity returns the identity matrix of order n.
func Identity(n int) Matrix {
	m := NewMatrix(n)
	for i := range m {
		m[i][i] = One()
	}
	return m
}

// Transposed returns mᵀ, for an m with at least one row.
func (m Matrix) Transposed() Matrix { return slice.Make(len(m[0]), m.Column) }

// PlusTimes returns m + x·other.
func (m Matrix) PlusTimes(x Number, other Matrix) Matrix {
	return slice.Make(len(m), func(i int) []Number { return Polynomial(m[i]).PlusTimes(x, other[i]) })
}

// Congruence returns tᵀ·m·t.
func (m Matrix) Congruence(t Matrix) Matrix { return t.Transposed().Times(m.Times(t)) }

// Trace returns the sum of the diagonal.
func (m Matrix) Trace() (sum Number) {
	for i, row := range m {
		sum = sum.Add(row[i])
	}
	return sum
}
