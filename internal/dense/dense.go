package dense

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// Lanes is the number of entries in a vector register.
const Lanes = 4

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// Matrix is a view of a matrix; the sizes are arguments of each operation.
type Matrix struct {
	Data   []float64
	Stride int
}

// From returns the view whose first entry is (i, j).
func (a Matrix) From(i, j int) Matrix { return Matrix{a.Data[i*a.Stride+j:], a.Stride} }

// Row returns row i with its padding.
func (a Matrix) Row(i int) []float64 { return a.Data[i*a.Stride:][:a.Stride] }

// Vector views x as a matrix of one row.
func Vector(x []float64) Matrix { return Matrix{x, len(x)} }

// Mode modifies a product.
type Mode int

// The modes combine with |.
const (
	Set       Mode = 0 // c = αab
	Add       Mode = 1 // c += αab
	Transpose Mode = 2 // aᵀ stands in place of a
)

// depth is the length of the sums that Mul does in one pass, chosen so that a
// strip of b stays in the first-level cache.
const depth = 128

// Mul forms the m×n product c of the m×k matrix a and the k×n matrix b.
// n must be a multiple of Lanes.
func Mul(mode Mode, m, n, k int, alpha float64, a, b, c Matrix) {
	if m == 0 || n == 0 {
		return
	}
	down, across := a.Stride, 1
	if mode&Transpose != 0 {
		down, across = 1, a.Stride
	}
	add := mode&Add != 0
	if k == 0 {
		for i := 0; i < m && !add; i++ {
			clear(c.Data[i*c.Stride:][:n])
		}
		return
	}
	_, _, _ = a.Data[(m-1)*down+(k-1)*across], b.Data[(k-1)*b.Stride+n-1], c.Data[(m-1)*c.Stride+n-1]
	for l := 0; l < k; l += depth {
		part, x, y := min(depth, k-l), a.Data[l*across:], b.Data[l*b.Stride:]
		if vectorized {
			mulVector(m, n, part, alpha, &x[0], down, across, &y[0], b.Stride, &c.Data[0], c.Stride, add)
		} else {
			mulPortable(m, n, part, alpha, x, down, across, y, b.Stride, c.Data, c.Stride, add)
		}
		add = true
	}
}

// MulVec sets y to ax, where a has len(y) rows and len(x) columns.
func MulVec(y []float64, a Matrix, x []float64) {
	if len(y) == 0 || len(x) == 0 {
		clear(y)
		return
	}
	_ = a.Data[(len(y)-1)*a.Stride+len(x)-1]
	done := 0
	if vectorized {
		done = len(y)
		if len(x)%Lanes != 0 {
			done &^= Lanes - 1
		}
		mulVecVector(done, len(x), &a.Data[0], a.Stride, &x[0], &y[0])
	}
	for ; done+Lanes <= len(y); done += Lanes {
		p, q, r, s := a.fourRows(done, len(x))
		var yp, yq, yr, ys float64
		for j, v := range x {
			yp, yq, yr, ys = yp+p[j]*v, yq+q[j]*v, yr+r[j]*v, ys+s[j]*v
		}
		y[done], y[done+1], y[done+2], y[done+3] = yp, yq, yr, ys
	}
	for ; done < len(y); done++ {
		y[done] = Dot(x, a.Data[done*a.Stride:])
	}
}

// AddVecMul adds aᵀx to y, where a has len(x) rows and len(y) columns. It reads a
// by rows, so it suits a matrix too large for the cache.
func AddVecMul(y, x []float64, a Matrix) {
	if len(y) == 0 {
		return
	}
	i := 0
	for ; i+Lanes <= len(x); i += Lanes {
		p, q, r, s := a.fourRows(i, len(y))
		if vectorized {
			addFourRowsVector(len(y), &p[0], a.Stride, &x[i], &y[0])
			continue
		}
		xp, xq, xr, xs := x[i], x[i+1], x[i+2], x[i+3]
		for j := range y {
			y[j] += (xp*p[j] + xq*q[j]) + (xr*r[j] + xs*s[j])
		}
	}
	for ; i < len(x); i++ {
		floats.AddScaled(y, x[i], a.Data[i*a.Stride:][:len(y)])
	}
}

func (a Matrix) fourRows(i, n int) (p, q, r, s []float64) {
	d := a.Data[i*a.Stride:]
	return d[:n], d[a.Stride:][:n], d[2*a.Stride:][:n], d[3*a.Stride:][:n]
}

// AddGram adds aᵀa to the upper triangle of c, where a is k×n and n is a
// multiple of Lanes. It also changes entries below the diagonal.
func AddGram(n, k int, a, c Matrix) {
	strip := 3 * Lanes // a narrow strip wastes less below the diagonal
	if n > 4*strip {
		strip *= 2
	}
	for l := 0; l < k; l += depth {
		rows, part := min(depth, k-l), a.From(l, 0)
		if work := float64(n) * float64(n) * float64(rows) / 2; work >= sharedWork {
			shareGram(n, rows, strip, work, part, c)
			continue
		}
		for j := 0; j < n; j += strip {
			addGramStrip(j, min(j+strip, n), rows, part, c)
		}
	}
}

func addGramStrip(j, end, k int, a, c Matrix) {
	Mul(Add|Transpose, end, end-j, k, 1, a, a.From(0, j), c.From(0, j))
}

// shareGram takes the longest strips first, so that the cores finish together.
func shareGram(n, k, strip int, work float64, a, c Matrix) {
	count := (n + strip - 1) / strip
	Each(context.Background(), count, work, func(i int) {
		j := (count - 1 - i) * strip
		addGramStrip(j, min(j+strip, n), k, a, c)
	})
}

// TransposeTo copies the transpose of the m×n matrix a to t.
func TransposeTo(t Matrix, m, n int, a Matrix) {
	const band = 16 // rows of a that stay in cache together
	for first := 0; first < m && n > 0; first += band {
		last, rows, columns := min(first+band, m), 0, n&^(Lanes-1)
		if vectorized && columns > 0 && last-first >= Lanes {
			rows = (last - first) &^ (Lanes - 1)
			_, _ = a.Data[(first+rows-1)*a.Stride+columns-1], t.Data[(columns-1)*t.Stride+first+rows-1]
			transposeVector(rows, columns, &a.Data[first*a.Stride], a.Stride, &t.Data[first], t.Stride)
		}
		for i := first; i < last; i++ {
			j := 0
			if i < first+rows {
				j = columns
			}
			for row := a.Data[i*a.Stride:][:n]; j < n; j++ {
				t.Data[j*t.Stride+i] = row[j]
			}
		}
	}
}

// LongDot is Dot in vector instructions, which sum in another order.
func LongDot(x, y []float64) float64 {
	const step = 4 * Lanes
	whole := len(x) &^ (step - 1)
	if !vectorized || whole == 0 {
		return Dot(x, y)
	}
	return dotVector(whole, &x[0], &y[:whole][0]) + Dot(x[whole:], y[whole:])
}

// Dot returns Σ xᵢyᵢ over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	i := 1
	for ; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if i == len(x) {
		even += x[i-1] * y[i-1]
	}
	return even + odd
}

// AddScaled adds αx to y.
func AddScaled(y []float64, alpha float64, x []float64) {
	y = y[:len(x)]
	if vectorized && len(x) >= Lanes {
		addScaledVector(len(x), alpha, &x[0], &y[0])
		return
	}
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale sets y to αx. The two may be one slice.
func Scale(y []float64, alpha float64, x []float64) {
	y = y[:len(x)]
	if vectorized && len(x) >= Lanes {
		scaleVector(len(x), alpha, &x[0], &y[0])
		return
	}
	for i, v := range x {
		y[i] = alpha * v
	}
}

// rotate sets (x, y) to (cx − sy, sx + cy). The length is a positive multiple
// of Lanes.
func rotate(x, y []float64, c, s float64) {
	y = y[:len(x)]
	if vectorized {
		rotateVector(len(x), c, s, &x[0], &y[0])
		return
	}
	for i, v := range x {
		x[i], y[i] = c*v-s*y[i], s*v+c*y[i]
	}
}

func mulPortable(m, n, k int, alpha float64, a []float64, down, across int, b []float64, bStride int, c []float64, cStride int, add bool) {
	store := func(i, j int, s0, s1, s2, s3 float64) {
		out := (*[Lanes]float64)(c[i*cStride+j:])
		if !add {
			*out = [Lanes]float64{}
		}
		out[0] += alpha * s0
		out[1] += alpha * s1
		out[2] += alpha * s2
		out[3] += alpha * s3
	}
	for j := 0; j < n; j += Lanes {
		for i := 0; i < m; i += 2 {
			next := min(1, m-1-i) * down // an odd last row is computed twice
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for l, p, q := 0, i*down, j; l < k; l, p, q = l+1, p+across, q+bStride {
				x, y, row := a[p], a[p+next], b[q:q+Lanes:q+Lanes]
				s0, t0 = s0+x*row[0], t0+y*row[0]
				s1, t1 = s1+x*row[1], t1+y*row[1]
				s2, t2 = s2+x*row[2], t2+y*row[2]
				s3, t3 = s3+x*row[3], t3+y*row[3]
			}
			store(i, j, s0, s1, s2, s3)
			if i+1 < m {
				store(i+1, j, t0, t1, t2, t3)
			}
		}
	}
}
