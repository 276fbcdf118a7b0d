package dense

import (
	"context"
	"math"
)

// Panel is the number of rows that Factor and SolveRows do in one call, between
// which the caller can give up.
const Panel = 48

// Cholesky is a factorization RᵀR of order N, with R upper triangular.
// An unknown can be left out: its row of R is zero, and it solves to zero.
type Cholesky struct {
	N       int
	R       Matrix    // Pad(N) rows; before Factor, the upper triangle of the matrix
	Inverse []float64 // Pad(N) reciprocals of the diagonal of R, or 0 if left out
}

// Factor computes the Panel rows of R that start at first, given those above.
// It leaves out each unknown i whose pivot is not above floor[i], and returns
// how many it left out. It does not clear the lower triangle, apart from the
// tiles of order Lanes on the diagonal.
func (c *Cholesky) Factor(first int, floor []float64) (omitted int) {
	r, width, last := c.R, Pad(c.N), min(first+Panel, c.N)
	if first > 0 {
		Product(context.Background(), Add|Transpose, last-first, width-first, first, -1, r.From(0, first), r.From(0, first), r.From(first, first))
	}
	for k := first; k < last; k += Lanes {
		rows := min(Lanes, last-k)
		if k > first {
			Mul(Add|Transpose, rows, width-k, k-first, -1, r.From(first, k), r.From(first, k), r.From(k, k))
		}
		omitted += c.factorTile(k, rows, floor)
		if k+Lanes < width {
			c.solveTile(k, rows, width-k-Lanes, r.From(k, k+Lanes))
		}
	}
	return omitted
}

// tile returns the rows of the diagonal tile that starts at k.
func (c *Cholesky) tile(k int) (r0, r1, r2, r3 *[Lanes]float64) {
	d, s := c.R.Data[k*c.R.Stride+k:], c.R.Stride
	return (*[Lanes]float64)(d), (*[Lanes]float64)(d[s:]), (*[Lanes]float64)(d[2*s:]), (*[Lanes]float64)(d[3*s:])
}

// factorTile factors the diagonal tile at k, of which only some rows may count.
func (c *Cholesky) factorTile(k, rows int, floor []float64) (omitted int) {
	r0, r1, r2, r3 := c.tile(k)
	pivot := func(i int, p float64) float64 {
		if i >= rows {
			return 0
		}
		if p > floor[k+i] {
			return math.Sqrt(p) * (1 / p) // the root and the quotient overlap in time
		}
		omitted++
		return 0
	}
	i0 := pivot(0, r0[0])
	a0, a1, a2, a3 := r0[0]*i0, r0[1]*i0, r0[2]*i0, r0[3]*i0
	p1 := r1[1] - a1*a1
	i1 := pivot(1, p1)
	b2, b3 := (r1[2]-a1*a2)*i1, (r1[3]-a1*a3)*i1
	p2 := r2[2] - a2*a2 - b2*b2
	i2 := pivot(2, p2)
	c3 := (r2[3] - a2*a3 - b2*b3) * i2
	p3 := r3[3] - a3*a3 - b3*b3 - c3*c3
	i3 := pivot(3, p3)
	r0[0], r0[1], r0[2], r0[3] = a0, a1, a2, a3
	r1[0], r1[1], r1[2], r1[3] = 0, p1*i1, b2, b3
	r2[0], r2[1], r2[2], r2[3] = 0, 0, p2*i2, c3
	r3[0], r3[1], r3[2], r3[3] = 0, 0, 0, p3*i3
	inverse := c.Inverse[k:][:Lanes]
	inverse[0], inverse[1], inverse[2], inverse[3] = i0, i1, i2, i3
	return omitted
}

// solveTile multiplies the first rows of b by the inverse transpose of the
// diagonal tile at k.
func (c *Cholesky) solveTile(k, rows, n int, b Matrix) {
	for i := range rows {
		row := b.Data[i*b.Stride:][:n]
		for j := range i {
			AddScaled(row, -c.R.Data[(k+j)*c.R.Stride+k+i], b.Data[j*b.Stride:][:n])
		}
		Scale(row, c.Inverse[k+i], row)
	}
}

// SolveRows replaces the Panel rows of b that start at first by those of R⁻ᵀb,
// given those above. b has n columns, a multiple of Lanes.
func (c *Cholesky) SolveRows(first, n int, b Matrix) {
	last := min(first+Panel, c.N)
	Product(context.Background(), Add|Transpose, last-first, n, first, -1, c.R.From(0, first), b, b.From(first, 0))
	for k := first; k < last; k += Lanes {
		rows := min(Lanes, last-k)
		Mul(Add|Transpose, rows, n, k-first, -1, c.R.From(first, k), b.From(first, 0), b.From(k, 0))
		c.solveTile(k, rows, n, b.From(k, 0))
	}
}

// Forward replaces x by R⁻ᵀx. Entries from N on become zero.
func (c *Cholesky) Forward(x []float64) {
	width := Pad(c.N)
	for k := 0; k < width; k += Lanes {
		r0, r1, r2, _ := c.tile(k)
		y, inverse := x[k:][:Lanes], c.Inverse[k:][:Lanes]
		y0 := y[0] * inverse[0]
		y1 := (y[1] - r0[1]*y0) * inverse[1]
		y2 := (y[2] - r0[2]*y0 - r1[2]*y1) * inverse[2]
		y3 := (y[3] - r0[3]*y0 - r1[3]*y1 - r2[3]*y2) * inverse[3]
		y[0], y[1], y[2], y[3] = y0, y1, y2, y3
		if next := k + Lanes; next < width {
			Mul(Add, 1, width-next, Lanes, -1, Vector(y), c.R.From(k, next), Vector(x[next:]))
		}
	}
	clear(x[width:])
}

// Backward replaces x by R⁻¹x. Entries from N on become zero.
func (c *Cholesky) Backward(x []float64) {
	width := Pad(c.N)
	var known [Lanes]float64
	for k := width - Lanes; k >= 0; k -= Lanes {
		if next := k + Lanes; next < width {
			MulVec(known[:], c.R.From(k, next), x[next:width])
		}
		r0, r1, r2, _ := c.tile(k)
		y, inverse := x[k:][:Lanes], c.Inverse[k:][:Lanes]
		y3 := (y[3] - known[3]) * inverse[3]
		y2 := (y[2] - known[2] - r2[3]*y3) * inverse[2]
		y1 := (y[1] - known[1] - r1[3]*y3 - r1[2]*y2) * inverse[1]
		y0 := (y[0] - known[0] - r0[3]*y3 - r0[2]*y2 - r0[1]*y1) * inverse[0]
		y[0], y[1], y[2], y[3] = y0, y1, y2, y3
	}
	clear(x[width:])
}
