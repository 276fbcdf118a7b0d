package exact

import "slices"

// Solutions solves m·X = sides for an m of any shape with the given number of columns.
// It returns nil if there is no solution. Otherwise free marks the rows of X that
// differ between solutions, and X is the one in which as many as possible are 0.
func (m Matrix) Solutions(columns int, sides Matrix) (x Matrix, free []bool) {
	rows, width := make(Matrix, len(m)), 0
	for i := range m {
		rows[i], width = slices.Concat(m[i], sides[i]), len(sides[i])
	}
	pivots := rows.reduce(columns)
	nonzero := func(entry Number) bool { return !entry.IsZero() }
	for _, row := range rows[len(pivots):] {
		if slices.ContainsFunc(row[columns:], nonzero) {
			return nil, nil
		}
	}
	x, free = make(Matrix, columns), make([]bool, columns)
	for j := range x {
		x[j], free[j] = make([]Number, width), true
	}
	for i, j := range pivots {
		x[j], free[j] = rows[i][columns:], slices.ContainsFunc(rows[i][j+1:columns], nonzero)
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
