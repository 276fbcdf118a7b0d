package exact

import "slices"

// Solutions solves m·X = sides for an m of any shape with the given number of columns.
// It returns nil if there is no solution. Otherwise free marks the rows of X that
// differ between solutions, and X is the one in which as many as possible are 0.
func (m Matrix) Solutions(columns int, sides Matrix) (x Matrix, free []bool) {
	rows, width := m.Beside(sides), 0
	if len(m) > 0 {
		width = len(sides[len(m)-1])
	}
	pivots := rows.reduce(columns)
	for _, row := range rows[len(pivots):] {
		if !AllZero(row[columns:]) {
			return nil, nil
		}
	}
	x, free = make(Matrix, columns), make([]bool, columns)
	for j := range x {
		x[j], free[j] = make([]Number, width), true
	}
	for i, j := range pivots {
		x[j], free[j] = rows[i][columns:], !AllZero(rows[i][j+1:columns])
	}
	return x, free
}

// reduce brings the first columns of m to reduced echelon form, and returns those with a pivot.
func (m Matrix) reduce(columns int) (pivots []int) {
	for j := range columns {
		top := len(pivots)
		offset := slices.IndexFunc(m[top:], func(row []Number) bool { return !row[j].IsZero() })
		if offset < 0 {
			continue
		}
		m[top], m[top+offset], pivots = m[top+offset], m[top], append(pivots, j)
		pivot := m[top][j]
		for k := j; k < len(m[top]); k++ {
			m[top][k] = m[top][k].Quo(pivot)
		}
		for i, row := range m {
			if factor := row[j]; i != top && !factor.IsZero() {
				for k := j; k < len(row); k++ {
					row[k] = row[k].Sub(factor.Mul(m[top][k]))
				}
			}
		}
	}
	return pivots
}

// Echelon returns a basis of the span of m's rows, in reduced echelon form, with the column of each row's leading 1.
func (m Matrix) Echelon() (basis Matrix, pivots []int) {
	if len(m) == 0 {
		return nil, nil
	}
	basis = m.Clone()
	pivots = basis.reduce(len(m[0]))
	return basis[:len(pivots)], pivots
}

// Kernel returns a basis of the solutions of m·x = 0. m has at least one row.
func (m Matrix) Kernel() (kernel Matrix) {
	basis, pivots := m.Echelon()
	for j := range m[0] {
		if slices.Contains(pivots, j) {
			continue
		}
		x := make([]Number, len(m[0]))
		x[j] = One()
		for i, pivot := range pivots {
			x[pivot] = basis[i][j].Neg()
		}
		kernel = append(kernel, x)
	}
	return kernel
}
