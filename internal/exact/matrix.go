package exact

import (
	"math/big"
	"slices"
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
func MatrixFromRats(rows [][]*big.Rat) Matrix {
	m := make(Matrix, len(rows))
	for i, row := range rows {
		m[i] = FromRats(row)
	}
	return m
}

// Rats returns m as rows of new rationals.
func (m Matrix) Rats() [][]*big.Rat {
	rows := make([][]*big.Rat, len(m))
	for i, row := range m {
		rows[i] = Rats(row)
	}
	return rows
}

// Clone returns a copy of m.
func (m Matrix) Clone() Matrix {
	clone := make(Matrix, len(m))
	for i, row := range m {
		clone[i] = slices.Clone(row)
	}
	return clone
}

// Apply returns m·x.
func (m Matrix) Apply(x []Number) []Number {
	image := make([]Number, len(m))
	for i, row := range m {
		image[i] = Dot(row, x)
	}
	return image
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
	augmented := m.Clone()
	for i := range augmented {
		augmented[i] = append(augmented[i], b[i])
	}
	rows, _ := augmented.integersByRow()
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

// oddDenominator returns the least multiple of common that the entries' odd denominators divide.
func (m Matrix) oddDenominator(common *big.Int) *big.Int {
	for _, row := range m {
		for _, x := range row {
			if x.odd != nil && x.odd != common {
				common = leastCommonMultiple(common, x.odd)
			}
		}
	}
	return common
}

// multiply multiplies the entries, in place, by a multiple of their odd denominators.
func (m Matrix) multiply(odd *big.Int) {
	for _, row := range m {
		for j, x := range row {
			if !x.IsZero() {
				row[j] = Number{mantissa: x.over(odd), exponent: x.exponent}
			}
		}
	}
}

// integers writes m as a positive scale times a matrix of integers.
func (m Matrix) integers() (rows [][]big.Int, scale Number) {
	scale = One()
	if odd := m.oddDenominator(unit); odd != unit {
		scale.odd = odd
	}
	for _, row := range m {
		for _, x := range row {
			if !x.IsZero() {
				scale.exponent = min(scale.exponent, x.exponent)
			}
		}
	}
	rows = make([][]big.Int, len(m))
	for i, row := range m {
		rows[i] = make([]big.Int, len(row))
		for j, x := range row {
			if !x.IsZero() {
				rows[i][j].Lsh(x.over(scale.oddPart()), uint(x.exponent-scale.exponent))
			}
		}
	}
	return rows, scale
}

// FitsIn reports whether the entries, put over one denominator, are integers of at
// most about the given length. That length governs the cost of computing with
// them. It stops at the first excess, so it is quick on any input.
func (m Matrix) FitsIn(bits int) bool {
	denominator, finest, largest := unit, 0, 0
	for _, row := range m {
		for _, x := range row {
			if x.IsZero() {
				continue
			}
			if x.oddPart().BitLen() > bits {
				return false
			}
			if x.odd != nil {
				denominator = leastCommonMultiple(denominator, x.odd)
			}
			finest, largest = min(finest, x.exponent), max(largest, x.magnitude())
			if denominator.BitLen()+largest-finest > bits {
				return false
			}
		}
	}
	return true
}
