package lmi

import "math"

// lowerFactor returns the lower triangular R with RRᵀ = m·mᵀ. Reflecting m itself
// keeps the digits that forming that product would lose. A row that lies within the
// share floor of the span of those above it is moved that far out, so R is invertible.
func (m dense) lowerFactor(floor float64) dense {
	n := len(m)
	work, r := newDense(n, n+len(m[0])), newDense(n, n)
	for i, row := range m {
		copy(work[i][n:], row)
		if work[i][i] = floor * math.Sqrt(dot(row, row)); work[i][i] == 0 && floor > 0 {
			work[i][i] = 1
		}
	}
	for i := range work {
		pivot := work[i][i:]
		if r[i][i] = -math.Copysign(math.Sqrt(dot(pivot, pivot)), pivot[0]); r[i][i] == 0 {
			continue
		}
		pivot[0] -= r[i][i]
		for k := i + 1; k < n; k++ {
			row := work[k][i:]
			weight := dot(pivot, row) / (r[i][i] * pivot[0])
			for j, x := range pivot {
				row[j] += weight * x
			}
			r[k][i] = row[0]
		}
	}
	return r
}

// beside returns the matrices, which have the same number of rows, side by side.
func beside(parts ...dense) dense {
	joined := make(dense, len(parts[0]))
	for _, part := range parts {
		for i, row := range part {
			joined[i] = append(joined[i], row...)
		}
	}
	return joined
}

// gramianFactor returns R with RRᵀ near Σ Aᵏ·BBᵀ·(Aᵀ)ᵏ, by doubling the number of terms.
func gramianFactor(a, b dense) dense {
	const maxDoublings, settled = 60, 1e-2
	for range maxDoublings {
		later, growing := a.times(b), false
		for i := range b {
			growing = growing || dot(later[i], later[i]) > settled*dot(b[i], b[i])
		}
		if b = beside(b, later); !growing {
			break
		}
		if a = a.times(a); len(b[0]) > 2*len(b) {
			b = b.lowerFactor(0)
		}
	}
	return b
}
