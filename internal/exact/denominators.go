package exact

import (
	"math/big"
	"slices"
)

// ClearDenominators multiplies the entries, in place, by the odd part of a common denominator,
// which is positive, and returns that. Their sums and products then take no division.
func (m Matrix) ClearDenominators() *big.Int {
	odd := m.oddDenominator(unit)
	m.multiply(odd)
	return odd
}

// OverOneDenominator returns the same numbers, written so that adding them takes no greatest common divisor.
func OverOneDenominator(xs []Number) []Number {
	same := slices.Clone(xs)
	if odd := (Matrix{same}).ClearDenominators(); odd != unit {
		return Polynomial(same).Scale(Number{mantissa: unit, odd: odd})
	}
	return same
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
			finest, largest = min(finest, x.exponent), max(largest, x.Exponent())
			if denominator.BitLen()+largest-finest > bits {
				return false
			}
		}
	}
	return true
}
